"""The user's last word on automatic binding: in bind, under MOS, and in rig files."""

import math

from arm_harness import BENT, HALF, WITH_MOS, ArmTest
from arms import ELBOW_RING, LOWER, SIDES, UPPER, Arm, bent, cut, tube, two_materials, two_skins
from gltf_maker import translation
from harness import main

REST = cut(tube())
TURNED = [bent(point, 1) for point in REST]


def flags_of(keys):
    for key, value in keys.items():
        values = [f"{a}={b}" for a, b in value.items()] if key == "pin" else value
        for text in [values] if isinstance(values, str) else values:
            yield from ("--" + key, text)


class Choices(ArmTest):
    def chosen_poses(self, arm, with_mos=WITH_MOS, **keys):
        flags = list(flags_of(keys))
        yield self.pose(self.bind(arm, *flags), *BENT)
        yield self.play(arm, {"module": "skin", "automatic": True, **keys}, *BENT)
        if with_mos:
            cooked = self.folder / "arm.deform"
            self.succeed("cook", self.file(arm), "--method", "mos", *flags, "-o", cooked)
            yield self.pose(self.file(arm), "--cooked", cooked, *BENT)
            yield self.pose(self.file(arm), "--method", "mos", *flags, *BENT)
            yield self.play(arm, {"module": "mos", **keys}, *BENT)

    def test_joints_are_left_out_or_named_by_wildcards(self):
        for expected, left_out, keys in (
            (REST, "lower", {"exclude": "l?w*"}),
            (TURNED, "upper", {"only": ["*ow*r", "lower"]}),
            (REST, "lower", {"exclude": "*er", "include": "up*"}),
        ):
            for points in self.chosen_poses(two_skins(), **keys):
                self.assert_points(points, expected, 1e-5)
            self.assertRegex(self.report, rf"left out +1 joint: {left_out}\n")

    def test_a_question_mark_is_one_character_and_a_nameless_joint_has_its_node(self):
        arm = two_materials()
        arm.nodes[LOWER]["name"] = "前腕"
        self.assert_points(self.pose(self.bind(arm, "--exclude", "??"), *BENT), REST)
        del arm.nodes[LOWER]["name"]
        self.assert_points(self.pose(self.bind(arm, "--exclude", "nodes[2]"), *BENT), REST)

    def test_a_joint_is_forced_in(self):
        arm = Arm()
        target = arm.joint("target", 0, [0.5, 2, 0], translation(-0.5, -2, 0))
        arm.show("Arm", arm.add_skin((UPPER, LOWER, target)), arm.piece(tube()))
        self.bind(arm)
        self.assertRegex(self.report, r"left out +1 joint: target\n")
        self.bind(arm, "--include", "target")
        self.assertRegex(self.report, r"left out +0 joints\n")

    def test_a_part_is_pinned_by_its_node_mesh_or_material(self):
        for arm, name in ((two_skins(), "Fore*m"), (two_skins(), "ForearmMesh"),
                          (two_materials(), "Skin")):
            for points in self.chosen_poses(arm, pin={name: "lower"}):
                self.assert_points(points[HALF:], TURNED[HALF:], 1e-5)
                self.assert_points(points[:SIDES], REST[:SIDES], 0.05)
                self.assert_shut(points)
            self.assertRegex(self.report, r"pinned +1 part\n")

    def painted_oddly(self, share_of_sleeve):
        arm = Arm()
        arm.show("Sleeve", arm.add_skin(), arm.piece(tube(0, ELBOW_RING), share=share_of_sleeve))
        return arm.show("Forearm", 0, arm.piece(tube(ELBOW_RING), share=lambda point: 0.125))

    def test_painted_weights_are_kept_and_the_rest_match_them(self):
        arm = self.painted_oddly(lambda point: 1)
        expected = [bent(point, 0.125) for point in tube(ELBOW_RING)]
        for points in self.chosen_poses(arm, with_mos=False, keep="Forearm"):
            self.assert_points(points[HALF:], expected, 1e-5)
            self.assert_points(points[:SIDES], REST[:SIDES], 0.05)
        for points in self.chosen_poses(arm, keep="Forearm"):
            self.assertGreater(math.dist(points[-1], TURNED[-1]), 0.5)
            self.assert_shut(points)

    def test_broken_weights_matter_only_where_they_are_kept(self):
        arm = self.painted_oddly(lambda point: math.nan)
        self.assert_shut(self.pose(self.bind(arm, "--keep", "Forearm"), *BENT))
        if WITH_MOS:
            self.assert_shut(self.pose(self.file(arm), "--method", "mos", "--keep", "Forearm"))
        self.assert_refused("meshes[0]: the weights", self.file(arm), "--keep", "Sleeve",
                            command="bind", output="out.glb")

    def test_pieces_are_made_rigid_or_not(self):
        def stretch(points):
            return max(abs(math.dist(points[0], point) - math.dist(REST[0], rest))
                       for point, rest in zip(points, REST))
        for points in self.chosen_poses(two_skins(), rigid="all"):
            self.assertLess(stretch(points), 1e-5)
        self.assertRegex(self.report, rf"rigid +1 piece \({len(REST)} vertices\)")
        for points in self.chosen_poses(two_skins(), rigid="none"):
            self.assertGreater(stretch(points), 0.3)
        self.assertRegex(self.report, r"rigid +0 pieces")

    def test_islands_are_listed_and_warn_only_if_the_skeleton_misses_the_mesh(self):
        def beside(points):
            return [(x + 3, y, z) for x, y, z in points]
        for body, island_count, warns in ((tube(), 1, False), (beside(tube(4)), 2, True)):
            arm = Arm()
            arm.show("Arm", arm.add_skin(), arm.piece(body), arm.piece(beside(tube(0, 2))))
            result = self.succeed("bind", self.file(arm), "-o", self.folder / "bound.glb")
            self.assertRegex(result.stdout, rf"islands +{island_count} ")
            self.assertEqual("with no bone inside" in result.stderr, warns)

    def test_faults_are_named(self):
        arm = two_skins()
        bare = arm.piece(tube(0, 1))
        del bare["attributes"]["JOINTS_0"], bare["attributes"]["WEIGHTS_0"]
        model = self.file(arm.show("Bare", 0, bare))
        for words, *flags in (
            ("--exclude: 'wing*' matches no joint", "--exclude", "lower", "--exclude", "wing*"),
            ("--only: 'Lower' matches no joint", "--only", "Lower"),
            ("--include: 'rig' matches no joint", "--include", "rig"),
            ("--exclude: no joint is left to take weight in the skeleton of 'upper'",
             "--exclude", "*"),
            ("--keep: 'Hat' matches the node, mesh or material of no", "--keep", "Hat"),
            ("--keep: 'Bare' matches a part of meshes[2] that has no weights", "--keep", "Bare"),
            ("--pin: 'Hat' matches the node", "--pin", "Hat=upper"),
            ("--pin: 'head' matches no joint", "--pin", "Sleeve=head"),
            ("matches both 'upper' and 'lower'", "--pin", "Sleeve=*"),
            ("'Sleeve' is not PARTS=JOINT", "--pin", "Sleeve"),
            ("'some' is not one of auto, none, all", "--rigid", "some"),
        ):
            self.assert_refused(words, model, *flags, command="bind", output="out.glb")
            if WITH_MOS:
                self.assert_refused(words, model, "--method", "mos", *flags)
        self.assert_refused("--rigid all needs --method surface", model, "--rigid", "all",
                            "--method", "containment", command="bind", output="out.glb")
        self.assert_refused("--keep needs --method mos", model, "--keep", "Sleeve")
        self.assert_refused("'wing' matches no joint", model, "--only", "wing", command="compare",
                            output="out.png")

    def test_faults_in_rig_files_are_named(self):
        model = self.file(two_skins())
        for words, node in (
            ("nodes[0]: 'only': 'wing' matches no joint", '"automatic": true, "only": "wing"'),
            ("needs 'automatic'", '"exclude": "lower"'),
            ("'keep' holds something that is not a name", '"automatic": true, "keep": [1]'),
            ("'pin' is not an object", '"automatic": true, "pin": ["Sleeve"]'),
        ):
            text = '{"deform_rig": 1, "nodes": [{"module": "dqs", %s}]}' % node
            self.assert_refused(words, self.write("rig.json", text), model, command="run")


if __name__ == "__main__":
    main()
