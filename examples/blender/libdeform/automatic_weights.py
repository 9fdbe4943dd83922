"""The operator that weighs a character to its armature."""

import bpy
import numpy

from . import characters, choices, groups, meshes, operators, stack
from .figures import Decisions, Part
from .library import DeformError
from .operators import choice, constant
from .weights import Entries


def _locked_bones(item: bpy.types.Object, armature: bpy.types.Object) -> tuple[str, ...]:
    return tuple(bone.name for bone in armature.data.bones
                 if bone.use_deform and groups.is_locked(item, bone.name))


def _check_writable(item: bpy.types.Object, items: list[bpy.types.Object]) -> None:
    operators.check_editable(item, True)
    for other in items:
        if other != item and other.data == item.data:
            raise DeformError(f"'{item.name}' and '{other.name}' share a mesh, which holds only "
                              "one set of weights: make them single users, or select one")
    chosen = item.libdeform_part
    if chosen.weighting == "PINNED" and groups.is_locked(item, chosen.bone):
        raise DeformError(f"'{item.name}' is pinned to '{chosen.bone}', whose group is locked")


def _with_own_vertices_last(part: Part, item: bpy.types.Object) -> Part:
    """A Mirror modifier may renumber them. As loose points, they are welded to its result."""
    if part.painted is not None or not stack.leading_mirrors(item):
        return part
    positions = numpy.concatenate([part.mesh.positions, meshes.positions_of(item.data)])
    return part._replace(mesh=part.mesh._replace(positions=positions))


class AutomaticWeights(characters.CharacterOperator):
    """Weigh the selected meshes, as one, to the selected armature. Locked groups are kept"""

    bl_idname = "libdeform.automatic_weights"
    bl_label = "Automatic Weights"
    __annotations__ = {
        "method": choice(
            "Method",
            ("SURFACE", "Surface", "The nearest bone seen from inside, blended across the surface"),
            ("CONTAINMENT", "Containment", "Depth in a capsule around each bone"),
            ("POINT_TO_LINE", "Nearest Bone", "The nearest bone through space")),
        **choices.OPERATOR_PROPERTIES,
        "max_influences": bpy.props.IntProperty(
            name="Bones per Vertex", default=4, min=1, soft_max=12),
        "softness": bpy.props.FloatProperty(
            name="Softness", description="The width of blends", default=1, min=0.01, max=16),
        "attach": bpy.props.BoolProperty(
            name="Attach", default=True,
            description="Add an Armature modifier and a parent, where the mesh has none"),
    }

    def run(self, context: bpy.types.Context) -> str:
        armature, items = self.character(context)
        changed = [item for item in items if item.libdeform_part.weighting != "PAINTED"]
        if not changed:
            raise DeformError("Every selected mesh is set to Keep Painted: none is left to weigh")
        for item in changed:
            _check_writable(item, items)
        parts = {item: _with_own_vertices_last(characters.part_of(item, armature), item)
                 for item in items}
        results, decisions = self.weigh(context, armature, parts, changed)
        bones = armature.data.bones
        for item, entries in results.items():
            wanted = [bone.use_deform and not groups.is_locked(item, bone.name) for bone in bones]
            groups.write_only(item, bones.keys(), wanted, entries)
        for item, part in parts.items():
            if self.attach:
                stack.attach(item, armature)
            if part.painted is not None and (
                    bare := (part.painted.sums(len(part.mesh.positions)) == 0).sum()):
                self.report({"WARNING"}, f"'{item.name}' keeps its weights, but {bare} of its "
                            "vertices have none and will stay behind")
        return f"Weighted {operators.names_of(changed)}. {self.summary(armature, decisions)}"

    def weigh(self, context: bpy.types.Context, armature: bpy.types.Object,
              parts: dict[bpy.types.Object, Part], changed: list[bpy.types.Object]
              ) -> tuple[dict[bpy.types.Object, Entries], Decisions]:
        """A lock takes a bone from its own mesh alone, so the figure is weighed once for each set
        of locks. The decisions are those under the fewest."""
        locks = {item: _locked_bones(item, armature) for item in changed}
        results = {}
        for locked in sorted(set(locks.values()), key=lambda names: (-len(names), names)):
            tables, decisions = self.figure(
                context, armature, list(parts.values()), locked,
                method=constant("AUTO", self.method), max_influences=self.max_influences).weigh()
            for (item, part), table in zip(parts.items(), tables):
                if locks.get(item) == locked:
                    count, end = len(item.data.vertices), len(part.mesh.positions)
                    free = (1 - groups.read(item, locked).sums(count)).clip(0, 1)
                    results[item] = table.of_vertices(end - count, end).scaled(free)
        return results, decisions
