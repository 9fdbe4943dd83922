"""In Blender: baking to an armature, and playing what `deform bake` writes."""

import os
import re
import subprocess
import unittest
from pathlib import Path

import bpy
import numpy
from mathutils import Matrix

import stage
from launcher import DATA, ROOT
from stage import (ODD_PLACE, Check, arm, clear, distances, go_to, in_world, named, run, select,
                   state_of, step, tube, weights)

TOOL = Path(os.environ.get("DEFORM_BIN", ROOT / "build/bin"), "deform")


def film(item, frames):
    return numpy.array([in_world(item, frame) for frame in frames])


class Operator(Check):
    def test_cloth_is_baked_with_the_reported_error(self):
        clear()
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=12, y_subdivisions=12)
        sheet = bpy.context.active_object
        sheet.data.materials.append(bpy.data.materials.new("linen"))
        sheet.vertex_groups.new(name="pins").add([0, 12], 1, "REPLACE")
        sheet.modifiers.new("Cloth", "CLOTH").settings.vertex_group_mass = "pins"
        bpy.context.scene.frame_end = 20
        expected = film(sheet, range(1, 21))
        go_to(7)
        report = run("bake", sheet, bones=12, max_influences=3)
        self.assertEqual(bpy.context.scene.frame_current, 7)
        copy = named("Grid baked")
        self.assertEqual([modifier.type for modifier in copy.modifiers], ["ARMATURE"])
        self.assertEqual((len(copy.parent.data.bones), len(copy.vertex_groups)), (12, 12))
        self.assertEqual(copy.data.materials[0], bpy.data.materials["linen"])
        self.assertEqual(len(copy.data.uv_layers), 1)
        self.assertEqual((numpy.array(list(weights(copy).values())) > 0).sum(0).max(), 3)
        errors = distances(film(copy, range(1, 21)), expected)
        self.assertGreater(distances(expected[0], expected[-1]).max(), 1)
        self.assertLess(errors.mean(), 0.01)
        self.assert_near(errors.max(), float(re.search(r"worst (\S+)", report)[1]), 3e-4)

    def test_several_meshes_share_bones_and_are_left_as_they_were(self):
        limb, rig = arm()
        run("automatic_weights", limb, rig)
        wheel = tube("wheel", 0.3, 3)
        wheel.matrix_world = ODD_PLACE @ Matrix.Diagonal((-1, 2, 1, 1))
        for frame in (0, 10):
            wheel.rotation_euler.z = frame
            wheel.keyframe_insert("rotation_euler", frame=frame)
        frames = range(2, 11)
        expected = [film(item, frames) for item in (limb, wheel)]
        before = state_of(limb)[:6]
        select(limb, wheel)
        bpy.ops.ed.undo_push()
        run("bake", limb, wheel, frame_start=2, frame_end=10, max_error=0.01)
        self.assertTrue(state_of(limb)[:6] == before)
        self.assertLess(len(named("limb baked").parent.data.bones), 9)
        for name, points in zip(("limb baked", "wheel baked"), expected):
            self.assertLess(distances(film(named(name), frames), points).max(), 0.0101)
        face = named("wheel baked").data.polygons[0]
        outward = numpy.subtract(face.center, expected[1][0].mean(0))
        self.assertGreater(numpy.dot(face.normal, outward), 0)
        step("undo")
        self.assertEqual(sorted(bpy.data.objects.keys()), ["limb", "rig", "wheel"])

    def test_a_mesh_whose_vertices_change_is_refused(self):
        limb, rig = arm()
        self.assert_refused("Select the meshes", "bake", rig)
        self.assert_refused("before the start", "bake", limb, frame_start=3, frame_end=2)
        limb.modifiers.new("Build", "BUILD").frame_start = -50
        self.assert_refused("'limb' has other vertices in frame 2", "bake", limb)


@unittest.skipUnless(TOOL.is_file(), f"no tool at {TOOL}")
class Files(Check):
    def imported(self, path, frames):
        clear()
        bpy.ops.import_scene.gltf(filepath=str(path))
        items = [item for item in bpy.data.objects if item.type == "MESH"]
        return numpy.concatenate([film(item, frames) for item in items], 1)

    def test_baked_files_play_as_in_the_tool(self):
        baked, posed = stage.folder / "baked.glb", stage.folder / "posed.glb"
        for options in (["--joints", "12"], ["--extra-joints", "4"]):
            subprocess.run([TOOL, "bake", DATA / "characters/Fox.glb", "--method", "dqs", *options,
                            "-o", baked], check=True, capture_output=True)
            for frame, found in zip((0, 30), self.imported(baked, (0, 30))):
                subprocess.run([TOOL, "pose", baked, "--clip", "0", "--time", str(frame / 24),
                                "-o", posed], check=True)
                self.assert_near(found, self.imported(posed, [0])[0], 0.002)  # It is 155 long.
