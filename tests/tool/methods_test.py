"""The skinning methods through the tool, on the real characters."""

import math
import os
import re

from harness import DATA, ToolTest, main, needs_data, obj_faces, png_size

HUMAN = DATA / "characters/human.glb"
FOX = DATA / "characters/Fox.glb"
WITH_MOS = os.environ.get("DEFORM_WITH_MOS", "1") == "1"


def volume(points, faces):
    corners = ([points[v] for v in face] for face in faces)
    return sum(
        a[k] * (b[k - 2] * c[k - 1] - b[k - 1] * c[k - 2]) for a, b, c in corners for k in range(3)
    )


def high_stretch(rest, points, faces):
    edges = {(min(f[k], f[k - 1]), max(f[k], f[k - 1])) for f in faces for k in range(3)}
    ratios = sorted(
        math.dist(points[a], points[b]) / math.dist(rest[a], rest[b]) for a, b in edges
    )
    return ratios[len(ratios) * 999 // 1000]


@needs_data
class Methods(ToolTest):
    def test_dual_quaternions_match_the_reference(self):
        lines = (DATA / "expected/human_dqs.tsv").read_text().splitlines()[1:]
        rows = [list(map(float, line.split())) for line in lines]
        for time in {row[0] for row in rows}:
            found = self.pose(HUMAN, "--clip", 0, "--time", time, "--method", "dqs")
            for row in (row for row in rows if row[0] == time):
                self.assertLess(math.dist(found[int(row[1])], row[2:]), 1e-4)

    def test_a_full_linear_share_is_linear_blending(self):
        at = (HUMAN, "--clip", 0, "--time", 1)
        found = self.pose(*at, "--method", "dqs", "--linear-share", 1)
        self.assert_points(found, self.pose(*at), 1e-5)

    def test_compare_draws_a_row_and_prints_true_volumes(self):
        picture, at = self.folder / "methods.png", (HUMAN, "--clip", 0, "--time", 1)
        printed = self.succeed("compare", *at, "-o", picture).stdout
        shares = [float(share) / 100 for share in re.findall(r"([\d.]+)%", printed)]
        methods = ["lbs", "dqs", "links"] + ["mos"] * WITH_MOS
        rest = volume(self.pose(HUMAN), obj_faces(self.out))
        self.assertEqual(len(shares), len(methods))
        for share, method in zip(shares, methods):
            found = volume(self.pose(*at, "--method", method), obj_faces(self.out))
            self.assertAlmostEqual(share, found / rest, delta=0.001)
        self.assertGreater(*png_size(picture))

    def test_a_flag_of_another_method_is_refused(self):
        self.assert_refused("--twist needs --method mos", FOX, "--twist", 10)
        self.assert_refused("--links", FOX, "--method", "links", "--links", 17)
        if not WITH_MOS:
            self.assert_refused("DEFORM_WITH_MOS", FOX, "--method", "mos")


@needs_data
class Mos(ToolTest if WITH_MOS else object):
    def test_the_human_keeps_its_volume_and_stretches_less_than_with_its_own_weights(self):
        rest, faces = self.pose(HUMAN), obj_faces(self.out)
        for time in (1, 2, 3):
            linear = self.pose(HUMAN, "--clip", 0, "--time", time)
            found = self.pose(HUMAN, "--clip", 0, "--time", time, "--method", "mos")
            self.assertAlmostEqual(volume(found, faces) / volume(rest, faces), 1, delta=0.04)
            self.assertLess(high_stretch(rest, found, faces), high_stretch(rest, linear, faces))

    def test_every_strategy_stays_near_the_authored_pose(self):
        for name in ("Fox", "M2MSnake", "Mannequiny"):
            at = (DATA / f"characters/{name}.glb", "--clip", 0, "--time", 0.3)
            linear = self.pose(*at)
            size = math.dist(map(min, zip(*linear)), map(max, zip(*linear)))
            for strategy in ("bspline", "catmull-clark", "inverse-distance", "rbf"):
                found = self.pose(*at, "--method", "mos", "--strategy", strategy)
                self.assertLess(max(map(math.dist, found, linear)), 0.08 * size, (name, strategy))

    def test_an_operation_on_one_joint_moves_its_skin_alone(self):
        at = (FOX, "--clip", 2, "--time", 0.3, "--method", "mos")
        plain = self.pose(*at)
        for flag, value in (("--bulge", 2), ("--slide", 3), ("--scale", 2), ("--twist", 400)):
            found = self.pose(*at, flag, f"b_Tail02_013={value}")
            moved = sum(math.dist(a, b) > 1e-3 for a, b in zip(found, plain))
            self.assertTrue(0 < moved < len(plain) / 4, (flag, moved))
        self.assert_refused("no joint has the name or index 'wing'", *at, "--twist", "wing=1")


class FigureExample(ToolTest):
    def test_the_seam_stays_shut(self):
        self.assertIn("opens by 0.00, and the bracelet rises to 3.00.",
                      self.succeed(program="example-figure").stdout)


class Example(ToolTest if WITH_MOS else object):
    def test_the_elbow_stays_thick(self):
        self.assertIn("and is 2.00.", self.succeed(program="example-elbow").stdout)


if __name__ == "__main__":
    main()
