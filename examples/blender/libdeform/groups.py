"""Vertex groups, for which Blender has no call that takes an array of weights."""

from typing import Sequence

import bpy
import numpy

from . import meshes, nodes
from .weights import Entries

GROUPS_PER_READ = 12
DIGITS, DIGIT_BITS = 4, 4


def is_locked(item: bpy.types.Object, name: str) -> bool:
    return name in item.vertex_groups and bool(item.vertex_groups[name].lock_weight)


def read(item: bpy.types.Object, names: Sequence[str], modifier_count: int = 0,
         vertex_count: int = 0) -> Entries:
    """The positive weights, with groups numbered as in `names`: of the mesh itself, or of the
    `vertex_count` vertices that its first modifiers give.

    Geometry Nodes copy some groups at a time into float attributes, which do have such a call.
    """
    empty = numpy.empty(0, numpy.uint32)
    parts = [Entries(empty, empty, numpy.empty(0, numpy.float32))]
    if not names:
        return parts[0]
    with meshes.stand_in(item, modifier_count) as copy:
        builder = nodes.Builder(nodes.new_modifier(copy, "libdeform reader").node_group)
        try:
            readers = _add_readers(builder, vertex_count or len(item.data.vertices),
                                   min(len(names), GROUPS_PER_READ))
            for first in range(0, len(names), GROUPS_PER_READ):
                batch = names[first:first + GROUPS_PER_READ]
                for reader, name in zip(readers, batch):
                    reader.inputs["Name"].default_value = name
                mesh = meshes.evaluate_stand_in(copy)
                for slot in range(len(batch)):
                    attribute = mesh.attributes[_attribute_name(slot)]
                    column = meshes.read_array(attribute.data, "value", numpy.float32)
                    members = numpy.flatnonzero(column > 0).astype(numpy.uint32)
                    parts.append(
                        Entries(members, numpy.full_like(members, first + slot), column[members]))
        finally:
            bpy.data.node_groups.remove(builder.tree)
    return Entries._make(numpy.concatenate(column) for column in zip(*parts))


def _attribute_name(slot: int) -> str:
    return f"libdeform group {slot}"


def _add_readers(builder: nodes.Builder, vertex_count: int, count: int) -> list[bpy.types.Node]:
    """They store on a bare line, as the mesh would be copied and shaded for each batch."""
    mesh = builder.geometry
    builder.geometry = builder.add("GeometryNodeMeshLine", ("Count", vertex_count)).outputs[0]
    readers = []
    for slot in range(count):
        reader, weight = builder.sample(mesh, "", "FLOAT")
        builder.change("GeometryNodeStoreNamedAttribute", ("Name", _attribute_name(slot)),
                       ("Value", weight), data_type="FLOAT")
        readers.append(reader)
    return readers


def write(item: bpy.types.Object, names: Sequence[str], entries: Entries) -> None:
    """Replaces the weights of the named groups, which keep their places, or makes them.

    `VertexGroup.add` takes many vertices but one weight. So weights are added up a hexadecimal
    digit at a time: about 60 calls a group, however large the mesh.
    """
    present = [name for name in names if name in item.vertex_groups]
    old = read(item, present)
    for index, name in enumerate(present):
        item.vertex_groups[name].remove(old.vertices[old.groups == index].tolist())
    active = item.vertex_groups.active_index
    groups = [item.vertex_groups.get(name) or item.vertex_groups.new(name=name) for name in names]
    if active >= 0:
        item.vertex_groups.active_index = active

    one = 1 << DIGITS * DIGIT_BITS
    steps = numpy.rint(entries.weights.clip(0, 1) * one).astype(numpy.int64)
    for place in reversed(range(DIGITS)):
        digits = steps >> place * DIGIT_BITS << place * DIGIT_BITS
        steps -= digits
        keys = entries.groups.astype(numpy.int64) * 2 * one + digits
        order = numpy.flatnonzero(digits)
        order = order[numpy.argsort(keys[order])]
        distinct, starts = numpy.unique(keys[order], return_index=True)
        vertices, bounds = entries.vertices[order].tolist(), [*starts.tolist(), len(order)]
        for key, start, end in zip(distinct.tolist(), bounds, bounds[1:]):
            groups[key // (2 * one)].add(vertices[start:end], key % (2 * one) / one, "ADD")
    item.data.update()


def write_only(item: bpy.types.Object, names: Sequence[str], wanted: Sequence[bool],
               entries: Entries) -> None:
    kept = entries.take(numpy.array(wanted, bool)[entries.groups])
    numbers = (numpy.cumsum(wanted) - 1).astype(numpy.uint32)
    write(item, [name for name, is_wanted in zip(names, wanted) if is_wanted],
          kept._replace(groups=numbers[kept.groups]))
