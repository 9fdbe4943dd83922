"""What `deform bake` writes, as other programs see it."""

import unittest

import bake_test
from arms import two_skins
from harness import main
from three_js import three_found, three_poses
from validator import validator_errors, validator_found


class Peers(bake_test.BakeTest):
    def files(self):
        return [self.bake(*self.flags(), "--joints", 6, name="flag.glb"),
                self.bake(self.file(two_skins()), "--method", "dqs", "--extra-joints", 3)]

    @unittest.skipUnless(validator_found(), "no gltf-validator")
    def test_the_khronos_validator_finds_no_error(self):
        self.assertEqual(validator_errors(self.files()), [[], []])

    @unittest.skipUnless(three_found(), "no three.js")
    def test_three_js_plays_alike(self):
        times = (0, 0.33, 0.7)
        for path in self.files():
            for time, points in zip(times, three_poses(path, 0, times)):
                self.assert_points(points, self.pose(path, "--clip", 0, "--time", time), 1e-5)


if __name__ == "__main__":
    main()
