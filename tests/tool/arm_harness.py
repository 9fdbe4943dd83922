"""Posing and binding the arms of arms.py."""

import json
import os

from arms import ELBOW_RING, SIDES
from harness import ToolTest, obj_vectors, read_glb

WITH_MOS = os.environ.get("DEFORM_WITH_MOS", "1") == "1"
METHODS = ["lbs", "dqs", "links"] + ["mos"] * WITH_MOS
BENT = ("--clip", 0, "--time", 1)
HALF = SIDES * (ELBOW_RING + 1)


class ArmTest(ToolTest):
    def file(self, arm):
        return self.write("arm.glb", arm.glb())

    def bind(self, arm, *flags):
        """Leaves what the tool said in `report`, and the file's JSON in `document`."""
        bound = self.folder / "bound.glb"
        self.report = self.succeed("bind", self.file(arm), *flags, "-o", bound).stdout
        self.document, self.binary = read_glb(bound)
        return bound

    def play(self, arm, node, *moment):
        rig = self.write("rig.json", json.dumps({"deform_rig": 1, "nodes": [node]}))
        self.succeed("run", rig, self.file(arm), *moment, "-o", self.out)
        return obj_vectors(self.out)

    def automatic_poses(self, arm, *moment):
        """Yields the pose by each way of binding that ignores the file's weights."""
        yield "bind", self.pose(self.bind(arm), *moment)
        yield "rig", self.play(arm, {"module": "skin", "automatic": True}, *moment)
        if WITH_MOS:
            yield "mos", self.pose(self.file(arm), "--method", "mos", *moment)
            yield "mos rig", self.play(arm, {"module": "mos"}, *moment)

    def all_poses(self, arm, *moment):
        for method in METHODS[:3]:
            yield method, self.pose(self.file(arm), "--method", method, *moment)
        yield "dqs rig", self.play(arm, {"module": "dqs"}, *moment)
        yield from self.automatic_poses(arm, *moment)

    def assert_shut(self, points):
        self.assert_points(points[HALF:HALF + SIDES], points[HALF - SIDES:HALF], 5e-6)
