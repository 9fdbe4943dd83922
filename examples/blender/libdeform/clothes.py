"""The operator that gives clothes a body's weights, shape keys and armature."""

import ctypes
import math
from typing import Iterator

import bpy
import numpy

from . import abi, groups, meshes, operators, stack, weights
from .library import DeformError, Floats, Handle, Polygons, borrow, call, view
from .weights import Entries

Objects = list[bpy.types.Object]


def _armature_of(body: bpy.types.Object) -> bpy.types.Object:
    for modifier in body.modifiers:
        if modifier.type == "ARMATURE" and modifier.object:
            armature: bpy.types.Object = modifier.object
            return armature
    raise DeformError(f"'{body.name}' has no Armature modifier")


def _starts(items: Objects) -> list[int]:
    return [0, *numpy.cumsum([len(item.data.vertices) for item in items]).tolist()]


def _surface(items: Objects) -> Handle:
    """All of them as one, in world space."""
    parts = [meshes.placed(meshes.world_of(item), meshes.polygons_of(item.data)) for item in items]
    shifted = [part._replace(corners=part.corners + numpy.uint32(first))
               for part, first in zip(parts, _starts(items))]
    return Polygons._make(numpy.concatenate(column) for column in zip(*shifted)).surface()


def _painted(parts: Objects, bones: list[str]) -> Handle:
    starts = _starts(parts)
    found = [groups.read(part, bones) for part in parts]
    shifted = [entries._replace(vertices=entries.vertices + numpy.uint32(first))
               for entries, first in zip(found, starts)]
    joined = Entries._make(numpy.concatenate(column) for column in zip(*shifted))
    return Handle("deform_weights_create", abi.deform_weights_desc(
        vertex_count=starts[-1], joint_count=len(bones), influences=joined.describe(starts[-1])))


def _points(key: bpy.types.ShapeKey) -> Floats:
    return meshes.read_array(key.data, "co", numpy.float32, 3)


def _shape_keys(item: bpy.types.Object) -> dict[str, bpy.types.ShapeKey]:
    keys = item.data.shape_keys
    return {key.name: key for key in keys.key_blocks[1:]} if keys and keys.use_relative else {}


def _carried_keys(garment: Handle, parts: Objects,
                  count: int) -> Iterator[tuple[bpy.types.ShapeKey, Floats]]:
    """Keys of one name in several parts are one. The first of them leads."""
    starts, keys = _starts(parts), list(map(_shape_keys, parts))
    for name in dict.fromkeys(name for own in keys for name in own):
        given = numpy.zeros((starts[-1], 3), numpy.float32)
        for part, own, first, end in zip(parts, keys, starts, starts[1:]):
            if name in own:
                deltas = _points(own[name]) - _points(own[name].relative_key)
                given[first:end] = deltas @ meshes.world_of(part)[:3, :3].T
        target = abi.deform_morph_target(delta_count=len(given))
        target.deltas.positions = view(given)
        carried = numpy.empty((count, 3), numpy.float32)
        call("deform_garment_morph", garment, abi.deform_garment_morph_job(
            target=ctypes.pointer(target),
            deltas=abi.deform_buffer(borrow(carried))))
        yield next(own[name] for own in keys if name in own), carried


def _add_key(item: bpy.types.Object, leader: bpy.types.ShapeKey, deltas: Floats) -> None:
    """A driver keeps it at the value of the body's."""
    if not item.data.shape_keys:
        item.shape_key_add(name="Basis")
    key = item.shape_key_add(name=leader.name, from_mix=False)
    moved = _points(key) + deltas @ numpy.linalg.inv(meshes.world_of(item))[:3, :3].T
    key.data.foreach_set("co", moved.astype(numpy.float32).reshape(-1))
    key.slider_min, key.slider_max = leader.slider_min, leader.slider_max
    driver = key.driver_add("value").driver
    driver.type = "SUM"
    source = driver.variables.new().targets[0]
    source.id_type, source.id = "KEY", leader.id_data
    source.data_path = leader.path_from_id("value")


class FitClothes(operators.Operator):
    """Skin the selected clothes from the active body, filling in where they hang free"""

    bl_idname = "libdeform.fit_clothes"
    bl_label = "Fit Clothes"
    __annotations__ = {
        "whole_body": bpy.props.BoolProperty(
            name="Whole Character", default=True,
            description="Also take weights from the armature's other visible meshes"),
        "shape_keys": bpy.props.BoolProperty(
            name="Shape Keys", default=True,
            description="Carry over those that the clothes lack, driven by the body's"),
        "max_influences": bpy.props.IntProperty(
            name="Bones per Vertex", default=4, min=1, soft_max=12),
        "max_distance": bpy.props.FloatProperty(
            name="Distance", min=0, subtype="DISTANCE",
            description="Cloth further from the skin is filled in. 0 for 2.5% of the body"),
        "max_angle": bpy.props.FloatProperty(
            name="Angle", default=math.radians(35), min=0.01, max=1.57, subtype="ANGLE",
            description="Cloth at a wider angle to the skin is filled in"),
    }

    def run(self, context: bpy.types.Context) -> str:
        body, items = operators.driver_and_meshes(context, "MESH", "the body", True)
        armature = _armature_of(body)
        bones = [bone.name for bone in armature.data.bones if bone.use_deform]
        parts = [body] + [other for other in context.visible_objects
                          if self.whole_body and other.type == "MESH" and other.data.polygons
                          and other not in (body, *items)
                          and stack.armature_modifiers(other, [armature])]
        for item in items:
            if any(other != item and other.data == item.data for other in parts + items):
                raise DeformError(f"'{item.name}' shares its mesh: make it a single user")
        weighted = [name for name in bones if any(name in part.vertex_groups for part in parts)]
        if not weighted:
            raise DeformError(f"'{body.name}' has no weights for the bones of '{armature.name}'")

        skin, cloth, painted = _surface(parts), _surface(items), _painted(parts, weighted)
        garment = Handle("deform_garment_create", abi.deform_garment_desc(
            body=skin.address, cloth=cloth.address, max_distance=self.max_distance,
            max_angle=self.max_angle, scheduler=operators.scheduler(context)))
        found = weights.entries_of(Handle(
            "deform_weights_from_garment", abi.deform_weights_from_garment_desc(
                garment=garment.address, source=painted.address,
                max_influences=self.max_influences)))
        starts = _starts(items)
        keys = list(_carried_keys(garment, parts, starts[-1])) if self.shape_keys else []

        for item, first, end in zip(items, starts, starts[1:]):
            own = found.of_vertices(first, end)
            used = {weighted[group] for group in numpy.unique(own.groups)}
            # Every bone's old group is written, or it would add to the new weights.
            stale = [name for name in bones if name not in weighted]
            wanted = [(name in used or name in item.vertex_groups)
                      and not groups.is_locked(item, name) for name in weighted + stale]
            groups.write_only(item, weighted + stale, wanted, own)
            for leader, deltas in keys:
                if deltas[first:end].any() and leader.name not in _shape_keys(item):
                    _add_key(item, leader, deltas[first:end])
            stack.attach(item, armature)
        return f"Fitted {operators.names_of(items)} to {operators.names_of(parts)}"
