"""In a new Blender: the file that deformer_checks.py saved."""

import bpy
import numpy

import stage
from stage import POSES, Check, arm, caged_arm, coordinates, named, run, shown


def reopen():
    bpy.ops.wm.open_mainfile(filepath=str(stage.folder / "bound.blend"))
    return numpy.load(stage.folder / "bound.npz")


class WithMos(Check):
    def test_the_same_bits(self):
        saved = reopen()
        for name in ("body", "shirt"):
            self.assert_near(shown(named(name)), saved[name][0], 0)
        for name in ("body", "shirt"):
            self.assert_near([shown(named(name), frame) for frame in POSES], saved[name], 0)
        run("unbind", named("body"), named("shirt"))
        self.assert_near([shown(named("body"), frame) for frame in POSES], saved["skinned"], 0)
        self.assertEqual(bpy.data.objects.keys(), ["body", "rig", "shirt"])


class WithoutMos(Check):
    def test_a_saved_binding_is_reported_and_can_be_unbound(self):
        saved = reopen()
        body = named("body")
        self.assert_near(shown(body, POSES[1]), coordinates(body.data.vertices), 0)
        self.assert_problem("built without MOS")
        run("unbind", body)
        self.assert_near(shown(body), saved["skinned"][1], 0)

    def test_all_else_works(self):
        self.assert_refused("built without MOS", "bind_mos", *arm())
        limb, cage, _ = caged_arm()
        run("bind_wrap", limb, cage, level=1)
        self.assertLess(shown(limb, 10)[:, 1].min(), -0.99)
