"""The manual's worked example: each layer does its job, and the clothes stay on."""

import json
import math
import subprocess
import sys
import unittest

from arm_harness import WITH_MOS
from harness import ROOT, ToolTest, main, obj_vectors, read_glb

RIG = ROOT / "examples/rigs/strongman.json"
LANDING = ("--clip", "flex", "--time", 0.7)


@unittest.skipUnless(WITH_MOS, "built without MOS")
class Strongman(ToolTest):
    def play(self, rig, model):
        self.succeed("run", rig, model, *LANDING, "-o", self.out)
        return obj_vectors(self.out)

    def test_biceps_swell_the_belly_swings_and_the_vest_follows(self):
        model = self.folder / "strongman.glb"
        subprocess.run([sys.executable, RIG.with_suffix(".py"), model], check=True)
        rest, full = self.pose(model), self.play(RIG, model)
        plain = self.play(self.write("plain.json", json.dumps(
            {"deform_rig": 1, "nodes": [{"module": "mos"}]})), model)

        def most_moved(center, radius):
            return max(math.dist(a, b) for at, a, b in zip(rest, full, plain)
                       if math.dist(at, center) < radius)

        for side in (-1, 1):
            self.assertGreater(most_moved((0.38 * side, 1.46, 0), 0.04), 0.035)  # A biceps.
            self.assertLess(most_moved((0.18 * side, 0.04, 0.13), 0.06), 0.005)  # A toe.
        self.assertGreater(most_moved((0, 1.04, 0.24), 0.04), 0.015)
        self.assertLess(most_moved((0, 1.04, -0.16), 0.04), 0.005)

        document, _ = read_glb(model)
        body, vest, _ = (document["accessors"][mesh["primitives"][0]["attributes"]["POSITION"]]
                         ["count"] for mesh in document["meshes"])
        for cloth in range(body, body + vest, 37):
            skin = min(range(body), key=lambda v: math.dist(rest[v], rest[cloth]))
            gap = math.dist(rest[skin], rest[cloth])
            self.assertAlmostEqual(math.dist(full[skin], full[cloth]), gap, delta=gap / 2)


if __name__ == "__main__":
    main()
