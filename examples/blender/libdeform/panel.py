"""The Deform tab of the 3D Viewport's sidebar."""

import textwrap
from typing import Optional

import bpy

from . import attachment, choices, library, playback, stack
from .library import DeformError


def _warn(layout: bpy.types.UILayout, text: str) -> None:
    column = layout.box().column(align=True)
    for index, line in enumerate(textwrap.wrap(text, 22)):
        column.label(text=line, icon="BLANK1" if index else "ERROR")


class InTab:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Deform"


class Sidebar(InTab, bpy.types.Panel):
    bl_idname = "LIBDEFORM_PT_sidebar"
    bl_label = "libdeform"

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        try:
            has_mos = library.has_mos()
        except DeformError as error:
            _warn(layout, str(error))
            return
        column = layout.column(align=True)
        column.label(text="Weights")
        column.operator("libdeform.automatic_weights", icon="GROUP_BONE")
        column.operator("libdeform.falloff_weights", icon="SMOOTHCURVE")
        column.operator("libdeform.transfer_weights", icon="MOD_DATA_TRANSFER")
        column.operator("libdeform.fit_clothes", icon="MOD_CLOTH")
        column = layout.column(align=True)
        column.label(text="Deformers")
        if has_mos:
            column.operator("libdeform.bind_mos", icon="MOD_ARMATURE")
        column.operator("libdeform.bind_wrap", icon="MOD_MESHDEFORM")
        if library.has_warp():
            column.operator("libdeform.warp_texture", icon="MOD_UVPROJECT")
        column.operator("libdeform.unbind", icon="UNLINKED")
        column.operator("libdeform.check_bindings", icon="CHECKMARK")
        layout.operator("libdeform.bake", icon="ACTION")

        if has_mos and context.active_pose_bone:
            layout.prop(context.active_pose_bone, "libdeform_bulge")

        item = context.active_object
        if item and attachment.modifier_of(item):
            if item.libdeform.driver:
                layout.label(text=f"Follows {item.libdeform.driver.name}", icon="LINKED")
            if others := attachment.companions_of([item]):
                layout.label(text=f"Bound with {len(others)} more", icon="GROUP")
            if not context.scene.render.use_lock_interface:
                _warn(layout, "A render may crash unless the interface is locked")
                layout.prop(context.scene.render, "use_lock_interface")
        for name, problem in list(playback.problems.items()):
            _warn(layout, f"'{name}' is not deformed. {problem}")


def _armature_in(context: bpy.types.Context) -> Optional[bpy.types.Object]:
    """A selected one, or else one that a selected mesh follows."""
    selected: list[bpy.types.Object] = context.selected_objects
    followed = [source for item in selected for source in (*stack.sources_of(item), item.parent)]
    return next((item for item in selected + followed if item and item.type == "ARMATURE"), None)


class Choices(InTab, bpy.types.Panel):
    """For Automatic Weights and MOS Skinning: the armature's choices, then each selected mesh's."""

    bl_idname = "LIBDEFORM_PT_choices"
    bl_label = "Bones and Parts"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.layout, _armature_in(context)
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.label(text=armature.name if armature else "Select an armature", icon="ARMATURE_DATA")
        if armature:
            for name in choices.OPERATOR_PROPERTIES:
                layout.prop(armature.libdeform_rig, name)
        layout.label(text="Selected meshes", icon="MESH_DATA")
        for item in context.selected_objects:
            if item.type == "MESH":
                column, chosen = layout.column(align=True), item.libdeform_part
                column.prop(chosen, "weighting", text=item.name, translate=False)
                if chosen.weighting == "PINNED" and armature:
                    column.prop_search(chosen, "bone", armature.data, "bones")
