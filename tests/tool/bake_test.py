"""deform bake: what it writes is played by `deform pose`, and held to what it imitates."""

import json
import math
import re

from arm_harness import BENT, WITH_MOS, ArmTest
from arms import LOWER, UPPER, two_materials, two_skins, whole
from harness import main, obj_faces, obj_vectors, png_size, read_glb, run

SIDE = 9


def flag(time):
    places = [(i / (SIDE - 1), j / (SIDE - 1)) for j in range(SIDE) for i in range(SIDE)]
    return [(x, y, 0.2 * x * math.sin(5 * x + 2 * y - 6 * time)) for x, y in places]


def flag_text(points, order=lambda v: v):
    """Each face has UVs of its own, so the reader splits the vertices."""
    corners = [(v, v + 1, v + SIDE + 1, v + SIDE) for v in range(SIDE * (SIDE - 1))
               if (v + 1) % SIDE]
    lines = ["v %.9g %.9g %.9g" % point for point in points]
    lines += ["vt 0 0", "vt 1 0", "vt 1 1", "vt 0 1"]
    lines += ["f " + " ".join(f"{order(v) + 1}/{k + 1}" for k, v in enumerate(face))
              for face in corners]
    return "\n".join(lines)


def gaps(found, expected):
    return list(map(math.dist, found, expected))


def rms(values):
    return math.sqrt(sum(x * x for x in values) / len(values))


class BakeTest(ArmTest):
    def bake(self, *arguments, name="baked.glb"):
        """Leaves each row of the report in `errors`, as mean, RMS and worst."""
        path = self.folder / name
        self.result = self.succeed("bake", *arguments, "-o", path)
        rows = re.findall(r"^(.+?) +\d+ +(\S+) +(\S+) +(\S+)$", self.result.stdout, re.M)
        self.errors = {row[0]: tuple(map(float, row[1:])) for row in rows if "joints" not in row[0]}
        if name.endswith(".glb"):
            self.document, _ = read_glb(path)
        return path

    def flags(self):
        for frame in range(3, 11):
            self.write(f"f_{frame:04}.obj", flag_text(flag(frame / 10)))
        return self.folder / "f_####.obj", "--frames", "3:10", "--fps", 10

    def rig(self, *nodes):
        return self.write("rig.json", json.dumps({"deform_rig": 1, "nodes": nodes}))

    def refused(self, words, *arguments):
        self.assert_refused(words, *arguments, command="bake", output="out.glb")


class Frames(BakeTest):
    def test_the_clip_plays_the_frames_from_time_0_with_the_printed_errors(self):
        baked = self.bake(*self.flags(), "--joints", 8, "--max-influences", 3)
        self.assertEqual(len(self.document["skins"][0]["joints"]), 8)
        self.assertEqual(len(self.document["animations"]), 1)
        self.assertIn("TEXCOORD_0", self.document["meshes"][0]["primitives"][0]["attributes"])
        found = []
        for step in range(8):
            points = self.pose(baked, "--clip", 0, "--time", step / 10)
            found += gaps(points, flag((3 + step) / 10))
            self.assertEqual(len(set(points)), SIDE * SIDE)  # The seams are shut.
        expected = (sum(found) / len(found), rms(found), max(found))
        self.assert_points([self.errors["frames"]], [expected], 1e-5)
        self.assertLess(rms(found), 0.004)
        self.assertEqual(len(obj_faces(self.out)), 2 * (SIDE - 1) ** 2)

    def test_max_error_finds_the_joints_or_fails(self):
        counts = []
        for limit in (0.05, 0.002):
            self.bake(*self.flags(), "--max-error", limit)
            self.assertLessEqual(self.errors["frames"][2], limit)
            counts.append(len(self.document["skins"][0]["joints"]))
        self.assertLess(counts[0], counts[1])
        self.refused("--max-rms is not reached: 2 new joints", *self.flags(), "--max-rms", 1e-4,
                     "--joints", 2)

    def test_a_bad_frame_is_refused_by_name(self):
        arguments = self.flags()
        self.refused("f_0011.obj", arguments[0], "--frames", "3:12")
        self.refused("need --frames", arguments[0])
        self.refused("--method is for a model", *arguments, "--method", "dqs")
        self.write("f_0007.obj", flag_text(flag(0)[::-1], lambda v: SIDE * SIDE - 1 - v))
        self.refused("f_0007.obj: face 0 has other vertices", *arguments)
        self.write("f_0005.obj", flag_text(flag(0) + [(0, 0, 0)]))
        self.refused("f_0005.obj: has 82 vertices, but the first frame has 81", *arguments)

    def test_no_frame_is_overwritten(self):
        self.write("out0.glb", whole().glb())
        kept = self.write("out1.glb", whole().glb())
        result = run("bake", self.folder / "out#.glb", "--frames", "0:1", "-o", kept)
        self.assertIn("is an input", result.stderr)
        self.assertEqual(kept.read_bytes(), whole().glb())

    def test_a_picture_shows_the_errors(self):
        picture = self.bake(*self.flags(), "--joints", 3, "--size", "64x48", name="errors.png")
        self.assertEqual(png_size(picture), (64, 48))
        self.bake(self.file(whole()), "--method", "dqs", "--size", "64x48", "--errors", picture)
        self.assertEqual(png_size(picture), (128, 48))

    def test_a_rig_on_a_bare_mesh_is_baked_for_as_long_as_it_has_keys(self):
        mesh = self.write("flag.obj", flag_text(flag(0)))
        rig = self.rig({"module": "twist", "start": [0, 0.5, 0], "end": [1, 0.5, 0],
                        "degrees": {"times": [0, 0.5], "values": [0, 120]}})
        baked = self.bake(mesh, "--rig", rig, "--joints", 6)
        self.assertRegex(self.result.stdout, r"frames +13 ")
        self.succeed("run", rig, mesh, "--time", 0.5, "-o", self.out)
        expected = obj_vectors(self.out)
        self.assertLess(max(gaps(self.pose(baked, "--clip", 0, "--time", 0.5), expected)), 0.02)
        self.refused("has no clip to bake", mesh)


class Characters(BakeTest):
    def miss(self, baked, expected, moment=BENT):
        return rms(gaps(self.pose(baked, *moment), expected))

    def test_linear_skinning_is_left_as_it_is(self):
        arm = self.file(two_skins())
        self.assert_points(self.pose(self.bake(arm), *BENT), self.pose(arm, *BENT), 1e-5)

    def test_weights_and_then_extra_joints_come_nearer_to_each_method(self):
        arm = self.file(two_materials())
        for method in ["dqs"] + ["mos"] * WITH_MOS:
            expected = self.pose(arm, "--method", method, *BENT)
            plain = self.miss(self.bake(arm, "--method", method), expected)
            self.assertLess(plain, self.miss(arm, expected))
            self.assertLess(self.errors["other poses"][1], self.errors["other poses, before"][1])
            self.assertEqual(len(self.document["nodes"]), 4)
            baked = self.bake(arm, "--method", method, "--extra-joints", 3)
            self.assertLess(self.miss(baked, expected), 0.3 * plain)
            self.assert_shut(obj_vectors(self.out))
            self.assertEqual([item["name"] for item in self.document["materials"]],
                             ["Cloth", "Skin"])
            joints = self.document["skins"][0]["joints"]
            self.assertEqual(joints[:2] + sorted(joints[2:]), [UPPER, LOWER, 4, 5, 6])

    def test_extra_joints_are_keyed_in_clips_that_were_not_fitted(self):
        arm = two_skins()
        arm.animate("rotation", [0, 0.7], [(0, 0, 0, 1), (0, 0, -0.6, 0.8)])
        arm.json["animations"][-1]["channels"][0]["target"]["node"] = LOWER
        path, moment = self.file(arm), ("--clip", 1, "--time", 0.7)
        expected = self.pose(path, "--method", "dqs", *moment)
        baked = self.bake(path, "--method", "dqs", "--extra-joints", 2, "--clip", 0)
        self.assertLess(self.miss(baked, expected, moment), 0.5 * self.miss(path, expected, moment))
        for clip in self.document["animations"]:
            self.assertEqual({channel["target"]["node"] for channel in clip["channels"]},
                             {LOWER, 5, 6})

    def test_scaled_and_mirrored_rigs_take_extra_joints(self):
        for scale in ([0.01] * 3, [-2, 2, 2], [1, 1.2, 1]):
            arm = whole()
            arm.nodes[0]["scale"] = scale
            path = self.file(arm)
            expected = self.pose(path, "--method", "dqs", *BENT)
            baked = self.bake(path, "--method", "dqs", "--extra-joints", 4)
            self.assertLess(self.miss(baked, expected), 0.5 * self.miss(path, expected))

    def morphing_arm(self):
        arm = whole()
        swell = arm.accessor([(0.5, 0, 0)] * 136, min=[0.5, 0, 0], max=[0.5, 0, 0])
        arm.json["meshes"][0]["primitives"][0]["targets"] = [{"POSITION": swell}]
        arm.json["meshes"][0].update(weights=[0.5], extras={"targetNames": ["Swell"]})
        return self.file(arm)

    def test_morph_targets_are_kept_and_not_imitated(self):
        arm = self.morphing_arm()
        baked = self.bake(arm, "--extra-joints", 2)
        self.assertEqual(self.document["meshes"][0]["extras"], {"targetNames": ["Swell"]})
        self.assert_points(self.pose(baked, *BENT), self.pose(arm, *BENT), 1e-5)
        self.assertLess(self.errors["other poses"][2], 1e-5)

    def test_without_clips_it_fits_generated_poses(self):
        arm = whole()
        del arm.json["animations"]
        self.bake(self.file(arm), "--method", "links", "--extra-joints", 2)
        self.assertIn("no clips to key", self.result.stderr)
        self.assertEqual(len(self.document["nodes"]), 4)
        self.assertLess(self.errors["random poses"][1], self.errors["random poses, before"][1])

    def test_random_poses_guard_against_a_narrow_clip(self):
        found = []
        for count in (0, 64):
            self.bake(self.file(whole()), "--method", "dqs", "--random-poses", count)
            self.assertRegex(self.result.stdout, rf"fitted poses +{26 + count} ")
            found.append(self.errors["random poses"][1])
        self.assertLess(found[1], found[0])

    def test_a_rig_with_a_simulation_is_baked_as_run_plays_it(self):
        arm = self.file(whole())
        rig = self.rig({"module": "dqs"}, {"module": "relaxer"})
        moment = ("--clip", 0, "--time", 11 / 24)
        self.succeed("run", rig, arm, *moment, "-o", self.out)
        expected = obj_vectors(self.out)
        baked = self.bake(arm, "--rig", rig, "--extra-joints", 4)
        self.assertLess(self.miss(baked, expected, moment), 0.1 * self.miss(arm, expected, moment))

    def test_joints_makes_a_new_skeleton(self):
        arm = self.file(two_skins())
        baked = self.bake(arm, "--method", "dqs", "--joints", 5)
        self.assertEqual(len(self.document["skins"]), 1)
        self.assertLess(self.miss(baked, self.pose(arm, "--method", "dqs", *BENT)), 0.004)

    def test_options_that_do_not_go_together_are_refused(self):
        arm = self.file(whole())
        rig = self.rig({"module": "smoothing"})
        self.refused("either --joints", arm, "--joints", 2, "--extra-joints", 2)
        self.refused("either --method or --rig", arm, "--method", "dqs", "--rig", rig)
        self.refused("no node of the rig follows the skeleton", arm, "--rig", rig)
        self.refused("--frames needs --joints", arm, "--frames", "0:3")
        self.refused("past the limit", arm, "--frames", "0:9999999", "--joints", 2)
        self.refused("allow more with --extra-joints", arm, "--method", "dqs", "--extra-joints", 0,
                     "--max-error", 1e-4)


if __name__ == "__main__":
    main()
