"""One character is one binding, however its file cuts it into primitives and skins."""

import struct

from arm_harness import BENT, HALF, METHODS, ArmTest
from arms import (ELBOW_RING, IDENTITY, LOWER, SIDES, UPPER, Arm, about_z, bent, cut, moved,
                  product, scaling, tube, two_materials, two_skins, whole)
from gltf_maker import translation
from harness import ROOT, main, text_rows


class Seams(ArmTest):
    def assert_like_the_whole(self, make_cut, change=lambda arm: arm):
        expected = dict(self.all_poses(change(whole()), *BENT))
        for way, points in self.all_poses(change(make_cut()), *BENT):
            with self.subTest(way):
                self.assert_points(points, cut(expected[way]), 2e-3)
                self.assert_shut(points)

    def test_two_materials_give_what_one_primitive_gives(self):
        self.assert_like_the_whole(two_materials)

    def test_so_they_do_when_a_joint_scales(self):
        def scale_the_elbow(arm):
            arm.nodes[LOWER]["scale"] = [1.5, 1.25, 1.5]
            return arm
        self.assert_like_the_whole(two_materials, scale_the_elbow)

    def test_so_do_two_skins_in_spaces_of_their_own(self):
        self.assert_like_the_whole(two_skins)
        expected = cut([bent(point) for point in tube()])
        self.assert_points(self.pose(self.file(two_skins()), *BENT), expected, 5e-6)

    def test_a_morph_is_in_its_parts_own_space(self):
        arm = two_skins()
        forearm = arm.json["meshes"][1]
        forearm["weights"] = [0.5]
        forearm["primitives"][0]["targets"] = [{"POSITION": arm.accessor([(0.1, 0, 0)] * HALF)}]
        expected = [bent((x - 0.2, y, z), min(1, 2 * y - 1.5)) for x, y, z in tube(ELBOW_RING)]
        self.assert_points(self.pose(self.file(arm), *BENT)[HALF:], expected, 5e-6)

    def test_a_skin_gains_the_joints_that_its_part_needs(self):
        """The skins have no joint in common, and the file's own pose is not the bind pose."""
        for own_angle in (0, 40):
            arm = Arm()
            arm.nodes[LOWER]["rotation"] = about_z(own_angle)
            arm.show("Sleeve", arm.add_skin([UPPER]), arm.piece(tube(0, ELBOW_RING), (0, 0)))
            arm.show("Forearm", arm.add_skin([LOWER]), arm.piece(tube(ELBOW_RING), (0, 0)))
            arm.json["skins"][1]["skeleton"] = LOWER
            expected = cut(self.pose(self.bind(whole()), *BENT))
            self.assert_points(self.pose(self.bind(arm), *BENT), expected, 2e-3)
            skins = self.document["skins"]
            self.assertEqual([(skin["joints"], "skeleton" in skin) for skin in skins],
                             [([UPPER, LOWER], False), ([LOWER, UPPER], False)])
            self.assertRegex(self.report, r"added +2 joints")

    def test_skins_that_were_bound_in_different_poses_each_keep_theirs(self):
        arm = whole()
        arm.binds[LOWER] = translation(0, -1.5, 0)
        arm.show("Other", arm.add_skin(), arm.piece(tube(14), share=lambda point: 1))
        expected = [bent((x, y - 0.5, z), 1) for x, y, z in tube(14)]
        for method in METHODS[:3]:
            points = self.pose(self.file(arm), "--method", method, *BENT)
            self.assert_points(points[len(tube()):], expected, 1e-5)
        self.assert_points(self.pose(self.bind(arm), *BENT)[-SIDES:], expected[-SIDES:], 0.05)
        self.assertIn("to 2 skeletons", self.report)

    def copied(self, elbow_height):
        """A second arm with the same mesh hangs from the first one's elbow, and does not bend."""
        arm = whole()
        upper = arm.joint("upper2", LOWER, [0, 0, 5], IDENTITY)
        lower = arm.joint("lower2", upper, [0, elbow_height, 0], translation(0, -elbow_height, 0))
        return arm.show("Copy", arm.add_skin((upper, lower)), mesh=0)

    def test_copies_of_a_character_stay_apart(self):
        expected = dict(self.all_poses(whole(), *BENT))
        carried = [(-y, x + 1, z + 5) for x, y, z in tube()]
        for way, points in self.all_poses(self.copied(1), *BENT):
            with self.subTest(way):
                self.assert_points(points[:len(carried)], expected[way], 0.02)
                self.assert_points(points[len(carried):], carried, 1e-4)
        self.assertEqual(len(self.document["meshes"]), 1)

    def test_a_shared_mesh_is_copied_if_its_skins_need_different_weights(self):
        expected = self.pose(self.bind(whole()), *BENT)
        self.assert_points(self.pose(self.bind(self.copied(0.5)), *BENT)[:len(expected)], expected)
        nodes = self.document["nodes"]
        self.assertEqual([node["mesh"] for node in nodes if "mesh" in node], [0, 1])

    def test_a_mesh_without_a_skin_stays_on_its_node(self):
        arm = whole()
        prop = arm.piece(tube(0, 1))
        del prop["attributes"]["JOINTS_0"], prop["attributes"]["WEIGHTS_0"]
        holder = arm.joint("Prop", LOWER, [3, 0, 0], None)
        arm.nodes[holder]["mesh"] = arm.add("meshes", {"primitives": [prop]})
        for way, points in self.all_poses(arm, *BENT):
            with self.subTest(way):
                self.assert_points(points[len(tube()):], [(-y, x + 4, z) for x, y, z in tube(0, 1)],
                                   1e-5)


class Scale(ArmTest):
    """To 1e-3 of the arm's length of 2."""

    MATRICES = [scaling(1e-3, 1e-3, 1e-3), scaling(500, 500, 500), scaling(-1, 1, 1),
                scaling(-8, -8, -8)]

    def test_a_scale_or_mirror_above_the_rig(self):
        expected = dict(self.all_poses(two_skins(), *BENT))
        for matrix in self.MATRICES:
            arm = two_skins()
            arm.nodes[0]["scale"] = matrix[:11:5]
            for way, points in self.all_poses(arm, *BENT):
                with self.subTest(way, scale=matrix[0]):
                    self.assert_points(points, [moved(matrix, point) for point in expected[way]],
                                       2e-3 * abs(matrix[0]))

    def test_a_scale_or_mirror_inside_the_inverse_binds(self):
        """As quantising a mesh leaves it."""
        expected = dict(self.all_poses(whole(), *BENT))
        for matrix in self.MATRICES:
            arm = Arm()
            placement = product(translation(-0.2, 0, -0.2), matrix)
            unplacing = product(scaling(*(1 / x for x in matrix[:11:5])), translation(0.2, 0, 0.2))
            arm.show("Arm", arm.add_skin(placement=placement), arm.piece(tube(), (0, 1), unplacing))
            for way, points in self.all_poses(arm, *BENT):
                with self.subTest(way, scale=matrix[0]):
                    self.assert_points(points, expected[way], 2e-3)


class Placeholders(ArmTest):
    def with_wrist(self, bind):
        arm = Arm()
        wrist = arm.joint("wrist", LOWER, [0, 0.6, 0], bind)
        return arm.show("Arm", arm.add_skin((UPPER, LOWER, wrist)), arm.piece(tube()))

    def written_bind(self, skin, joint):
        accessor = self.document["accessors"][self.document["skins"][skin]["inverseBindMatrices"]]
        start = self.document["bufferViews"][accessor["bufferView"]]["byteOffset"]
        return struct.unpack_from("<16f", self.binary, start + 64 * joint)

    def test_the_files_own_pose_does_not_move(self):
        for placeholder in (IDENTITY, (0,) * 16):
            for way, points in self.automatic_poses(self.with_wrist(placeholder)):
                with self.subTest(way):
                    self.assert_points(points, tube(), 1e-5)
            self.assertRegex(self.report, r"mended binds +1 joint: wrist\n")
            self.assert_points([self.written_bind(0, 2)], [translation(0, -1.6, 0)])

    def test_the_nodes_need_not_be_in_the_bind_pose(self):
        arm = self.with_wrist(IDENTITY)
        arm.nodes[UPPER] |= {"rotation": about_z(25), "translation": [1, 2, 3]}
        arm.nodes[LOWER]["rotation"] = about_z(50)
        self.bind(arm)
        self.assertRegex(self.report, r"mended binds +1 joint: wrist\n")
        self.assert_points([self.written_bind(0, 2)], [translation(0, -1.6, 0)])

    def test_a_root_away_from_the_origin_is_mended(self):
        arm = Arm()
        arm.nodes[UPPER]["translation"] = [0, 0.25, 0]
        arm.nodes[LOWER]["translation"] = [0, 0.75, 0]
        self.bind(arm.show("Arm", arm.add_skin(), arm.piece(tube())))
        self.assert_points([self.written_bind(0, 0)], [translation(0, -0.25, 0)])

    def test_a_real_joint_at_the_origin_is_left_alone_in_any_pose(self):
        for upper, lower in (({}, {}), ({"rotation": about_z(30)}, {"rotation": about_z(60)}),
                             ({}, {"translation": [0.1, 0.7, 0]}),
                             ({"translation": [4, 0, 0]}, {"translation": [0, 0.8, 0]})):
            arm = whole()
            arm.nodes[UPPER] |= upper
            arm.nodes[LOWER] |= lower
            self.bind(arm)
            self.assertNotIn("mended", self.report, (upper, lower))

    def test_another_skins_matrix_is_better_than_the_nodes(self):
        arm = Arm()
        arm.nodes[LOWER]["rotation"] = about_z(50)
        arm.binds[LOWER] = IDENTITY
        clavicle = arm.joint("clavicle", UPPER, [0, 0.25, 0], translation(0, -0.25, 0))
        arm.show("Sleeve", arm.add_skin((UPPER, LOWER, clavicle)), arm.piece(tube(0, ELBOW_RING)))
        arm.binds[LOWER] = translation(0, -1, 0)
        arm.show("Forearm", arm.add_skin((UPPER, LOWER, clavicle)), arm.piece(tube(ELBOW_RING)))
        self.assert_shut(self.pose(self.bind(arm), *BENT))
        self.assert_points([self.written_bind(0, 1)], [translation(0, -1, 0)])

    def test_skins_that_are_each_sure_of_other_joints_are_one_skeleton(self):
        """Each has placeholders for all joints but one, and the file's own pose is bent."""
        arm = Arm()
        arm.nodes[UPPER]["translation"] = [0, 0.25, 0]
        arm.nodes[LOWER] |= {"translation": [0, 0.75, 0], "rotation": about_z(50)}
        arm.binds = {UPPER: translation(0, -0.25, 0), LOWER: IDENTITY}
        arm.show("Sleeve", arm.add_skin(), arm.piece(tube(0, ELBOW_RING)))
        arm.binds = {UPPER: IDENTITY, LOWER: translation(0, -1, 0)}
        arm.show("Forearm", arm.add_skin(), arm.piece(tube(ELBOW_RING)))
        self.assert_shut(self.pose(self.bind(arm), *BENT))
        self.assert_points([self.written_bind(0, 1), self.written_bind(1, 0)],
                           [translation(0, -1, 0), translation(0, -0.25, 0)])

    def quantized(self, arm, *skins):
        """As gltfpack does it, to real matrices and placeholders alike."""
        placement = product(translation(-0.25, -1, -0.25), scaling(*[2 ** -13] * 3))
        for joints, points in skins:
            piece = arm.piece(points)
            steps = [[round(2 ** 13 * x) for x in moved(translation(0.25, 1, 0.25), point)]
                     for point in points]
            piece["attributes"]["POSITION"] = arm.accessor(steps, "H")
            arm.show("Part", arm.add_skin(joints, placement), piece)
        return arm

    def test_quantising_does_not_hide_one(self):
        for lift, angle in ((0, 0), (0.25, 0), (0.25, 30)):
            def make(is_sound):
                arm = Arm()
                arm.nodes[0]["scale"] = [3, 3, 3]
                arm.nodes[UPPER] |= {"translation": [0, lift, 0], "rotation": about_z(angle)}
                arm.nodes[LOWER]["translation"] = [0, 1 - lift, 0]
                arm.binds[UPPER] = translation(0, -lift, 0)
                wrist = arm.joint("wrist", LOWER, [0, 0.6, 0], translation(0, -1.6 * is_sound, 0))
                palm = arm.joint("palm", wrist, [0, 0.2, 0], translation(0, -1.8 * is_sound, 0))
                # In a pose, only the second skin's two equal matrices give it away.
                skins = [((UPPER, LOWER, wrist), tube(0, ELBOW_RING)),
                         ((UPPER, LOWER, wrist, palm)[:4 if angle else 3], tube(ELBOW_RING))]
                return self.quantized(arm, *skins)
            expected = dict(self.automatic_poses(make(True), *BENT))
            self.assertNotIn("mended", self.report)
            for way, points in self.automatic_poses(make(False), *BENT):
                with self.subTest(way, lift=lift, angle=angle):
                    self.assert_points(points, expected[way], 5e-3)

    def test_nor_does_it_change_what_counts_as_far(self):
        """The arm's steps count from its corner, which would double its reach."""
        arm = Arm()
        arm.nodes[UPPER]["translation"] = [0, -1, 0]
        arm.nodes[LOWER] |= {"translation": [0, 0.5, 0], "rotation": about_z(30)}
        arm.binds = {UPPER: translation(0, 1, 0), LOWER: translation(0, 0.5, 0)}
        poles = [arm.joint("pole", 0, [x, 0, 0], IDENTITY) for x in (-0.4, 0.4)]
        self.bind(self.quantized(arm, ((UPPER, LOWER, *poles),
                                       [(x, y - 1, z) for x, y, z in tube()])))
        self.assertRegex(self.report, r"mended binds +2 joints")

    def test_a_matrix_that_painted_weights_use_is_taken_at_its_word(self):
        arm = Arm()
        wrist = arm.joint("wrist", LOWER, [0, 0.6, 0], IDENTITY)
        arm.show("Glove", arm.add_skin((UPPER, LOWER, wrist)),
                 arm.piece(tube(0, 1), (0, 2), share=lambda point: 1))
        expected = [(x, y + 1.6, z) for x, y, z in tube(0, 1)]
        self.assert_points(self.pose(self.file(arm)), expected)
        self.assert_points(self.pose(self.bind(arm, "--keep", "Glove")), expected)


class Cooking(ArmTest):
    def cook(self, arm, *flags):
        cooked = self.folder / "arm.deform"
        self.succeed("cook", self.file(arm), *flags, "-o", cooked)
        return cooked

    def test_a_skeleton_is_one_record_that_poses_alike(self):
        mended = Placeholders.with_wrist(self, IDENTITY)
        for arm, part_count in ((two_skins(), 2), (mended, 1)):
            for method in METHODS:
                cooked = self.cook(arm, "--method", method)
                self.assertRegex(self.succeed("info", cooked).stdout,
                                 rf"records +1\n.*\n +0 +{method} figure of {part_count} ")
                self.assertEqual(self.pose(self.file(arm), "--cooked", cooked, *BENT),
                                 self.pose(self.file(arm), "--method", method, *BENT))

    def test_files_from_release_0_1_give_what_they_gave(self):
        """Those have a record for each primitive, on its skin's own joints and placeholders."""
        arm = two_skins()
        wrist = arm.joint("wrist", LOWER, [0, 0.6, 0], IDENTITY)
        arm.nodes[3]["skin"] = arm.add_skin((UPPER, LOWER, wrist))
        for method in {"lbs", "mos"} & set(METHODS):
            fixture = ROOT / "tests/saved/cooked" / f"arm_{method}"
            found = self.pose(self.file(arm), "--cooked", fixture.with_suffix(".deform"), *BENT)
            self.assert_points(found, text_rows(fixture.with_suffix(".txt")), 2e-5)

    def test_it_must_fit_the_model(self):
        cooked = self.cook(two_skins())
        self.assert_refused("among 1 primitives, but was cooked with 2", self.file(whole()),
                            "--cooked", cooked)


if __name__ == "__main__":
    main()
