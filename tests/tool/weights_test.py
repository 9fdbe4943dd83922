"""The distance, falloff and bind commands, on generated models."""

import math

from gltf_maker import Gltf, translation
from harness import ToolTest, main, png_size, read_glb, text_rows

STRIP = "".join(f"v {x} {y} 0\n" for y in (0, 1) for x in range(9))
STRIP += "".join(f"f {i} {i + 1} {i + 10} {i + 9}\n" for i in range(1, 9)) + "v 4 4 3\n"


class Fields(ToolTest):
    def setUp(self):
        super().setUp()
        self.mesh = self.write("strip.obj", STRIP)

    def rows(self, command, *arguments):
        self.succeed(command, self.mesh, *arguments, "-o", self.folder / "out.txt")
        return text_rows(self.folder / "out.txt")

    def test_distance_has_a_line_for_each_vertex(self):
        for metric, (across, loose) in {
            "surface": (math.hypot(3, 1), math.inf),
            "edges": (4, math.inf),
            "space": (math.hypot(3, 1), math.hypot(4, 4, 3)),
        }.items():
            rows = self.rows("distance", "--from", 0, "--metric", metric)
            self.assertEqual(len(rows), 19)
            self.assertAlmostEqual(rows[12][0], across, 5)
            self.assertAlmostEqual(rows[18][0], loose, 5)
        self.assert_points(self.rows("distance", "--from", "0,7-8")[5:7], [[2], [1]])

    def test_every_way_to_mark_the_same_regions(self):
        listed = self.write("list.txt", "1-3\r\n10 11 12\r\n".encode("utf-16"))
        for option, region in [
            ("--falloff", "1-3,10-12"),
            ("--falloff", f"file:{listed}"),
            ("--falloff", "sphere:0,0.5,0,3.5"),
            ("--falloff", "box:3,1,0,0,0,0"),
            ("--falloff", "capsule:0,0,0,0,1,0,3"),
            ("--unaffected", "4-8,13-18"),
        ]:
            rows = self.rows("falloff", "--focal", 0, "--focal", 9, option, region)
            self.assert_points(rows[:6], [[1], [0.75], [0.5], [0.25], [0], [0]], 1e-5)

    def test_each_deformation_has_its_own_options_and_column(self):
        rows = self.rows(
            "falloff", "--focal", "0,9", "--falloff", "1-3,10-12", "--curve", "0,0.1,1",
            "--next", "--focal", "4,13", "--max", 0.5, "--offset", "2=0.25", "--set", "4=0.2",
            "--blend", "anchor")
        self.assert_points(
            rows[1:5], [[0.55, 0, 0.45], [0.1, 0.25, 0.65], [0.05, 0, 0.95], [0, 0.2, 0.8]], 1e-5)

    def test_pictures(self):
        for arguments in (["distance", "--from", 0], ["falloff", "--falloff", "2-6,11-15"],
                          ["falloff", "--focal", "0,9", "--next", "--focal", "8,17"]):
            self.succeed(*arguments, self.mesh, "--size", "64x48", "-o", self.folder / "a.png")
            self.assertEqual(png_size(self.folder / "a.png"), (64, 48))

    def test_faults(self):
        for words, command, *arguments in [
            ("vertex 19 is out of range", "distance", "--from", 19),
            ("'-1' is not a vertex", "distance", "--from", -1),
            ("--from VERTEX is missing", "distance"),
            ("no vertex is marked", "falloff"),
            ("holds no vertex", "falloff", "--focal", "sphere:50,0,0,1"),
            ("sphere:X,Y,Z,R", "falloff", "--focal", "sphere:1,2"),
            ("control: needed", "falloff", "--falloff", "all"),
            ("deformation 2: --max", "falloff", "--focal", 0, "--next", "--focal", 1, "--max", 2),
            ("--max is given twice", "falloff", "--focal", 0, "--max", 1, "--max", 0.5),
        ]:
            self.assert_refused(words, self.mesh, *arguments, command=command, output="out.txt")

    def test_the_example_program(self):
        text = self.succeed(program="example-weights").stdout
        self.assertIn("falloff: 1.00 0.75 0.50 0.25 0.00", text)
        self.assertRegex(text, r"second joint: 0 .* 12[78] .* 255\n")


class Binding(ToolTest):
    def limb(self):
        """A square tube along X, with broken weights, whose second joint is raised by 10."""
        ring = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
        model = Gltf([(x, y, z) for x in range(17) for y, z in ring])
        sides = [(v, v - v % 4 + (v + 1) % 4) for v in range(64)]
        corners = [[i] for a, b in sides for i in (a, b, b + 4, a, b + 4, a + 4)]
        model.primitive["indices"] = model.accessor(corners, "B")
        model.skin([{"children": [2]}, {"translation": [8, 10, 0]}], [[(99, math.nan)] * 5] * 68)
        model.json["scenes"][0]["nodes"] = [0, 1]
        model.json["skins"][0]["inverseBindMatrices"] = model.accessor(
            [translation(0, 0, 0), translation(-8, 0, 0)])
        return model

    def test_the_files_weights_are_ignored_and_all_else_is_kept(self):
        model = self.limb().animate("scale", [0, 1], [(1, 1, 1), (2, 2, 2)])
        model.json |= {"materials": [{"name": "Skin", "extras": {"a": [1.5]}}], "extras": 7}
        bound = self.folder / "bound.glb"
        for method in ("surface", "containment", "point-to-line"):
            self.succeed("bind", self.write("a.glb", model.glb()), "--method", method, "-o", bound)
            start, joint, end = self.pose(bound)[::32]
            self.assert_points([start, end], [(0, 1, 1), (16, 11, 1)], 0.05)
            self.assert_points([joint], [(8, 6, 1)], 2.5 if method == "containment" else 0.05)
        document, _ = read_glb(bound)
        for member in ("nodes", "scenes", "materials", "extras", "asset"):
            self.assertEqual(document[member], model.json[member])
        self.assertEqual(document["animations"][0]["name"], "Move")
        self.assertEqual(sorted(document["meshes"][0]["primitives"][0]["attributes"]),
                         ["JOINTS_0", "POSITION", "WEIGHTS_0"])
        self.assertEqual(len(document["accessors"]), len(model.json["accessors"]) - 2)

    def test_one_influence_is_a_hard_step(self):
        source, bound = self.write("a.glb", self.limb().glb()), self.folder / "bound.glb"
        self.succeed("bind", source, "--max-influences", 1, "-o", bound)
        self.assertEqual({y for _, y, _ in self.pose(bound)}, {-1, 1, 9, 11})
        self.succeed("bind", source, "--size", "40x40", "-o", self.folder / "a.png")
        self.assertEqual(png_size(self.folder / "a.png"), (40, 40))

    def test_a_file_without_a_skeleton_is_refused(self):
        self.assert_refused("no skeleton", self.write("a.glb", Gltf().glb()),
                            command="bind", output="out.glb")


if __name__ == "__main__":
    main()
