"""deform warp on detail larger than a face, judged from the UVs that it writes."""

import math
import os
import re
import unittest

from gltf_maker import Gltf
from harness import ToolTest, main, png_bytes, png_size

CELLS = 10
GRID = [(x / CELLS, y / CELLS) for y in range(CELLS + 1) for x in range(CELLS + 1)]
QUADS = [(a, a + 1, a + CELLS + 2, a + CELLS + 1)
         for a in range(CELLS * (CELLS + 1)) if a % (CELLS + 1) < CELLS]
TRIANGLES = [half for a, b, c, d in QUADS for half in ((a, b, c), (a, c, d))]


def is_large(u, v):
    """Off the middle, so that a flipped or turned map would miss it."""
    return math.dist((u, v), (0.56, 0.4)) < 0.2


def is_small(u, v):
    return math.dist((u * CELLS % 1, v * CELLS % 1), (0.5, 0.5)) < 0.25


def sheet_obj(scale, faces=TRIANGLES):
    return "".join([*(f"v {scale * x} {y} 0\nvt {x} {y}\n" for x, y in GRID),
                    *("f " + " ".join(f"{k + 1}/{k + 1}" for k in face) + "\n" for face in faces)])


def read_obj(path):
    """Triangles, each as three pairs of a position and a UV."""
    rows = [line.split() for line in path.read_text().splitlines()]
    places, uvs = ([complex(float(row[1]), float(row[2])) for row in rows if row[0] == kind]
                   for kind in ("v", "vt"))
    faces = [[(places[int(word.split("/")[0]) - 1], uvs[int(word.split("/")[1]) - 1])
              for word in row[1:]] for row in rows if row[0] == "f"]
    return [(face[0], *pair) for face in faces for pair in zip(face[1:], face[2:])]


def strain(triangles):
    """A linear map of the plane is z -> a z + b conj(z), and stretches by |a| + |b| at most."""
    total = weight = 0
    for (p, u), (q, v), (r, w) in triangles:
        area = ((v - u).conjugate() * (w - u)).imag
        assert area > 0
        a = abs((q - p) * (w - u).conjugate() - (r - p) * (v - u).conjugate()) / (2 * area)
        b = abs((q - p) * (w - u) - (r - p) * (v - u)) / (2 * area)
        samples = (u + (v - u) * (i + 0.33) / 8 + (w - u) * (j + 0.33) / 8
                   for i in range(8) for j in range(8 - i))
        share = area * sum(is_large(z.real, z.imag) for z in samples)
        total, weight = total + share * (abs(a - 1) + b), weight + share
    return total / weight


def printed(result):
    return [float(number) / 100 for number in re.findall(r"([\d.]+)% [pcr]", result.stdout)]


@unittest.skipUnless(os.environ.get("DEFORM_WITH_WARP", "1") == "1", "built without the warp")
class WarpMesh(ToolTest):
    def rigidity(self, *tests, size=160):
        rows = [[(255 * any(test((x + 0.5) / size, 1 - (y + 0.5) / size) for test in tests),) * 3
                 for x in range(size)] for y in range(size)]
        return "--rigidity", self.write("map.png", png_bytes(rows))

    def sheets(self, scale=1.4, faces=TRIANGLES):
        return ("warp", self.write("rest.obj", sheet_obj(1, faces)),
                "--posed", self.write("posed.obj", sheet_obj(scale, faces)))

    def stretching(self):
        gltf = Gltf([(x, y, 0) for x, y in GRID])
        gltf.attributes["TEXCOORD_0"] = gltf.accessor([(x, 1 - y) for x, y in GRID])
        gltf.primitive["indices"] = gltf.accessor([[k] for face in TRIANGLES for k in face], "H")
        gltf.animate("scale", [0, 1], [(1, 1, 1), (1.5, 1, 1)])
        return "warp", self.write("sheet.glb", gltf.glb()), "--clip", "Move"

    def test_the_written_uvs_lose_their_strain_as_printed(self):
        output, rigidity = self.folder / "out.obj", self.rigidity(is_large)
        for scale, faces in (1.4, TRIANGLES), (0.8, QUADS):
            result = self.succeed(*self.sheets(scale, faces), *rigidity, "-o", output)
            self.assertIn("levels: vertices\n", result.stdout)
            self.assertLess(strain(read_obj(output)), 0.15 * abs(scale - 1))
            self.assertAlmostEqual(printed(result)[0], abs(scale - 1), 3)
            self.assertAlmostEqual(printed(result)[1], strain(read_obj(output)), delta=0.005)

    def test_an_obj_with_a_seam_stays_continuous(self):
        """The right half's island lies one tile further on, with UVs of its own."""
        def obj(scale):
            shifts = [len(GRID) * (GRID[face[0]][0] >= 0.5) for face in TRIANGLES]
            return "".join([sheet_obj(scale, []), *(f"vt {x + 1} {y}\n" for x, y in GRID), *(
                "f " + " ".join(f"{k + 1}/{k + 1 + shift}" for k in face) + "\n"
                for face, shift in zip(TRIANGLES, shifts))])

        output = self.folder / "out.obj"
        self.succeed("warp", self.write("a.obj", obj(1)), "--posed", self.write("b.obj", obj(1.3)),
                     *self.rigidity(is_large), "-o", output)
        triangles = [[(place, uv - (uv.real > 1.2)) for place, uv in face]
                     for face in read_obj(output)]
        uvs = dict(corner for face in triangles for corner in face)
        self.assertLess(max(abs(uv - uvs[place]) for face in triangles for place, uv in face), 1e-6)
        self.assertLess(strain(triangles), 0.06)

    def test_a_glb_holds_them_too(self):
        glb, output = self.folder / "out.glb", self.folder / "out.obj"
        self.succeed(*self.stretching(), "--time", 0.8, *self.rigidity(is_large), "-o", glb)
        self.succeed("pose", glb, "-o", output)
        self.assertAlmostEqual(max(p.real for face in read_obj(output) for p, _ in face), 1.4, 5)
        self.assertLess(strain(read_obj(output)), 0.06)

    def test_the_pieces_of_an_independent_bake_match(self):
        common = (*self.stretching(), *self.rigidity(is_large), "--fps", 4)
        for options in (), ("--independent",):
            for name, frames in ("a#.obj", "1:3"), ("b#.obj", "3:4"):
                self.succeed(*common, *options, "--frames", frames, "-o", self.folder / name)
            texts = {(self.folder / name).read_text() for name in ("a3.obj", "b3.obj")}
            self.assertEqual(len(texts), 1 if options else 2)

    def test_the_levels_follow_the_map(self):
        picture = self.folder / "out.png"

        def is_small_and_low(u, v):
            return v > 0.7 and is_small(u, v)

        for tests, levels in (([is_large], "vertices"), ([is_small], "grid"),
                              ([is_large, is_small_and_low], "vertices and grid")):
            result = self.succeed(*self.sheets(), *self.rigidity(*tests), "--size", "32x32",
                                  "-o", picture)
            self.assertIn(f"levels: {levels}\n", result.stdout)
            self.assertGreater(printed(result)[2], 0.85)
            self.assertEqual(png_size(picture), (96, 64))

    def test_strain_that_stays_is_still_reported(self):
        result = self.succeed(*self.sheets(), *self.rigidity(is_small), "-o", self.folder / "o.obj")
        self.assertIn("needs the grid", result.stderr)
        self.assertGreater(printed(result)[1], 0.3)
        result = self.succeed(*self.sheets(), *self.rigidity(is_large), "--threshold", 1,
                              "-o", self.folder / "o.obj")
        self.assertEqual(printed(result), [0.4, 0.4, 0])

    def test_a_saved_clip_has_a_record_for_each_level(self):
        saved = self.folder / "clip.deform"
        for options, count in ((), 1), (("--grid", 9), 2):
            self.succeed(*self.stretching(), *self.rigidity(is_large), "--fps", 3, *options,
                         "-o", saved)
            described = self.succeed("info", saved).stdout
            self.assertIn("UV clip", described)
            self.assertIn(f"{count} by loading", described)

    def test_a_mesh_holds_no_grid(self):
        self.assert_refused("holds no grid", *self.sheets()[1:], *self.rigidity(is_large),
                            "--grid", 9, command="warp", output="out.obj")


if __name__ == "__main__":
    main()
