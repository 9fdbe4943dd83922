"""The Deform tab of the 3D Viewport's sidebar."""

import textwrap

import bpy

from . import attachment, library, playback
from .library import DeformError


def _warn(layout: bpy.types.UILayout, text: str) -> None:
    column = layout.box().column(align=True)
    for index, line in enumerate(textwrap.wrap(text, 22)):
        column.label(text=line, icon="BLANK1" if index else "ERROR")


class Sidebar(bpy.types.Panel):
    bl_idname = "LIBDEFORM_PT_sidebar"
    bl_label = "libdeform"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Deform"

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
        column = layout.column(align=True)
        column.label(text="Deformers")
        if has_mos:
            column.operator("libdeform.bind_mos", icon="MOD_ARMATURE")
        column.operator("libdeform.bind_wrap", icon="MOD_MESHDEFORM")
        column.operator("libdeform.unbind", icon="UNLINKED")
        column.operator("libdeform.check_bindings", icon="CHECKMARK")

        item = context.active_object
        if item and attachment.modifier_of(item):
            if item.libdeform.driver:
                layout.label(text=f"Follows {item.libdeform.driver.name}", icon="LINKED")
            if not context.scene.render.use_lock_interface:
                _warn(layout, "A render may crash unless the interface is locked")
                layout.prop(context.scene.render, "use_lock_interface")
        for name, problem in list(playback.problems.items()):
            _warn(layout, f"'{name}' is not deformed. {problem}")
