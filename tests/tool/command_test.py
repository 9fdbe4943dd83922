"""The command lines of deform, deform-demo and deform-bench."""

import json

from gltf_maker import TRIANGLE, Gltf
from harness import ToolTest, main, obj_vectors, png_size, run


class Commands(ToolTest):
    def setUp(self):
        super().setUp()
        model = Gltf().animate("translation", [0, 2], [(0, 0, 0), (20, 0, 0)], name="Slide")
        self.model = self.write("model.glb", model.glb())

    def test_help_and_usage_errors(self):
        self.assertIn("deform pose FILE", self.succeed("--help").stdout)
        self.assertIn("--frames", self.succeed("pose", "--help").stdout)
        self.assertRegex(self.succeed("--version").stdout, r"^deform \d+\.\d+\.\d+\n$")
        for arguments, words in [
            (["dance"], "unknown command 'dance'"),
            (["pose", self.model], "-o OUT is missing"),
            (["pose", self.model, "--tiem", 1], "unknown option --tiem"),
            (["pose", self.model, "--time"], "--time needs a value"),
            (["info"], "no file"),
        ]:
            result = run(*arguments)
            self.assertEqual(result.returncode, 2)
            self.assertIn(words, result.stderr)

    def test_bad_values(self):
        self.assert_refused("no clip 'Run'", self.model, "--clip", "Run")
        self.assert_refused("no clip '1'", self.model, "--clip", 1)
        self.assert_refused("'nan' is not a number", self.model, "--time", "nan")
        self.assert_refused("not one of auto, scalar", self.model, "--backend", "mmx")
        self.assert_refused("--frames", self.model, "--frames", "5:2")
        self.assert_refused("--size", self.model, "--size", "9x99999", output="out.png")
        self.assert_refused(".obj, .glb or .png", self.model, output="out.fbx")
        self.assert_refused("No such file", self.folder / "absent.glb")

    def test_the_input_is_never_replaced(self):
        before = self.model.read_bytes()
        self.assertEqual(run("pose", self.model, "-o", self.model).returncode, 1)
        self.assertEqual(self.model.read_bytes(), before)

    def test_info(self):
        text = self.succeed("info", self.model).stdout
        self.assertRegex(text, r"vertices +3\n")
        self.assertRegex(text, r"0 +2\.000 s +Slide\n")

    def test_a_glb_holds_the_pose(self):
        baked = self.folder / "baked.glb"
        self.succeed("pose", self.model, "--clip=Slide", "--time=0.5", "-o", baked)
        self.assert_points(self.pose(baked), [(x + 5, y, z) for x, y, z in TRIANGLE])

    def test_frames_are_numbered_and_timed_from_zero(self):
        names = {"a.obj": "a_%04d.obj", "b##.obj": "b%02d.obj", "%3d.obj": "%03d.obj"}
        for pattern, name in names.items():
            result = self.succeed("pose", self.model, "--clip", 0, "--frames", "3:5", "--fps", 10,
                                  "-o", self.folder / pattern)
            self.assertIn("frame 5 (3/3)", result.stderr)
            for frame in (3, 4, 5):
                self.assert_points(obj_vectors(self.folder / (name % frame))[:1], [(frame, 0, 0)])
        self.assertEqual(len(list(self.folder.glob("*.obj"))), 9)

    def test_a_split_bake_draws_the_same_pictures(self):
        for name, frames in {"whole#.png": "0:1", "part#.png": "1:1"}.items():
            self.succeed("pose", self.model, "--clip", 0, "--frames", frames, "--fps", 1,
                         "--size", "200x32", "-o", self.folder / name)
        first, second, part = (self.folder / f"{n}.png" for n in ("whole0", "whole1", "part1"))
        self.assertEqual(png_size(part), (200, 32))
        self.assertEqual(part.read_bytes(), second.read_bytes())
        self.assertNotEqual(part.read_bytes(), first.read_bytes())

    def test_the_skinning_example_bends_its_arm(self):
        text = self.succeed(program="example-skinning").stdout
        self.assertIn("90 degrees: tip at 1.00 1.10", text)

    def test_the_demo_makes_a_character_that_the_benchmark_takes(self):
        text = self.succeed(self.folder, program="deform-demo").stdout
        self.assertRegex(text, r"backend +\w+\nspeed +[\d.]+ us")
        self.assertEqual(png_size(self.folder / "pose.png"), (1600, 640))
        report = json.loads(self.succeed("lbs", self.folder / "octopus.glb", "--json",
                                         "--seconds", 0, program="deform-bench").stdout)
        self.assertIn(report["backend"], text)
        self.assertEqual(list(report["ns_per_vertex"]),
                         ["deform", "deform_optimized", "ogre", "cglm_loop", "memcpy"])


if __name__ == "__main__":
    main()
