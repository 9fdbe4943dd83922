"""The operators that write vertex groups."""

import contextlib
from typing import Any, Iterator

import bpy
import numpy

from . import armatures, groups, meshes, operators, weights
from .library import DeformError
from .operators import choice, constant
from .weights import Entries


def _is_locked(item: bpy.types.Object, name: str) -> bool:
    return name in item.vertex_groups and bool(item.vertex_groups[name].lock_weight)


def _write_only(item: bpy.types.Object, names: list[str], wanted: list[bool],
                entries: Entries) -> None:
    kept = entries.take(numpy.array(wanted, bool)[entries.groups])
    numbers = (numpy.cumsum(wanted) - 1).astype(numpy.uint32)
    groups.write(item, [name for name, is_wanted in zip(names, wanted) if is_wanted],
                 kept._replace(groups=numbers[kept.groups]))


class AutomaticWeights(operators.Operator):
    """Weigh the selected meshes to the selected armature's bones. Locked groups stay as they are"""

    bl_idname = "libdeform.automatic_weights"
    bl_label = "Automatic Weights"
    __annotations__ = {
        "method": choice(
            "Method",
            ("SURFACE", "Surface", "The nearest bone seen from inside, blended across the surface"),
            ("CONTAINMENT", "Containment", "Depth in a capsule around each bone"),
            ("POINT_TO_LINE", "Nearest Bone", "The nearest bone through space")),
        "bones": operators.BONES,
        "max_influences": bpy.props.IntProperty(
            name="Bones per Vertex", default=4, min=1, soft_max=12),
        "softness": bpy.props.FloatProperty(
            name="Softness", description="The width of blends", default=1, min=0.01, max=16),
        "attach": bpy.props.BoolProperty(
            name="Attach", default=True,
            description="Add an Armature modifier and a parent, where the mesh has none"),
    }

    def run(self, context: bpy.types.Context) -> str:
        armature, items = operators.driver_and_meshes(context, "ARMATURE", "the armature", True)
        results = [self.weigh(context, item, armature) for item in items]
        bones = armature.data.bones
        for item, entries in zip(items, results):
            wanted = [bone.use_deform and not _is_locked(item, bone.name) for bone in bones]
            _write_only(item, bones.keys(), wanted, entries)
            if self.attach:
                _attach(item, armature)
        return f"Weighted {operators.names_of(items)}"

    def weigh(self, context: bpy.types.Context, item: bpy.types.Object,
              armature: bpy.types.Object) -> Entries:
        locked = [bone.name for bone in armature.data.bones
                  if bone.use_deform and _is_locked(item, bone.name)]
        space = meshes.stretch_of(meshes.world_of(item))
        skeleton = armatures.skeleton_of(armature, space @ meshes.between(armature, item),
                                         self.bones == "TAILS", locked)
        entries, islands = weights.automatic(
            meshes.placed(space, meshes.polygons_of(item.data)), skeleton,
            method=constant("AUTO", self.method), max_influences=self.max_influences,
            softness=self.softness, scheduler=operators.scheduler(context))
        if islands:
            self.report({"WARNING"}, f"'{item.name}': {islands} loose part(s) with no bone inside "
                        "took the weights of the nearest surface")
        taken = groups.read(item, locked).sums(len(item.data.vertices))
        return entries.scaled((1 - taken).clip(0, 1))


def _attach(item: bpy.types.Object, armature: bpy.types.Object) -> None:
    if item.libdeform.driver != armature and not any(
            modifier.type == "ARMATURE" and modifier.object == armature
            for modifier in item.modifiers):
        item.modifiers.new("Armature", "ARMATURE").object = armature
    if not item.parent and armature not in item.children_recursive:
        item.parent = armature
        item.matrix_parent_inverse = armature.matrix_world.inverted()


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
            _write_only(item, names, [not _is_locked(item, name) for name in names], found)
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
