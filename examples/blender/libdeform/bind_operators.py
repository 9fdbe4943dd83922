"""The operators that bind and unbind."""

import contextlib
from typing import Iterator

import bpy

from . import (attachment, bindings, characters, choices, deformers, library, operators, playback,
               stack)
from .library import DeformError
from .operators import choice, constant


def _check_bindable(items: list[bpy.types.Object], driver: bpy.types.Object) -> None:
    for item in items:
        stack.check_same_in_render(item, stack.leading_mirrors(item))
        if item in stack.upstream_of(driver):
            raise DeformError(f"'{driver.name}' already follows '{item.name}'")
        if item.parent_type == "ARMATURE":
            raise DeformError(f"'{item.name}' is deformed by its parent: set Parent Type to Object")


def _report_problems(operator: operators.Operator, context: bpy.types.Context, level: str) -> int:
    playback.refresh(None, context.evaluated_depsgraph_get())
    context.view_layer.update()
    for name, problem in playback.problems.items():
        operator.report({level}, f"'{name}' is not deformed. {problem}")
    return len(playback.problems)


class BindMos(characters.CharacterOperator):
    """Skin the selected meshes, as one, to the selected armature by multipoint offset skinning"""

    bl_idname = "libdeform.bind_mos"
    bl_label = "MOS Skinning"
    __annotations__ = {
        **choices.OPERATOR_PROPERTIES,
        "spacing": bpy.props.FloatProperty(
            name="Spacing", description="Between controls, in limb radii",
            default=2, min=0.1, max=10),
        "softness": bpy.props.FloatProperty(
            name="Softness", description="The width of blends", default=1.2, min=0.01, max=16),
    }

    def run(self, context: bpy.types.Context) -> str:
        library.require_mos()
        armature, items = self.character(context)
        _check_bindable(items, armature)
        parts = [characters.part_of(item, armature) for item in items]
        record, decisions = self.figure(context, armature, parts).bind_mos(self.spacing)
        made = [bindings.make_mos(item, armature, part, index)
                for index, (item, part) in enumerate(zip(items, parts))]
        if others := operators.listed(other.name for other in attachment.companions_of(items)):
            self.report({"WARNING"}, f"No longer bound together with {others}, so they may come "
                        "apart: select them all and bind again")
        with playback.paused():
            figure = attachment.new_figure(record.tobytes())
            for item, binding in zip(items, made):
                attachment.attach(item, armature, binding,
                                  stack.armature_modifiers(item, [armature]), figure)
        _report_problems(self, context, "WARNING")
        return (f"Bound {operators.names_of(items)} to '{armature.name}'. "
                + self.summary(armature, decisions))


@contextlib.contextmanager
def _at_rest(modifiers: list[bpy.types.Modifier]) -> Iterator[None]:
    before = {modifier.object.data: modifier.object.data.pose_position for modifier in modifiers}
    try:
        for armature in before:
            armature.pose_position = "REST"
        yield
    finally:
        for armature, position in before.items():
            armature.pose_position = position


class BindWrap(operators.Operator):
    """Make the selected meshes follow the active mesh, their cage, from how it lies now"""

    bl_idname = "libdeform.bind_wrap"
    bl_label = "Cage Wrap"
    __annotations__ = {
        "method": choice(
            "Bind To",
            ("AUTO", "Automatic",
             "The volume if the mesh lies deep in a closed cage and the options below are as they "
             "were, and else the surface"),
            ("SURFACE", "Surface", "For a cage that fits closely, which may be open"),
            ("VOLUME", "Volume", "For a coarse, closed cage, as Mesh Deform is")),
        "scheme": choice(
            "Surface",
            ("CATMULL_CLARK", "Catmull-Clark", "For cages of quads"),
            ("LOOP", "Loop", "For cages of triangles")),
        "level": bpy.props.IntProperty(
            name="Level", description="Subdivisions of the cage; 0 chooses by its size",
            min=0, max=6),
        "sites": bpy.props.IntProperty(
            name="Sites", description="Nearest faces of the cage to blend, against tearing",
            default=1, min=1, max=16),
        "scale_offsets": bpy.props.BoolProperty(
            name="Scale Offsets", description="Heights above the cage grow as the cage does"),
    }

    def run(self, context: bpy.types.Context) -> str:
        cage, items = operators.driver_and_meshes(context, "MESH", "the cage", False)
        _check_bindable(items, cage)
        stack.check_same_in_render(cage, cage.modifiers)
        # An armature that moves both would move the mesh twice. The cage takes over, from rest.
        shared = {item: stack.armature_modifiers(item, list(stack.upstream_of(cage)))
                  for item in items}
        options = deformers.WrapOptions(constant("SCHEME", self.scheme), self.level, self.sites,
                                        self.scale_offsets, self.method == "VOLUME")
        chooses = self.method == "AUTO" and options == deformers.WrapOptions()
        made = []
        for item in items:
            with _at_rest(shared[item]):
                made.append(bindings.make_wrap(item, cage, options, chooses,
                                               operators.scheduler(context)))
        for item, (binding, _) in zip(items, made):
            attachment.attach(item, cage, binding, shared[item])
        _report_problems(self, context, "WARNING")
        deep = [item for item, (_, is_volume) in zip(items, made) if is_volume]
        return (f"Bound {operators.names_of(items)} to '{cage.name}'"
                + (f"; {operators.names_of(deep)} to its volume" if deep else ""))


class Unbind(operators.Operator):
    """Put the selected meshes back as they were before they were bound"""

    bl_idname = "libdeform.unbind"
    bl_label = "Unbind"

    def run(self, context: bpy.types.Context) -> str:
        items = [item for item in context.selected_objects if attachment.is_bound(item)]
        if not items:
            raise DeformError("No selected mesh is bound")
        for item in items:
            operators.check_editable(item, False)
        for item in items:
            attachment.detach(item)
        return f"Unbound {operators.names_of(items)}"


class CheckBindings(operators.Operator):
    """Report each bound mesh that cannot be deformed, and why"""

    bl_idname = "libdeform.check_bindings"
    bl_label = "Check Bindings"
    bl_options = {"REGISTER"}

    def run(self, context: bpy.types.Context) -> str:
        return f"{_report_problems(self, context, 'ERROR')} binding(s) have a problem"
