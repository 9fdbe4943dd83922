"""deform warp, judged from the files that it writes."""

import math
import os
import struct
import unittest

from gltf_maker import Gltf
from harness import ToolTest, main, png_bytes, png_size, run, text_rows

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
# Off the middle, so that a flipped or turned map would miss it.
CENTER = (0.55, 0.4)


def disc_png(center=CENTER, size=128):
    def value(x, y):
        return 255 * (math.dist(((x + 0.5) / size, 1 - (y + 0.5) / size), center) <= 0.2)

    return png_bytes([[(value(x, y),) * 3 for x in range(size)] for y in range(size)])


def quad_obj(scale=1, faces="f 1/1 2/2 3/3 4/4"):
    vertices = "".join(f"v {scale * x} {y} 0\nvt {x} {y}\n" for x, y in SQUARE)
    return f"{vertices}{faces}\n"


def read_points(path):
    return {tuple(map(int, row[:3])): row[3:] for row in text_rows(path)}


def strain_removed(points, scale, cells=64):
    before = after = 0
    for (face, i, j), start in points.items():
        for di, dj in ((1, 0), (0, 1), (1, 1), (1, -1)):
            if math.dist(((i + di / 2) / cells, (j + dj / 2) / cells), CENTER) < 0.2:
                end = points[face, i + di, j + dj]
                now = math.hypot(scale * (end[0] - start[0]), end[1] - start[1])
                before += abs(math.hypot(scale * di, dj) / math.hypot(di, dj) - 1)
                after += abs(now * cells / math.hypot(di, dj) - 1)
    return 1 - after / before


@unittest.skipUnless(os.environ.get("DEFORM_WITH_WARP", "1") == "1", "built without the warp")
class Warp(ToolTest):
    def setUp(self):
        super().setUp()
        self.rest = self.write("rest.obj", quad_obj())
        self.map = ("--rigidity", self.write("map.png", disc_png()))
        self.text = self.folder / "out.txt"

    def posed(self, scale):
        return ("--posed", self.write("posed.obj", quad_obj(scale)))

    def stretching_gltf(self):
        gltf = Gltf([(x, y, 0) for x, y in SQUARE])
        gltf.attributes["TEXCOORD_0"] = gltf.accessor([(x, 1 - y) for x, y in SQUARE])
        gltf.primitive["indices"] = gltf.accessor([[k] for k in (0, 1, 2, 0, 2, 3)], "H")
        return self.write("quad.glb", gltf.animate("scale", [0, 1], [(1, 1, 1), (2, 1, 1)]).glb())

    def test_a_disc_loses_its_strain(self):
        for scale in (1.5, 0.7):
            result = self.succeed("warp", self.rest, *self.posed(scale), *self.map, "-o", self.text)
            points = read_points(self.text)
            self.assertEqual(len(points), 65 * 65)
            self.assertGreater(strain_removed(points, scale), 0.9)
            self.assertIn(f"{abs(scale - 1) * 100:.2f}% plain", result.stdout)

    def test_the_printed_error_is_that_of_the_fitted_text(self):
        common = ("warp", self.rest, *self.posed(1.5), *self.map, "--grid", "33x17")
        self.succeed(*common, "-o", self.text)
        dense = read_points(self.text)
        for options, limit in ((("--fit", "7x5"), 1e-4), (("--max-error", 1e-6), 1e-6)):
            printed = self.succeed(*common, *options, "-o", self.text).stdout
            fitted = read_points(self.text)
            error = sum(math.dist(dense[key], fitted[key]) ** 2 for key in dense) / (33 * 17)
            self.assertTrue(limit / 100 < error <= limit, error)
            stated = float(printed.split("squared error ")[1].split(",")[0])
            self.assertAlmostEqual(stated / error, 1, delta=0.02)

    def test_a_shared_edge_reads_the_same_from_both_faces(self):
        def pair(scale):
            places = [(x, y) for y in (0, 1) for x in (0, 1, 2)]
            vertices = "".join(f"v {x} {scale * y} 0\nvt {x / 2} {y}\n" for x, y in places)
            return vertices + "f 1/1 2/2 5/5 4/4\nf 5/5 2/2 3/3 6/6\nf 3/3 6/6 2/2\n"

        files = (self.write("a.obj", pair(1)), "--posed", self.write("b.obj", pair(1.5)))
        for fit in ((), ("--fit", 6)):
            result = self.succeed("warp", *files, *self.map, "--grid", 17, *fit, "-o", self.text)
            self.assertIn("levels: grid", result.stdout)
            points = read_points(self.text)
            self.assertEqual({face for face, _, _ in points}, {0, 1, 2})
            self.assertGreater(abs(points[0, 16, 4][1] - 0.25), 0.02)
            for k in range(17):
                self.assertAlmostEqual(points[0, 16, k][1], 1 - points[1, 16 - k, 0][0], 12)

    def test_a_gltf_clip_gives_frames_and_a_saved_clip(self):
        common = ("warp", self.stretching_gltf(), "--clip", "Move", *self.map)
        result = self.succeed(*common, "--frames", "0:2", "--fps", 4, "-o", self.folder / "f#.txt")
        self.assertIn("(3/3)", result.stderr)
        self.assertEqual(read_points(self.folder / "f0.txt")[0, 16, 24], [0.25, 0.375])
        self.assertGreater(strain_removed(read_points(self.folder / "f2.txt"), 1.5), 0.9)
        saved = self.folder / "clip.deform"
        result = self.succeed(*common, "--fps", 5, "--max-error", 1e-6, "-o", saved)
        self.assertLess(float(result.stdout.split("squared error ")[1].split(",")[0]), 1.1e-6)
        data = saved.read_bytes()
        self.assertEqual(struct.unpack_from("<2I", data, data.index(b"GRID") + 16), (6, 1))
        described = self.succeed("info", saved).stdout
        self.assertIn("warp clip", described)
        self.assertIn("1 by loading", described)

    def test_a_frame_does_not_replace_the_map(self):
        kept = self.write("f0.png", disc_png())
        result = run("warp", self.stretching_gltf(), "--clip", 0, "--frames", "0:0",
                     "--rigidity", kept, "-o", self.folder / "f#.png")
        self.assertIn("would be lost", result.stderr)
        self.assertEqual(kept.read_bytes(), disc_png())

    def test_the_picture_has_six_panels(self):
        picture = self.folder / "out.png"
        self.succeed("warp", self.rest, *self.posed(1.5), *self.map, "--texture", self.map[1],
                     "--size", "64x48", "-o", picture)
        self.assertEqual(png_size(picture), (192, 96))

    def test_refusals(self):
        fine = (self.rest, *self.posed(2), *self.map)
        bare = self.write("bare.obj", quad_obj(faces="f 1 2 3 4"))
        more = self.write("more.obj", quad_obj() + "v 0 0 1\n")
        for words, arguments in (
            ("--rigidity", fine[:3]),
            ("--posed or --clip", (self.rest, *self.map)),
            ("texture coordinates", (bare, *fine[1:])),
            ("5 vertices", (self.rest, "--posed", more, *self.map)),
            ("bare.obj", (*fine[:4], bare)),
            ("--grid: 64", (*fine, "--grid", 64)),
            ("--fit", (*fine, "--grid", 9, "--fit", 10)),
            ("the grid alone", (*fine, "--levels", "both")),
            ("needs --clip", (*fine, "--time", 1)),
        ):
            self.assert_refused(words, *arguments, command="warp", output="out.txt")


if __name__ == "__main__":
    main()
