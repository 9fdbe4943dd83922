"""The library's ways to make weights, over arrays."""

from typing import Any, NamedTuple, Optional

import numpy
from numpy.typing import NDArray

from . import abi
from .library import Floats, Handle, Indices, Polygons, borrow, call, copy_out, view


class Entries(NamedTuple):
    """Sparse weights: a vertex, a group and a weight in each place."""

    vertices: Indices
    groups: Indices
    weights: Floats

    def sums(self, vertex_count: int) -> NDArray[Any]:
        return numpy.bincount(self.vertices, self.weights, vertex_count)

    def take(self, places: NDArray[Any]) -> "Entries":
        return Entries(self.vertices[places], self.groups[places], self.weights[places])

    def scaled(self, by_vertex: NDArray[Any]) -> "Entries":
        return self._replace(weights=self.weights * by_vertex[self.vertices].astype(numpy.float32))

    def of_vertices(self, first: int, end: int) -> "Entries":
        """Those from `first` up to `end`, numbered from 0."""
        inside = self.take((self.vertices >= first) & (self.vertices < end))
        return inside._replace(vertices=inside.vertices - numpy.uint32(first))

    def describe(self, vertex_count: int) -> abi.deform_influences:
        ordered = self.take(numpy.argsort(self.vertices, kind="stable"))
        offsets = numpy.searchsorted(ordered.vertices, numpy.arange(vertex_count + 1))
        return abi.deform_influences(offsets=borrow(offsets.astype(numpy.uint32)),
                                     joints=view(ordered.groups), weights=view(ordered.weights))


def entries_of(table: Handle) -> Entries:
    info = abi.deform_weights_info()
    call("deform_weights_get_info", table, info)
    offsets = copy_out(info.influences.offsets, info.vertex_count + 1, numpy.uint32)
    count = int(offsets[-1])
    return Entries(numpy.arange(info.vertex_count, dtype=numpy.uint32).repeat(numpy.diff(offsets)),
                   copy_out(info.influences.joints.data, count, numpy.uint32),
                   copy_out(info.influences.weights.data, count, numpy.float32))


def falloff(mesh: Polygons, marked: Indices, radius: Optional[float], metric: int,
            shaping: int) -> Entries:
    """Fades outward from the marked vertices, or with no radius from their middle to their edge."""
    surface = mesh.surface()
    focal, region = marked[:0], marked
    if radius is not None:
        distances = numpy.empty(len(mesh.positions), numpy.float32)
        call("deform_surface_distance", surface, abi.deform_surface_distance_job(
            metric=metric, source_count=len(marked), sources=borrow(marked),
            distances=borrow(distances)))
        focal, region = marked, numpy.flatnonzero(distances < radius).astype(numpy.uint32)
    result = Handle("deform_falloff_create", abi.deform_falloff_desc(
        surface=surface.address, focal_count=len(focal), focal=borrow(focal),
        falloff_count=len(region), falloff=borrow(region), metric=metric, shaping=shaping))
    info = abi.deform_falloff_info()
    call("deform_falloff_get_info", result, info)
    return Entries(copy_out(info.vertices, info.count, numpy.uint32),
                   numpy.zeros(info.count, numpy.uint32),
                   copy_out(info.weights, info.count, numpy.float32))


def transfer(source: Polygons, entries: Entries, group_count: int, positions: Floats,
             scheduler: abi.deform_scheduler) -> Entries:
    """The weights of the nearest places, as they are: a mask need not sum to 1."""
    # The library normalises. One more group tops every vertex up to the same sum, which undoes it.
    count = len(source.positions)
    sums = entries.sums(count)
    total = max(float(sums.max()), 1)
    padded = Entries(numpy.append(entries.vertices, numpy.arange(count, dtype=numpy.uint32)),
                     numpy.append(entries.groups, numpy.full(count, group_count, numpy.uint32)),
                     numpy.append(entries.weights, (total - sums).astype(numpy.float32)))
    table = Handle("deform_weights_create", abi.deform_weights_desc(
        vertex_count=count, joint_count=group_count + 1, influences=padded.describe(count)))
    surface = source.surface()
    found = entries_of(Handle("deform_weights_transfer", abi.deform_weights_transfer_desc(
        source=table.address, surface=surface.address, vertex_count=len(positions),
        positions=view(positions), scheduler=scheduler)))
    return found.take(found.groups < group_count).scaled(numpy.full(len(positions), total))
