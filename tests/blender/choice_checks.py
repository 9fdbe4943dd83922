"""In Blender: what the armature tells the library, the user's choices, and the report."""

import contextlib
from unittest import mock

import bpy
import numpy

import doll
from stage import SKINNINGS, Check, arm, coordinates, named, run, select, shown, state_of, weights
from weight_checks import paint


def moves_skin(bone):
    before = doll.posed(0)
    pose = named("rig").pose.bones[bone]
    pose.location.x += 1
    moved = abs(doll.posed(0) - before).max()
    pose.location.x -= 1
    return moved > 0.01


@contextlib.contextmanager
def editing_bones(rig):
    select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    yield rig.data.edit_bones
    bpy.ops.object.mode_set(mode="OBJECT")


def choose(name, weighting, bone=""):
    named(name).libdeform_part.weighting, named(name).libdeform_part.bone = weighting, bone


class Bones(Check):
    def test_tails_say_where_bones_end(self):
        limb, rig = arm()
        with editing_bones(rig) as bones:
            # It starts at the top and points back down, which its joint alone does not tell.
            bones["lower"].head, bones["lower"].tail = (0, 0, 1.98), (0, 0, 1)
        rig.pose.bones["lower"].location.x = 1
        rest = coordinates(limb.data.vertices)
        ring = abs(rest[:, 2] - 1.4) < 0.01
        for operator in SKINNINGS:
            for bones, expected in (("TAILS", 1), ("JOINTS", 0)):
                run(operator, limb, rig, bones=bones)
                self.assert_near(abs(shown(limb) - rest)[ring, 0].mean(), expected, 0.25)

    def test_an_importers_tails_are_not_trusted(self):
        everything, rig = doll.build(), named("rig")
        self.assertNotIn("guesses", run("automatic_weights", *everything))
        with editing_bones(rig) as bones:
            for bone in bones:
                bone.length *= 20
        found = {}
        for bones in ("TAILS", "JOINTS"):
            run("automatic_weights", *everything, bones=bones)
            found[bones] = doll.posed()
        self.assertIn("guesses", run("automatic_weights", *everything))
        self.assert_near(doll.posed(), found["JOINTS"], 0)
        self.assertGreater(abs(found["TAILS"] - found["JOINTS"]).max(), 0.1)

    def test_the_deform_option(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                everything = doll.build()
                self.assertIn("left out: 'root', 'target'.", run(operator, *everything))
                self.assertEqual([moves_skin("target"), moves_skin("head")], [False, True])
                named("rig").data.bones["head"].use_deform = False
                self.assertIn("left out: none", run(operator, *everything, flag_means="TRUSTED"))
                self.assertEqual([moves_skin("target"), moves_skin("head")], [True, False])

    def test_a_rig_that_marks_its_controls_is_trusted(self):
        everything = doll.build()
        with editing_bones(named("rig")) as bones:
            for index in range(8):
                control = bones.new("control")
                control.head, control.tail, control.use_deform = (index, 2, 0), (index, 2, 1), False
        for flag, is_bone in (("AUTO", True), ("JUDGED", False)):
            run("automatic_weights", *everything, flag_means=flag)
            self.assertEqual(moves_skin("target"), is_bone)

    def test_a_pole_is_known_by_its_constraint(self):
        everything = doll.build()
        solver = named("rig").pose.bones["arm[1]"].constraints.new("IK")
        solver.pole_target, solver.pole_subtarget, solver.chain_count = named("rig"), "head", 2
        self.assertRegex(run("automatic_weights", *everything), "left out: [^.]*'head'")
        report = run("automatic_weights", *everything, flag_means="TRUSTED")
        self.assertIn("left out: none", report)

    def test_leaving_out_and_naming_the_only_ones(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                everything = doll.build()
                run(operator, *everything)
                report = run(operator, *everything, leave_out="h??d, arm[1]")
                self.assertRegex(report, r"left out: [^.]*'head', 'arm\[1\]'")
                self.assertEqual(list(map(moves_skin, ("head", "arm[0]", "arm[1]"))),
                                 [False, True, False])
                run(operator, *everything, only="h*, t*", leave_out="head")
                self.assertEqual(list(map(moves_skin, ("hips", "chest", "target"))),
                                 [True, False, True])

    def test_the_armature_keeps_choices_for_which_an_operator_may_stand_in(self):
        doll.build()[-1].libdeform_rig.leave_out = "head"
        self.reopen()
        everything = [*doll.meshes(), named("rig")]
        for options, is_left_out in (({}, True), ({"leave_out": ""}, False), ({}, True)):
            self.assertEqual("'head'" in run("bind_mos", *everything, **options), is_left_out)

    def test_refusals(self):
        everything = doll.build()
        named("rig").data.bones["root"].use_deform = False
        for operator in SKINNINGS:
            for words, options in (("Leave Out: 'toe.' matches no bone", {"leave_out": "h*,toe*"}),
                                   ("Only: 'Head' matches no bone", {"only": "Head"}),
                                   ("Deform option is off", {"only": "root"}),
                                   ("Leave Out leaves 'rig' no bone", {"leave_out": "*"})):
                self.assert_refused(words, operator, *everything, **options)


class Parts(Check):
    def test_pinning(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                everything = doll.build()
                run(operator, *everything)
                choose("strap", "PINNED", "arm[1]")
                choose("trousers", "PINNED", "hips")
                run(operator, *everything, leave_out="arm[1]")
                self.assertLess(doll.slip("strap", "arm[1]"), 1e-4)
                self.assertLess(doll.slip("trousers", "hips"), 1e-4)
                self.assertLess(doll.gap_at_waist(), 1e-5)

    def test_painted_weights_stay_and_the_rest_match(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                everything, shirt = doll.build(), named("shirt")
                count = len(shirt.data.vertices)
                paint(shirt, "mask", numpy.ones(count))
                paint(shirt, "arm[0]", numpy.full(count, 0.5))
                choose("shirt", "PAINTED")
                before = state_of(shirt)[:2]
                run(operator, *everything)
                self.assertTrue(state_of(shirt)[:2] == before)
                self.assertLess(doll.slip("shirt", "arm[0]"), 1e-4)
                self.assertLess(doll.slip("hair", "arm[0]"), 1e-3)
                self.assertLess(doll.gap_at_waist(), 1e-5)
        shirt.vertex_groups["arm[0]"].remove([5, 6])
        self.assertIn("2 of its vertices have none", run("automatic_weights", *everything))
        self.assertNotIn("chest", weights(shirt))

    def test_rigid_pieces_and_islands(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                everything = doll.build()
                report = run(operator, *everything)
                self.assertRegex(report, "Islands.*: 3 in 'hair', 'pouch', 'strap'")
                self.assertRegex(report, r"Rigid pieces: \d in [^.]*'pouch'")
                self.assertGreater(doll.stretch("strap"), 0.02)
                self.assertIn("Rigid pieces: none", run(operator, *everything, rigid_pieces="NONE"))
                self.assertIn("Rigid pieces: 5 in", run(operator, *everything, rigid_pieces="ALL"))
                self.assertLess(max(map(doll.stretch, doll.NAMES)), 1e-4)

    def test_refusals(self):
        everything = doll.build()
        named("rig").data.bones["root"].use_deform = False
        paint(named("hair"), "root", [1])
        for words, *choice in (("choose the bone", "PINNED"), ("'rig' lacks", "PINNED", "tail"),
                               ("Deform option is off", "PINNED", "root"),
                               ("'hair' is set to Keep Painted, but has no weights", "PAINTED")):
            choose("hair", *choice)
            for operator in SKINNINGS:
                self.assert_refused(words, operator, *everything)
        self.assert_refused("none is left", "automatic_weights", named("hair"), named("rig"))
        paint(named("hair"), "head", [1], locked=True)
        choose("hair", "PINNED", "head")
        self.assert_refused("group is locked", "automatic_weights", *everything)

    def test_the_panel_offers_every_choice(self):
        everything = doll.build()
        run("bind_mos", *everything)
        choose("hair", "PINNED")
        hair, rig = named("hair"), named("rig")
        for selected in ((hair, rig), (hair,)):
            select(*selected)
            layout = mock.Mock()
            bpy.types.LIBDEFORM_PT_choices.draw(mock.Mock(layout=layout), bpy.context)
            self.assertCountEqual(
                [call.args[:2] for call in layout.mock_calls if "prop" in call[0]],
                [(group, name) for group in (rig.libdeform_rig, hair.libdeform_part)
                 for name in group.bl_rna.properties.keys() if name not in ("rna_type", "name")])
