"""Surface distance and automatic weights on real characters."""

import math
import os
import statistics

from harness import DATA, ToolTest, main, needs_data, obj_vectors, text_rows


@needs_data
class RealWeights(ToolTest):
    def test_surface_distance_is_within_half_a_percent_of_exact(self):
        for source in (881, 4154):
            out = self.folder / "distance.txt"
            self.succeed("distance", DATA / "meshes/human.obj", "--from", source, "-o", out)
            exact = text_rows(DATA / f"expected/human_distance_from_{source}.txt")
            self.assertEqual(len(text_rows(out)), len(exact))
            errors = [abs(a / b - 1) for (a,), (b,) in zip(text_rows(out), exact) if b > 0]
            self.assertLessEqual(statistics.mean(errors), 0.001)

    def test_the_default_beats_blender_and_the_other_methods(self):
        human, bound = DATA / "characters/human.glb", self.folder / "bound.glb"

        def poses(path):
            return [p for time in (1, 2, 3) for p in self.pose(path, "--clip", 0, "--time", time)]

        def error_of(method):
            self.succeed("bind", human, "--method", method, "-o", bound)
            errors = sorted(map(math.dist, poses(bound), expected))
            return statistics.mean(errors), errors[len(errors) * 99 // 100]

        expected = poses(human)
        mean, high = error_of("surface")
        for other in ((0.00167, 0.027), error_of("containment"), error_of("point-to-line")):
            self.assertLess(mean, other[0])
            self.assertLess(high, other[1])

    def test_dressed_and_mechanical_characters_stay_near_their_painted_poses(self):
        bound = self.folder / "bound.glb"
        for name in "formal", "drone", "mage", "robot", "spider":
            path, at = DATA / f"cast/{name}.glb", ("--clip", 0, "--time", 0.6)
            rest, expected = self.pose(path), self.pose(path, *at)
            size = math.dist(map(min, zip(*rest)), map(max, zip(*rest)))
            self.succeed("bind", path, "-o", bound)
            poses = [self.pose(bound, *at)]
            if os.environ.get("DEFORM_WITH_MOS", "1") == "1":
                poses.append(self.pose(path, *at, "--method", "mos"))
            for found in poses:
                errors = sorted(map(math.dist, found, expected))
                self.assertLess(errors[len(errors) * 99 // 100], 0.03 * size, name)

    def test_binding_keeps_vertices_and_normals_at_rest(self):
        human, bound = DATA / "characters/human.glb", self.folder / "bound.glb"
        self.succeed("bind", human, "-o", bound)
        rest, normals = self.pose(human), obj_vectors(self.out, "vn")
        self.assert_points(self.pose(bound), rest, 1e-5)
        self.assert_points(obj_vectors(self.out, "vn"), normals, 1e-4)


if __name__ == "__main__":
    main()
