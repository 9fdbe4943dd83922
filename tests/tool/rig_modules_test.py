"""Rig files' keys for MOS, falloffs, drivers and the warp."""

import json
import math
import os
import unittest

from arm_harness import BENT, WITH_MOS, ArmTest
from arms import ELBOW_RING, LOWER, SIDES, tube, whole
from harness import main, obj_vectors, png_size, run
from warp_command_test import disc_png, quad_obj, read_points, strain_removed
from warp_mesh_test import read_obj, sheet_obj, strain

LIFT = {"module": "cluster", "translation": [0, 0, 1]}
STRIP = "".join(f"v {x} 0 0\nv {x} 1 0\n" for x in range(5)) + "".join(
    f"f {v} {v + 2} {v + 3} {v + 1}\n" for v in range(1, 9, 2))


def growing(first, last):
    return {"times": [0, 2], "values": [first, last]}


class RigTest(ArmTest):
    def rig(self, *nodes):
        return self.write("rig.json", json.dumps({"deform_rig": 1, "nodes": nodes}))

    def run_on(self, model, node, *moment):
        self.succeed("run", self.rig(node), model, *moment, "-o", self.out)
        return obj_vectors(self.out)

    def assert_faults(self, model, *cases):
        for words, *nodes in cases:
            with self.subTest(words):
                self.assert_refused(words, self.rig(*nodes), model, command="run")


@unittest.skipUnless(WITH_MOS, "built without MOS")
class Mos(RigTest):
    def test_keyed_adjustments_and_options_match_the_pose_command(self):
        model = self.file(whole())
        plain = self.pose(model, *BENT, "--method", "mos")
        for keys, flags in (
            ({"adjustments": [{"joints": "low*", "bulge": growing(0, 2)}]}, "--bulge lower=1"),
            ({"adjustments": [{"twist": 30}, {"joints": ["upper"], "twist": growing(0, 80)}]},
             "--twist 30 --twist upper=40"),
            ({"adjustments": [{"scale": growing(1, 2), "slide": 0.1}]}, "--scale 1.5 --slide 0.1"),
            ({"adjustments": [{"scale": [1, 2, 3]}]}, "--scale 1,2,3"),
            ({"spacing": 0.5}, "--spacing 0.5"),
            ({"literal": True}, "--literal"),
        ):
            with self.subTest(flags):
                expected = self.pose(model, *BENT, "--method", "mos", *flags.split())
                self.assertNotEqual(expected, plain)
                self.assert_points(self.run_on(model, {"module": "mos", **keys}, *BENT), expected,
                                   1e-5)

    def test_own_controls_move_by_keys_on_a_model_with_no_skeleton(self):
        model = self.write("strip.obj", STRIP)
        rest = obj_vectors(model)
        for keys, expected in (
            ({"translation": growing([0, 0, 0], [0, 0, 4])}, [(x, y, 2) for x, y, _ in rest]),
            ({"axis": [1, 0, 0], "degrees": growing(0, 180)}, [(x, 0, y) for x, y, _ in rest]),
            ({"twist": growing(0, 900)}, [(x, 0, y) for x, y, _ in rest]),
            ({"scale": 3, "slide": 1}, [(x + 1, 3 * y, 0) for x, y, _ in rest]),
            ({"slide": 1, "rotation": [0, 0, 1, 1]}, [(x, y + 1, 0) for x, y, _ in rest]),
        ):
            with self.subTest(keys):
                node = {"module": "mos", "controls": [{"position": [x, 0, 0], **keys}
                                                      for x in (0, 2, 4)]}
                self.assert_points(self.run_on(model, node, "--time", 1), expected, 1e-4)

    def test_own_controls_follow_joints_and_slide_along_their_chain(self):
        controls = [{"position": [0, y / 4, 0], "joint": "upper" if y < 4 else "lower",
                     "slide": 0.5} for y in range(9)]
        controls[4]["other_joint"] = "upper"
        found = self.play(whole(), {"module": "mos", "controls": controls}, *BENT)
        self.assert_points(found[:8], [(x, 0.5, z) for x, _, z in tube(0, 0)], 1e-5)
        self.assert_points(found[-8:], [(-1.5, 1 + x, z) for x, _, z in tube(0, 0)], 1e-5)

    def test_joint_twists_choose_the_way_round(self):
        def elbow_turn(node, joint_twists):
            found = self.play(arm, {"module": "mos", **node, "joint_twists": joint_twists})
            x, _, z = found[SIDES * ELBOW_RING]
            return math.degrees(math.atan2(x, z))

        arm = whole()
        arm.nodes[LOWER]["rotation"] = [0, math.sqrt(0.5), 0, -math.sqrt(0.5)]  # 270 about Y.
        controls = [{"position": [0, y / 4, 0], "joint": "upper" if y < 4 else "lower"}
                    for y in range(9)]
        controls[4]["other_joint"] = "upper"
        for node in {}, {"adjustments": [{"slide": 0}]}, {"controls": controls}:
            self.assertAlmostEqual(elbow_turn(node, {}), -45, delta=15)
            self.assertAlmostEqual(elbow_turn(node, {"low*": 250}), 135, delta=25)
            self.assertAlmostEqual(elbow_turn(node, {"upper": -720, "lower": 250}), 135, delta=25)

    def test_a_cage_and_the_distance_settings_decide_the_weights(self):
        model = self.write("strip.obj", STRIP)
        controls = [{"position": [x, y, 0], "translation": [0, 0, x]}
                    for x, y in ((0, 0), (4, 0), (4, 1), (0, 1))]
        for keys, heights in (
            ({"strategy": "catmull-clark", "faces": [[0, 1, 2, 3]]}, (0, 1, 3, 4)),
            ({"strategy": "rbf", "nearest": 1, "sharpness": 2}, (0, 0, 4, 4)),
            ({"strategy": "catmull-clark", "faces": [[0, 1, 2, 3]], "max_influences": 1},
             (0, 0, 4, 4)),
        ):
            found = self.run_on(model, {"module": "mos", "controls": controls, **keys})
            self.assert_points([[found[v][2] for v in (0, 2, 6, 8)]], [heights], 0.01)

    def test_faults_are_named(self):
        def own(**keys):
            return {"module": "mos", "controls": [{"position": [0, 0, 0], **keys}]}

        mos = {"module": "mos"}
        self.assert_faults(
            self.file(whole()),
            ("adjustments[0]: 'hip' matches no joint", {**mos, "adjustments": [{"joints": "hip"}]}),
            ("adjustments[1]: unknown key 'buldge'", {**mos, "adjustments": [{}, {"buldge": 1}]}),
            ("joint_twists: 'hip' matches no joint", {**mos, "joint_twists": {"hip": 1}}),
            ("'joint_twists' takes an object", {**mos, "joint_twists": [1]}),
            ("'joint_twists' needs a control with", {**own(), "joint_twists": {"upper": 1}}),
            ("needs 1 or 3", {**mos, "adjustments": [{"scale": [1, 2]}]}),
            ("'nearest' needs the strategy", {**mos, "nearest": 3}),
            ("'closed' needs 'controls'", {**mos, "closed": True}),
            ("'spacing' is not for use with 'controls'", {**own(), "spacing": 1}),
            ("'*er' matches 2 joints", own(joint="*er")),
            ("'degrees' is for a control with no 'joint'", own(joint="upper", degrees=3)),
            ("'knuckle' needs 'other_joint'", own(joint="upper", knuckle=1)),
            ("cage", {**own(), "faces": [[0, 1, 2]]}),
        )


class Falloffs(RigTest):
    def test_each_option_gives_its_weights(self):
        model = self.write("strip.obj", STRIP)
        marked = {"focal": {"points": [0, 1]}, "falloff": {"points": list(range(2, 8))}}
        for region, expected in (
            (marked, (1, 0.75, 0.5, 0.25, 0)),
            ({**marked, "shaping": [0, 0, 1]}, (1, 0.5, 0, 0, 0)),
            ({**marked, "min_weight": 0.2, "max_weight": 0.6}, (0.6, 0.5, 0.4, 0.3, 0)),
            ({**marked, "offsets": {"points": [2, 8], "values": 0.1},
              "overrides": {"points": [0, 4], "values": [0, 0.9]}}, (0, 0.85, 0.9, 0.25, 0.1)),
            ({"focal": {"points": [0, 1]}}, (1, 0.75, 0.5, 0.25, 0)),
            ({"control": [4, 0, 1], "metric": "edges"}, (1 / 5, 2 / 5, 3 / 5, 4 / 5, 1)),
        ):
            with self.subTest(region):
                found = self.run_on(model, {**LIFT, "weights": region})
                self.assert_points([[z for _, _, z in found[::2]]], [expected], 1e-3)
        self.assert_faults(
            model,
            ("needs 2 or more", {**LIFT, "weights": {**marked, "shaping": [1]}}),
            ("weights.offsets: 'values' is missing",
             {**LIFT, "weights": {**marked, "offsets": {"points": [1]}}}),
            ("overrides",
             {**LIFT, "weights": {**marked, "overrides": {"points": [99], "values": 1}}}),
        )


class Channels(RigTest):
    def test_vertex_colours_paint_a_region(self):
        arm = whole()
        colours = [(y / 2, 1 - y / 2, 0.25, y / 4) for _, y, _ in tube()]
        arm.json["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = arm.accessor(colours)
        for c, name in enumerate(("red", "green", "blue", "alpha")):
            self.assert_points(self.play(arm, {**LIFT, "weights": {"channel": name}}),
                               [(x, y, z + rgba[c]) for (x, y, z), rgba in zip(tube(), colours)],
                               1e-5)
        self.assert_faults(self.file(whole()),
                           ("no vertex colours", {**LIFT, "mask": {"channel": "red"}}),
                           ("'channel' is 'pink'", {**LIFT, "mask": {"channel": "pink"}}))


class Guidance(RigTest):
    def test_a_rig_in_world_space_takes_the_places_that_info_lists(self):
        arm = whole()
        arm.nodes[0] |= {"translation": [5, 0, 0], "scale": [100] * 3, "rotation": [1, 0, 0, 0]}
        model = self.file(arm)
        lines = self.succeed("info", model, "--joints").stdout.splitlines()
        (place,) = [[float(x) for x in line.split()[:3]] for line in lines if "  lower" in line]
        self.assertEqual(place, [5, -100, 0])
        lift = {**LIFT, "local": True, "weights": {"center": place, "radius": 23}}
        self.assertIn('add "space": "world"', self.succeed(
            "run", self.rig({"module": "skin"}, lift), model, "-o", self.out).stderr)
        expected = [(x, y, z + (v // SIDES == ELBOW_RING))
                    for v, (x, y, z) in enumerate(self.pose(model, *BENT))]
        for skin in {"module": "skin"}, {"module": "skin", "automatic": True}:
            rig = self.write("world.json", json.dumps(
                {"deform_rig": 1, "space": "world", "nodes": [skin, lift]}))
            self.assertEqual(self.succeed("run", rig, model, *BENT, "-o", self.out).stderr, "")
            found = obj_vectors(self.out)
            self.assert_points([p[2:] for p in found], [p[2:] for p in expected], 0.01)
            self.assert_points(found[-SIDES:], expected[-SIDES:], 0.01)

    def test_only_a_region_that_misses_gets_a_warning(self):
        for region, words in (
            ({"center": [0, 3, 1], "radius": 1, "feather": 0.2}, "nearest is at [0, 2, 0.22]"),
            ({"center": [0, 3, 1], "radius": 1, "feather": 0.3}, None),
            ({"min": [-1, -2, 1], "max": [1, -1, 2]}, "nearest is at [0, 0, 0.22]"),
            ({"min": [-1, -1, -1], "max": [1, 0.1, 1]}, None),
            ({"part": "Leg"}, "no mesh node is named 'Leg'"),
            ({"part": "Arm"}, None),
        ):
            rig = self.rig({**LIFT, "weights": region})
            said = self.succeed("run", rig, self.file(whole()), "-o", self.out).stderr
            self.assertTrue(words in said if words else not said, (region, said))


class Drivers(RigTest):
    def test_a_deformer_drives_a_cage(self):
        model = self.write("strip.obj", STRIP)
        wrap = {"module": "wrap", "cage": "strip.obj", "level": 1}
        driver = {"module": "cluster", "translation": growing([0, 0, 0], [0, 0, 6])}
        self.assert_points(self.run_on(model, {**wrap, "driver": driver}, "--time", 1),
                           [(x, y, 3) for x, y, _ in obj_vectors(model)], 1e-4)
        self.assert_faults(
            model,
            ("driver: 'module' is 'morph'", {**wrap, "driver": {"module": "morph"}}),
            ("driver: 'weight' is not for a driver", {**wrap, "driver": {**LIFT, "weight": 2}}),
        )


@unittest.skipUnless(os.environ.get("DEFORM_WITH_WARP", "1") == "1", "built without the warp")
class Warp(RigTest):
    def test_the_rigidity_is_keyed(self):
        model = self.write("quad.obj", quad_obj())
        self.write("map.png", disc_png())
        warp = {"module": "warp", "rigidity": "map.png", "levels": "grid", "grid": 65,
                "strength": growing(0, 1)}
        rig = self.rig({"module": "cluster", "scale": [1.5, 1, 1]}, warp)
        self.succeed("run", rig, model, "--frames", "0:2", "--fps", 1, "-o", self.folder / "#.txt")
        removed = [strain_removed(read_points(self.folder / f"{n}.txt"), 1.5) for n in range(3)]
        self.assert_points([removed], [(0, 0.5, 1)], 0.2)
        self.assert_faults(model, ("needs the 'levels' grid", {**warp, "levels": "both"}),
                           ("from 0 to 1", {**warp, "strength": 2}))

    def test_a_disc_stays_rigid_under_an_earlier_node(self):
        model = self.write("quad.obj", quad_obj())
        rigidity = self.write("map.png", disc_png())
        warp = {"module": "warp", "rigidity": "map.png", "grid": 65}
        rig = self.rig({"module": "cluster", "scale": growing([1, 1, 1], [2, 1, 1])}, warp)
        text, picture = self.folder / "out.txt", self.folder / "out.png"
        self.succeed("run", rig, model, "--time", 1, "-o", text)
        self.assertGreater(strain_removed(read_points(text), 1.5), 0.8)
        self.succeed("run", rig, model, "--time", 1, "--size", "64x48", "-o", picture)
        self.assertEqual(png_size(picture), (64, 48))
        self.assertIn("would be lost", run("run", rig, model, "-o", rigidity).stderr)
        self.assert_faults(model, ("a second warp", warp, warp), ("grid", {**warp, "grid": [5, 6]}),
                           ("'rigidity': ", {**warp, "rigidity": "quad.obj"}))
        self.assert_faults(self.write("strip.obj", STRIP), ("no texture coordinates", warp))

    def test_a_mesh_gets_corrected_uvs(self):
        model = self.write("sheet.obj", sheet_obj(1))
        self.write("map.png", disc_png())
        wide = {"module": "cluster", "scale": [1.4, 1, 1]}
        for keys, low, high in ({}, 0, 0.06), ({"levels": "grid", "grid": 5}, 0.39, 0.41):
            rig = self.rig(wide, {"module": "warp", "rigidity": "map.png", **keys})
            self.succeed("run", rig, model, "-o", self.out)
            self.assertTrue(low < strain(read_obj(self.out)) < high)


if __name__ == "__main__":
    main()
