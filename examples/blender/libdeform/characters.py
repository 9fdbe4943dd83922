"""The selected meshes and their armature as one figure, and what was decided about it in words.

A figure's space is the armature's own, after any uneven scale of its object.
"""

from typing import Any, Collection, Optional, Sequence

import bpy
import numpy

from . import armatures, choices, groups, meshes, operators, stack
from .figures import Decisions, Figure, Part
from .library import DeformError, Matrices
from .operators import listed
from .weights import Entries


def _space_of(armature: bpy.types.Object) -> Matrices:
    return meshes.stretch_of(meshes.world_of(armature))


def _hangs_from_bone(item: bpy.types.Object, armature: bpy.types.Object) -> bool:
    while item.parent and item.parent != armature:
        item = item.parent
    return bool(item.parent and item.parent_type == "BONE")


def _painted_weights(item: bpy.types.Object, armature: bpy.types.Object,
                     vertex_count: int) -> Entries:
    """Those that an Armature modifier would use, by bone."""
    joints = {bone.name: joint for joint, bone in enumerate(armature.data.bones)
              if bone.use_deform and bone.name in item.vertex_groups}
    entries = groups.read(item, list(joints), len(stack.leading_mirrors(item)), vertex_count)
    if len(entries.weights) == 0:
        raise DeformError(f"'{item.name}' is set to Keep Painted, but has no weights for the "
                          f"deforming bones of '{armature.name}'")
    return entries._replace(groups=numpy.array(list(joints.values()), numpy.uint32)[entries.groups])


def _pinned_joint(item: bpy.types.Object, armature: bpy.types.Object) -> int:
    name, bones = item.libdeform_part.bone, armature.data.bones
    if not name:
        raise DeformError(f"'{item.name}' is set to Pin to Bone: choose the bone")
    if name not in bones:
        raise DeformError(f"'{item.name}' is pinned to '{name}', which '{armature.name}' lacks")
    if not bones[name].use_deform:
        raise DeformError(f"'{item.name}' is pinned to '{name}', whose Deform option is off")
    joint: int = bones.keys().index(name)
    return joint


def part_of(item: bpy.types.Object, armature: bpy.types.Object) -> Part:
    placement = _space_of(armature) @ meshes.between(item, armature)
    mesh, weighting = stack.incoming_mesh(item), item.libdeform_part.weighting
    painted: Optional[Entries] = None
    if weighting == "PAINTED":
        painted = _painted_weights(item, armature, len(mesh.positions))
    return Part(item.name, mesh, placement, painted,
                _pinned_joint(item, armature) if weighting == "PINNED" else None)


class CharacterOperator(operators.Operator):
    """Its subclasses have choices.OPERATOR_PROPERTIES, and a `softness`."""

    def character(self, context: bpy.types.Context) -> tuple[bpy.types.Object,
                                                             list[bpy.types.Object]]:
        """The armature and the meshes, by name so that the order of selection does not count."""
        armature, items = operators.driver_and_meshes(context, "ARMATURE", "the armature", False)
        choices.take_unset(self, armature)
        if props := [item.name for item in items if _hangs_from_bone(item, armature)]:
            reason = f"Parented to a bone, so a binding would move it twice: {listed(props)}"
            if len(props) == len(items):
                raise DeformError(reason)
            self.report({"WARNING"}, f"Skipped. {reason}")
        return armature, sorted((item for item in items if item.name not in props),
                                key=lambda item: str(item.name))

    def uses_tails(self, armature: bpy.types.Object) -> bool:
        if self.bones == "AUTO":
            return not armatures.has_guessed_tails(armature)
        return bool(self.bones == "TAILS")

    def figure(self, context: bpy.types.Context, armature: bpy.types.Object, parts: Sequence[Part],
               locked: Collection[str] = (), **options: Any) -> Figure:
        skeleton = armatures.skeleton_of(armature, _space_of(armature), self.uses_tails(armature),
                                         choices.roles_of(armature, self, locked))
        return Figure(parts, skeleton, operators.scheduler(context), softness=self.softness,
                      rigid_pieces=choices.RIGID_PIECES[self.rigid_pieces], **options)

    def summary(self, armature: bpy.types.Object, decisions: Decisions) -> str:
        """Bones whose Deform option is off are no news."""
        bones = armature.data.bones[:]
        left_out = [bones[joint].name for joint in decisions.handles if bones[joint].use_deform]
        rigid, islands = (f"{pieces.total} in {listed(pieces.parts)}" if pieces.total else "none"
                          for pieces in (decisions.rigid, decisions.islands))
        text = (f"Bones left out: {listed(left_out) or 'none'}. Rigid pieces: {rigid}. "
                f"Islands, which follow what they sit on: {islands}")
        if self.bones == "AUTO" and not self.uses_tails(armature):
            text += ". The bones' tails look like an importer's guesses, and were not used"
        return text
