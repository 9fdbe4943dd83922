"""Armatures as the library's skeletons and palettes."""

from typing import Any, Collection, Sequence

import bpy
import numpy

from .library import DeformError, Matrices
from .meshes import read_array
from .weights import Skeleton


def _matrices(collection: Any, name: str) -> Matrices:
    return read_array(collection, name, numpy.float32, 4, 4).transpose(0, 2, 1).astype(float)


def rest_matrices(armature: bpy.types.Object) -> Matrices:
    return _matrices(armature.data.bones, "matrix_local")


def skeleton_of(armature: bpy.types.Object, space: Matrices, uses_tails: bool,
                left_out: Collection[str] = ()) -> Skeleton:
    """Joint i is bone i. With tails, as many joints follow, which only mark where bones end."""
    bones = armature.data.bones
    index_of = {name: index for index, name in enumerate(bones.keys())}
    parents = numpy.array([index_of[bone.parent.name] if bone.parent else -1 for bone in bones],
                          numpy.int32)
    deforms = numpy.array([bone.use_deform and bone.name not in left_out for bone in bones], bool)
    if not deforms.any():
        raise DeformError(f"'{armature.name}' has no bone that deforms"
                          + (" and whose vertex group is unlocked" if left_out else ""))
    heads = rest_matrices(armature)
    if not uses_tails:
        # An imported rig marks no bones. The library then finds the handles by itself.
        return Skeleton(parents, space @ heads, None if deforms.all() else deforms)
    tails = heads.copy()
    tails[:, :3, 3] = read_array(bones, "tail_local", numpy.float32, 3)
    own = numpy.arange(len(bones), dtype=numpy.int32)
    return Skeleton(numpy.append(numpy.where(parents < 0, parents, parents + len(bones)), own),
                    space @ numpy.concatenate([heads, tails]),
                    numpy.append(deforms, numpy.zeros_like(deforms)))


def find_bones(armature: bpy.types.Object, names: Sequence[str], rests: Matrices) -> list[int]:
    """Where bones are now. One that was renamed is known by its place at rest."""
    index_of = {name: index for index, name in enumerate(armature.data.bones.keys())}
    found = [index_of.get(name, -1) for name in names]
    present, tolerance = rest_matrices(armature), 1e-5 * numpy.abs(rests).max()
    for bone in [bone for bone, index in enumerate(found) if index < 0]:
        matches = numpy.flatnonzero(abs(present - rests[bone]).max((1, 2)) < tolerance).tolist()
        found[bone] = next((match for match in matches if match not in found), -1)
        if found[bone] < 0:
            raise DeformError(f"'{armature.name}' has lost the bone '{names[bone]}': bind again")
    return found


def motions_of(armature: bpy.types.Object) -> Matrices:
    """From rest to the pose of an evaluated armature, for each bone, in the armature's space."""
    index_of = {name: index for index, name in enumerate(armature.pose.bones.keys())}
    order = [index_of[name] for name in armature.data.bones.keys()]
    poses = _matrices(armature.pose.bones, "matrix")[order]
    motions: Matrices = poses @ numpy.linalg.inv(rest_matrices(armature))
    return motions
