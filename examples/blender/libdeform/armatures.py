"""Armatures as the library's skeletons and palettes."""

import collections
from typing import Any, Sequence

import bpy
import numpy
from numpy.typing import NDArray

from .figures import Skeleton
from .library import DeformError, Floats, Matrices
from .meshes import read_array, transformed


def _matrices(collection: Any, name: str) -> Matrices:
    return read_array(collection, name, numpy.float32, 4, 4).transpose(0, 2, 1).astype(float)


def rest_matrices(armature: bpy.types.Object) -> Matrices:
    return _matrices(armature.data.bones, "matrix_local")


def has_guessed_tails(armature: bpy.types.Object) -> bool:
    """An importer connects no bones, and its tails may mostly miss an only child."""
    bones = armature.data.bones
    if any(bone.use_connect for bone in bones):
        return False
    child_counts = collections.Counter(bone.parent for bone in bones)
    misses = [(bone.parent.tail_local - bone.head_local).length > 0.1 * bone.parent.length
              for bone in bones if bone.parent and child_counts[bone.parent] == 1]
    return 2 * misses.count(True) > len(misses)


def skeleton_of(armature: bpy.types.Object, space: Matrices, uses_tails: bool,
                roles: NDArray[numpy.intc]) -> Skeleton:
    """Joint i is bone i."""
    bones = armature.data.bones
    index_of = {name: index for index, name in enumerate(bones.keys())}
    parents = numpy.array([index_of[bone.parent.name] if bone.parent else -1 for bone in bones],
                          numpy.int32)
    tails = transformed(space, read_array(bones, "tail_local", numpy.float32, 3))
    return Skeleton(parents, space @ rest_matrices(armature), tails if uses_tails else None, roles)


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


def bulges_of(armature: bpy.types.Object) -> Floats:
    """Of an evaluated armature, for each bone."""
    bulge_of = {bone.name: bone.libdeform_bulge for bone in armature.pose.bones}
    return numpy.array([bulge_of[name] for name in armature.data.bones.keys()], numpy.float32)
