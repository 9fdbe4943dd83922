"""A binding's place among the user's modifiers."""

import itertools
from typing import Sequence

import bpy

from . import meshes
from .library import DeformError, Polygons

# Modifiers that leave the vertices' number and order alone.
KEEPERS = frozenset("""ARMATURE CAST CLOTH COLLISION CORRECTIVE_SMOOTH CURVE DATA_TRANSFER DISPLACE
    HOOK LAPLACIANDEFORM LAPLACIANSMOOTH LATTICE MESH_CACHE MESH_DEFORM NORMAL_EDIT SHRINKWRAP
    SIMPLE_DEFORM SMOOTH SOFT_BODY SURFACE_DEFORM TRIANGULATE UV_PROJECT UV_WARP VERTEX_WEIGHT_EDIT
    VERTEX_WEIGHT_MIX VERTEX_WEIGHT_PROXIMITY WARP WAVE WEIGHTED_NORMAL""".split())


def is_on(modifier: bpy.types.Modifier, in_render: bool) -> bool:
    return bool(modifier.show_render if in_render else modifier.show_viewport)


def leading_mirrors(item: bpy.types.Object) -> list[bpy.types.Modifier]:
    return list(itertools.takewhile(lambda modifier: modifier.type == "MIRROR", item.modifiers))


def incoming_mesh(item: bpy.types.Object) -> Polygons:
    """What is bound: the basis, with the other half that a Mirror modifier gives it."""
    count = len(leading_mirrors(item))
    if count == 0 and not item.data.shape_keys:
        return meshes.polygons_of(item.data)
    with meshes.stand_in(item, count) as copy:
        return meshes.polygons_of(meshes.evaluate_stand_in(copy))


def place_for(item: bpy.types.Object, replaced: Sequence[bpy.types.Modifier]) -> int:
    """After the modifier that it replaces, but before any, such as subdivision, adds vertices."""
    place = first = len(leading_mirrors(item))
    for index, modifier in enumerate(item.modifiers[first:], first):
        if modifier.type not in KEEPERS:
            break
        if modifier in replaced:
            place = index + 1
    return place


def generators(modifiers: Sequence[bpy.types.Modifier], in_render: bool) -> str:
    """Sums up how these change the vertices' number. Nodes may well not."""
    return " ".join(f"{modifier.type}{list(getattr(modifier, 'use_axis', ()))}"
                    for modifier in modifiers if is_on(modifier, in_render)
                    and modifier.type not in KEEPERS and modifier.type != "NODES")


def check_same_in_render(item: bpy.types.Object, modifiers: Sequence[bpy.types.Modifier]) -> None:
    for modifier in modifiers:
        if generators([modifier], False) != generators([modifier], True) or (
                modifier.type in ("SUBSURF", "MULTIRES") and modifier.show_render
                and modifier.levels != modifier.render_levels):
            raise DeformError(f"'{modifier.name}' gives '{item.name}' other vertices in renders "
                              "than in the viewport: make them the same")


def armature_modifiers(item: bpy.types.Object,
                       armatures: Sequence[bpy.types.Object]) -> list[bpy.types.Modifier]:
    return [modifier for modifier in item.modifiers
            if modifier.type == "ARMATURE" and modifier.object and modifier.object in armatures]


def sources_of(item: bpy.types.Object) -> list[bpy.types.Object]:
    """The objects that its shape is known to follow."""
    found = [item.libdeform.driver, *(getattr(modifier, name, None) for modifier in item.modifiers
                                      for name in ("object", "target"))]
    return [source for source in found if isinstance(source, bpy.types.Object)]


def upstream_of(item: bpy.types.Object) -> set[bpy.types.Object]:
    found: set[bpy.types.Object] = set()
    waiting = [item]
    while waiting:
        fresh = set(sources_of(waiting.pop())) - found
        found |= fresh
        waiting += fresh
    return found


def attach(item: bpy.types.Object, armature: bpy.types.Object) -> None:
    if item.libdeform.driver != armature and not armature_modifiers(item, [armature]):
        item.modifiers.new("Armature", "ARMATURE").object = armature
    if not item.parent and armature not in item.children_recursive:
        item.parent = armature
        item.matrix_parent_inverse = armature.matrix_world.inverted()
