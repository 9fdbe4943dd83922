"""Meshes and their transforms as arrays."""

import contextlib
import zlib
from typing import Any, Iterator

import bpy
import numpy
from numpy.typing import NDArray

from .library import DeformError, Floats, Matrices, Polygons


def read_array(collection: Any, name: str, dtype: type[numpy.generic],
               *shape: int) -> NDArray[Any]:
    """The type must be Blender's own, or it converts each number through Python."""
    # On Windows, NumPy's 32-bit integers may be C's long, and Blender takes only int.
    c_types: dict[type, type] = {numpy.uint32: numpy.uintc, numpy.int32: numpy.intc}
    array: NDArray[Any] = numpy.empty((len(collection), *shape), c_types.get(dtype, dtype))
    collection.foreach_get(name, array.reshape(-1))
    return array


def positions_of(mesh: bpy.types.Mesh) -> Floats:
    if "position" in mesh.attributes:  # The fast way, where Blender keeps them so.
        return read_array(mesh.attributes["position"].data, "vector", numpy.float32, 3)
    return read_array(mesh.vertices, "co", numpy.float32, 3)


def loop_order(mesh: bpy.types.Mesh) -> NDArray[numpy.int64]:
    """The loops of each face in turn. Blender 3 need not keep them in that order."""
    counts = read_array(mesh.polygons, "loop_total", numpy.uint32).astype(numpy.int64)
    starts = read_array(mesh.polygons, "loop_start", numpy.uint32).astype(numpy.int64)
    shifts = starts - (numpy.cumsum(counts) - counts)
    order: NDArray[numpy.int64] = numpy.arange(counts.sum()) + shifts.repeat(counts)
    return order


def polygons_of(mesh: bpy.types.Mesh) -> Polygons:
    corners = read_array(mesh.loops, "vertex_index", numpy.uint32)[loop_order(mesh)]
    sizes = read_array(mesh.polygons, "loop_total", numpy.uint32)
    return Polygons(positions_of(mesh), corners, sizes)


def topology_of(mesh: Polygons) -> str:
    """A digest that changes when vertices are added, removed or renumbered."""
    return f"{len(mesh.positions)} {zlib.crc32(mesh.corners.data):x}"


def shape_of(mesh: Polygons) -> str:
    return f"{zlib.crc32(mesh.positions.data):x}"


def world_of(item: bpy.types.Object) -> Matrices:
    matrix = numpy.array(item.matrix_world, numpy.float64)
    if not numpy.isfinite(matrix).all() or numpy.linalg.matrix_rank(matrix[:3, :3], 1e-12) < 3:
        raise DeformError(f"'{item.name}' has a scale of zero")
    return matrix


def between(source: bpy.types.Object, target: bpy.types.Object) -> Matrices:
    """From the space of one object to that of another."""
    return numpy.linalg.inv(world_of(target)) @ world_of(source)


def stretch_of(matrix: Matrices) -> Matrices:
    """Its uneven scale alone: after this, angles are as they are after the whole matrix."""
    _, scales, axes = numpy.linalg.svd(matrix[:3, :3])
    stretch = numpy.identity(4)
    if scales[0] > 1.0001 * scales[2]:
        stretch[:3, :3] = axes.T @ numpy.diag(scales / scales[0]) @ axes
    return stretch


def transformed(matrix: Matrices, positions: Floats) -> Floats:
    if numpy.abs(matrix - numpy.identity(4)).max() < 1e-12:
        return positions
    single = matrix.astype(numpy.float32)
    result: Floats = positions @ single[:3, :3].T + single[:3, 3]
    return result


def placed(matrix: Matrices, mesh: Polygons) -> Polygons:
    return mesh._replace(positions=transformed(matrix, mesh.positions))


@contextlib.contextmanager
def evaluated_mesh(item: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    """Of an evaluated object. In Edit Mode its `data` has no arrays."""
    if not item.original.data.is_editmode:
        yield item.data
        return
    try:
        yield item.to_mesh()
    finally:
        item.to_mesh_clear()


@contextlib.contextmanager
def stand_in(item: bpy.types.Object, modifier_count: int) -> Iterator[bpy.types.Object]:
    """A passing copy with its first modifiers and no shape keys in effect, on the same mesh."""
    copy = item.copy()
    try:
        copy.animation_data_clear()
        for modifier in copy.modifiers[modifier_count:]:
            copy.modifiers.remove(modifier)
        copy.hide_viewport = True
        copy.show_only_shape_key = True
        copy.active_shape_key_index = 0
        bpy.context.scene.collection.objects.link(copy)
        yield copy
    finally:
        bpy.data.objects.remove(copy)


def evaluate_stand_in(copy: bpy.types.Object) -> bpy.types.Mesh:
    if copy.hide_viewport:
        copy.hide_viewport = False
    mesh: bpy.types.Mesh = copy.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return mesh
