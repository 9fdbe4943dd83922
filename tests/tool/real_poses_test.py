"""Real characters and conformance files against positions worked out in double precision."""

import csv
import math
import re
from collections import defaultdict

from harness import DATA, ToolTest, main, needs_data, obj_rows


def model_size(points):
    return math.dist([min(axis) for axis in zip(*points)], [max(axis) for axis in zip(*points)])


@needs_data
class RealPoses(ToolTest):
    def backends(self):
        text = self.succeed("info", DATA / "characters/SimpleSkin.gltf").stdout
        return re.search(r"backends +(.*)", text)[1].split()

    def test_every_expected_row_on_every_backend(self):
        poses = defaultdict(dict)
        with open(DATA / "expected/poses.tsv") as table:
            for row in csv.DictReader(table, delimiter="\t"):
                point = [float(row[axis]) for axis in "xyz"]
                poses[row["file"], row["clip"], row["time"]][int(row["vertex"])] = point
        self.assertGreater(len(poses), 100)
        for backend in self.backends():
            worst = 0
            for (name, clip, time), expected in poses.items():
                moment = [] if clip == "-" else ["--clip", clip, "--time", time]
                self.succeed("pose", DATA / name, *moment, "--backend", backend, "-o", self.out)
                rows = obj_rows(self.out, "v")
                size = model_size(expected.values())
                for vertex, point in expected.items():
                    error = math.dist(map(float, rows[vertex]), point) / size
                    self.assertLessEqual(error, 1e-5, (backend, name, clip, time, vertex))
                    worst = max(worst, error)
            print(f"{backend}: worst error {worst:.1e} of the model's size")

    def test_the_human_binds_in_64_bytes_a_vertex(self):
        for backend in self.backends():
            text = self.succeed("info", DATA / "characters/human.glb", "--backend", backend).stdout
            self.assertLessEqual(float(re.search(r"([\d.]+) bytes a vertex", text)[1]), 64)

    def test_a_baked_glb_reads_back_the_same(self):
        for name in ("KayKitKnight", "Fox", "Sintel"):
            source, baked = DATA / f"characters/{name}.glb", self.folder / "baked.glb"
            self.succeed("pose", source, "-o", baked)
            self.assertEqual(self.pose(baked), self.pose(source))


if __name__ == "__main__":
    main()
