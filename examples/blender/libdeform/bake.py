"""The operator that bakes any animation to bones."""

from typing import NamedTuple

import bpy
import numpy

from . import abi, groups, meshes, operators
from .library import DeformError, Floats, Handle, Matrices, Polygons, call, copy_out, view
from .weights import Entries


class Baked(NamedTuple):
    entries: Entries
    centers: Floats
    palettes: Matrices  # By frame and joint.
    errors: tuple[float, float, float]


def _joined(parts: list[Polygons]) -> Polygons:
    starts = numpy.cumsum([0] + [len(part.positions) for part in parts]).astype(numpy.uint32)
    return Polygons(numpy.concatenate([part.positions for part in parts]),
                    numpy.concatenate([part.corners + at for part, at in zip(parts, starts)]),
                    numpy.concatenate([part.face_sizes for part in parts]))


def _shown(context: bpy.types.Context, item: bpy.types.Object) -> Polygons:
    evaluated = item.evaluated_get(context.evaluated_depsgraph_get())
    return meshes.placed(numpy.array(evaluated.matrix_world, numpy.float64),
                         meshes.polygons_of(evaluated.data))


def _film(context: bpy.types.Context, items: list[bpy.types.Object],
          frames: range) -> tuple[list[Polygons], list[Floats]]:
    """Each mesh in the first frame, and all their vertices in every frame."""
    context.scene.frame_set(frames[0])
    rest = [_shown(context, item) for item in items]
    positions = []
    for frame in frames:
        context.scene.frame_set(frame)
        parts = [_shown(context, item) for item in items]
        for item, part, first in zip(items, parts, rest):
            if not len(part.positions):
                raise DeformError(f"'{item.name}' has no vertices in frame {frame}")
            if meshes.topology_of(part) != meshes.topology_of(first):
                raise DeformError(f"'{item.name}' has other vertices in frame {frame} than in "
                                  f"frame {frames[0]}")
        positions.append(numpy.concatenate([part.positions for part in parts]))
    return rest, positions


def _fit(rest: Polygons, frames: list[Floats], desc: abi.deform_bake_desc) -> Baked:
    desc.mesh, desc.frame_count = rest.describe(), len(frames)
    desc.frames = (abi.deform_view * len(frames))(*map(view, frames))
    bake, info = Handle("deform_bake_create", desc), abi.deform_bake_info()
    call("deform_bake_get_info", bake, info)
    width, joints = info.influences.per_vertex, info.joint_count
    count = info.vertex_count * width
    entries = Entries(numpy.arange(info.vertex_count, dtype=numpy.uint32).repeat(width),
                      copy_out(info.influences.joints.data, count, numpy.uint32),
                      copy_out(info.influences.weights.data, count, numpy.float32))
    palettes = copy_out(info.palettes, 16 * joints * len(frames), numpy.float32)
    return Baked(entries.take(entries.weights > 0),
                 copy_out(info.centers, 3 * joints, numpy.float32).reshape(-1, 3),
                 palettes.reshape(-1, joints, 4, 4).swapaxes(2, 3).astype(numpy.float64),
                 (info.mean_error, info.rms_error, info.worst_error))


def _quaternions(rotations: Matrices) -> Matrices:
    """W first, each on the side of the one before. Blender blends them a component at a time."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotations.transpose(1, 2, 0)
    # Each row is the quaternion times one of its own components.
    table = numpy.array([[1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
                         [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
                         [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
                         [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz]]).transpose(2, 0, 1)
    rows = table[numpy.arange(len(table)), table.diagonal(0, 1, 2).argmax(1)]
    turns = numpy.where((rows[1:] * rows[:-1]).sum(1) < 0, -1, 1)
    rows[1:] *= numpy.cumprod(turns)[:, None]
    units: Matrices = rows / numpy.linalg.norm(rows, axis=1, keepdims=True)
    return units


def _add_armature(context: bpy.types.Context, name: str, centers: Floats,
                  length: float) -> bpy.types.Object:
    """Its bones point along Y, so that their axes are the world's."""
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for item in context.selected_objects:
        item.select_set(False)
    armature: bpy.types.Object = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    context.scene.collection.objects.link(armature)
    context.view_layer.objects.active = armature
    armature.select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    for index, (x, y, z) in enumerate(centers.tolist()):
        bone = armature.data.edit_bones.new(f"joint_{index}")
        bone.head, bone.tail = (x, y, z), (x, y + length, z)
    bpy.ops.object.mode_set(mode="OBJECT")
    return armature


def _add_keys(armature: bpy.types.Object, baked: Baked, frames: range) -> None:
    action = bpy.data.actions.new(armature.name)
    linear = bpy.types.Keyframe.bl_rna.properties["interpolation"].enum_items["LINEAR"].value
    for index, center in enumerate(baked.centers):
        name, matrices = f"joint_{index}", baked.palettes[:, index]
        shifts = matrices[:, :3, :3] @ center + matrices[:, :3, 3] - center
        for path, values in (("location", shifts),
                             ("rotation_quaternion", _quaternions(matrices[:, :3, :3]))):
            for component, column in enumerate(values.T):
                curve = action.fcurves.new(f'pose.bones["{name}"].{path}', index=component,
                                           action_group=name)
                keys = numpy.column_stack([frames, column]).astype(numpy.float32)
                curve.keyframe_points.add(len(frames))
                curve.keyframe_points.foreach_set("co", keys.reshape(-1))
                curve.keyframe_points.foreach_set("interpolation", [linear] * len(frames))
                curve.update()
    armature.animation_data_create().action = action


def _add_copy(context: bpy.types.Context, item: bpy.types.Object, armature: bpy.types.Object,
              entries: Entries) -> None:
    """Of the mesh as it is shown now, in world space."""
    graph = context.evaluated_depsgraph_get()
    evaluated = item.evaluated_get(graph)
    mesh = bpy.data.meshes.new_from_object(evaluated, preserve_all_data_layers=True,
                                           depsgraph=graph)
    mesh.transform(evaluated.matrix_world)
    if evaluated.matrix_world.is_negative:
        mesh.flip_normals()
    copy = bpy.data.objects.new(f"{item.name} baked", mesh)
    context.scene.collection.objects.link(copy)
    copy.shape_key_clear()
    copy.vertex_groups.clear()
    groups.write(copy, [f"joint_{index}" for index in range(len(armature.data.bones))], entries)
    copy.parent = armature
    copy.modifiers.new("Armature", "ARMATURE").object = armature
    copy.select_set(True)


class BakeToArmature(operators.Operator):
    """Copy the selected meshes onto a new armature that moves them as they move now"""

    bl_idname = "libdeform.bake"
    bl_label = "Bake to Armature"
    __annotations__ = {
        "frame_start": bpy.props.IntProperty(name="Start Frame", options={"SKIP_SAVE"}),
        "frame_end": bpy.props.IntProperty(name="End Frame", options={"SKIP_SAVE"}),
        "bones": bpy.props.IntProperty(
            name="Bones", description="The most to make", default=32, min=1,
            max=abi.DEFORM_MAX_BAKED_JOINTS),
        "max_influences": bpy.props.IntProperty(
            name="Bones per Vertex", default=4, min=1, max=abi.DEFORM_MAX_BAKED_INFLUENCES),
        "max_error": bpy.props.FloatProperty(
            name="Max Error", subtype="DISTANCE", min=0, precision=4,
            description="Make only enough bones to keep every vertex this close; 0 makes them all"),
        "smoothness": bpy.props.FloatProperty(
            name="Smoothness", description="More gives smoother weights and a larger error",
            default=1, min=0.001, max=1000),
    }

    def frames(self, scene: bpy.types.Scene) -> range:
        """The scene's, unless others are given."""
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(scene, name))
        if self.frame_end < self.frame_start:
            raise DeformError("The end frame is before the start frame")
        return range(self.frame_start, self.frame_end + 1)

    def run(self, context: bpy.types.Context) -> str:
        items = [item for item in context.selected_objects if item.type == "MESH"]
        if not items:
            raise DeformError("Select the meshes to bake")
        scene, frames = context.scene, self.frames(context.scene)
        present = scene.frame_current, scene.frame_subframe
        try:
            parts, positions = _film(context, items, frames)
            rest = _joined(parts)
            baked = _fit(rest, positions, abi.deform_bake_desc(
                joint_count=self.bones, max_influences=self.max_influences,
                max_error=self.max_error, smoothness=self.smoothness,
                scheduler=operators.scheduler(context)))
            scene.frame_set(frames[0])
            size = float(numpy.linalg.norm(numpy.ptp(rest.positions, axis=0)))
            armature = _add_armature(context, f"{items[0].name} bones", baked.centers,
                                     max(size / 20, 0.001))
            _add_keys(armature, baked, frames)
            first = 0
            for item, part in zip(items, parts):
                end = first + len(part.positions)
                _add_copy(context, item, armature, baked.entries.of_vertices(first, end))
                first = end
        finally:
            scene.frame_set(present[0], subframe=present[1])
        if 0 < self.max_error < baked.errors[2]:
            self.report({"WARNING"}, "Max Error is not reached: allow more bones")
        return (f"Baked {operators.names_of(items)} to {len(baked.centers)} bones. "
                "Error: mean {:.3g}, RMS {:.3g}, worst {:.3g}".format(*baked.errors))
