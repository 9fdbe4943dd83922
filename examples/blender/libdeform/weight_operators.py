"""The operators that make vertex groups from another mesh or from a selection."""

import contextlib
from typing import Any, Iterator

import bpy
import numpy

from . import groups, meshes, operators, weights
from .library import DeformError
from .operators import choice, constant


class TransferWeights(operators.Operator):
    """Give the selected meshes the active mesh's weights, from its nearest surface at rest"""

    bl_idname = "libdeform.transfer_weights"
    bl_label = "Transfer Weights"
    __annotations__ = {
        "subset": choice(
            "Groups",
            ("ALL", "All", "Every vertex group of the source"),
            ("BONES", "Bones", "Those of the bones that deform the source"),
            ("ACTIVE", "Active", "The source's active group")),
    }

    def run(self, context: bpy.types.Context) -> str:
        source, items = operators.driver_and_meshes(context, "MESH", "the weighted mesh", True)
        names = self.names(source)
        if not names or not source.data.vertices:
            raise DeformError(f"'{source.name}' has no such vertex groups to transfer")
        for item in items:
            if item.data == source.data:
                raise DeformError(f"'{item.name}' shares its mesh with '{source.name}'")
        space = meshes.stretch_of(meshes.world_of(source))
        mesh = meshes.placed(space, meshes.polygons_of(source.data))
        entries = groups.read(source, names)
        places = [meshes.transformed(space @ meshes.between(item, source),
                                     meshes.positions_of(item.data)) for item in items]
        results = [weights.transfer(mesh, entries, len(names), positions,
                                    operators.scheduler(context)) for positions in places]
        for item, found in zip(items, results):
            unlocked = [not groups.is_locked(item, name) for name in names]
            groups.write_only(item, names, unlocked, found)
        return f"Transferred {len(names)} group(s) to {operators.names_of(items)}"

    def names(self, source: bpy.types.Object) -> list[str]:
        found = list(source.vertex_groups)
        if self.subset == "ACTIVE":
            found = [group for group in found if group == source.vertex_groups.active]
        elif self.subset == "BONES":
            bones = {bone.name for modifier in source.modifiers
                     if modifier.type == "ARMATURE" and modifier.object
                     for bone in modifier.object.data.bones if bone.use_deform}
            found = [group for group in found if group.name in bones]
        return [group.name for group in found]


@contextlib.contextmanager
def _outside_edit_mode(item: bpy.types.Object) -> Iterator[None]:
    was_editing = item.mode == "EDIT"
    if was_editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if was_editing:
            bpy.ops.object.mode_set(mode="EDIT")


def _fresh_group(item: bpy.types.Object) -> Any:
    """Edit Mode's undo may empty a new group but leave it, so each redo would add another."""
    for last in item.vertex_groups[-1:]:
        if (last.name.startswith("Falloff") and not last.lock_weight
                and len(groups.read(item, [last.name]).weights) == 0):
            return last
    return item.vertex_groups.new(name="Falloff")


class FalloffWeights(operators.Operator):
    """Make a vertex group that fades across the surface, from the selected vertices"""

    bl_idname = "libdeform.falloff_weights"
    bl_label = "Falloff from Selection"
    __annotations__ = {
        "direction": choice(
            "Fade",
            ("OUTWARD", "Outward", "Full on the selection, and none beyond the radius"),
            ("INSIDE", "Inside", "Full in the middle of the selection, and none outside it")),
        "radius": bpy.props.FloatProperty(name="Radius", default=0.2, min=0, subtype="DISTANCE"),
        "metric": choice(
            "Distance",
            ("SURFACE", "Surface", "Across the faces"),
            ("EDGES", "Edges", "Along the edges of faces"),
            ("SPACE", "Space", "In a straight line")),
        "shaping": choice(
            "Curve",
            ("LINEAR", "Linear", "The ratio of distances"),
            ("CUBIC", "Smooth", "Level at both ends"),
            ("BSPLINE", "Smoother", "Level and straight at both ends"), default="CUBIC"),
        "replace": bpy.props.BoolProperty(
            name="Replace Active Group", options={"SKIP_SAVE"},
            description="Write into the active vertex group instead of a new one"),
    }

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Needs an active mesh, in Edit, Object or Weight Paint Mode")
        return (context.mode in ("EDIT_MESH", "OBJECT", "PAINT_WEIGHT")
                and context.active_object is not None and context.active_object.type == "MESH")

    def run(self, context: bpy.types.Context) -> str:
        item = context.active_object
        if self.replace and (not item.vertex_groups or item.vertex_groups.active.lock_weight):
            raise DeformError(f"'{item.name}' has no active vertex group, or it is locked")
        with _outside_edit_mode(item):
            operators.check_editable(item, True)
            marked = numpy.flatnonzero(meshes.read_array(item.data.vertices, "select", numpy.bool_))
            if len(marked) in (0, len(item.data.vertices)):
                raise DeformError(f"Select some vertices of '{item.name}', but not all")
            space = meshes.world_of(item)
            space[:3, 3] = 0
            entries = weights.falloff(
                meshes.placed(space, meshes.polygons_of(item.data)), marked.astype(numpy.uint32),
                self.radius if self.direction == "OUTWARD" else None,
                constant("METRIC", self.metric), constant("SHAPING", self.shaping))
            if not self.replace:
                item.vertex_groups.active_index = _fresh_group(item).index
            name = item.vertex_groups.active.name
            groups.write(item, [name], entries)
        return f"Wrote the vertex group '{name}'"
