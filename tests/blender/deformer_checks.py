"""In Blender: what MOS and wraps give, in the viewport and in renders."""

import bpy
import numpy
from mathutils import Matrix

import stage
from stage import (POSES, SQUAT, Check, arm, bent, caged_arm, coordinates, distances, duplicate,
                   go_to, human, in_world, moved, named, run, select, shown, silhouettes, state_of,
                   tube)

SKEW = Matrix.Rotation(0.7, 4, "X") @ Matrix.Diagonal((-100, 30, 5, 1))


def add_shape_key(item, offset):
    item.shape_key_add(name="Basis")
    key = item.shape_key_add(name="Shift")
    key.data.foreach_set("co", (coordinates(key.data) + offset).ravel())
    return key


def bound_arms():
    limb, rig = arm()
    yield limb, lambda: run("bind_mos", limb, rig)
    limb, cage, _ = caged_arm()
    yield limb, lambda: run("bind_wrap", limb, cage, level=1)


class Human(Check):
    def test_mos_and_a_wrap_on_it_which_are_then_saved(self):
        body, rig = human()
        rest = coordinates(body.data.vertices)
        skinned = [shown(body, frame) for frame in POSES]
        self.assert_undone("body", "bind_mos", body, rig)
        body = named("body")
        self.assert_near(shown(body, 0), rest)
        posed = numpy.array([shown(body, frame) for frame in POSES])
        self.assertGreater(distances(posed, rest).mean(), 0.1)
        self.assertLess(distances(posed, skinned).mean(), 0.005)

        # Bound in a pose, as their armature is shared.
        shirt = duplicate(body)
        shirt.name = "shirt"
        run("unbind", shirt)
        self.assert_undone("shirt", "bind_wrap", shirt, body)
        body, shirt = named("body"), named("shirt")
        self.assert_near(shown(shirt, 0), rest)
        wrapped = numpy.array([shown(shirt, frame) for frame in POSES])
        self.assertLess(distances(wrapped, posed).mean(), 0.0005)
        go_to(SQUAT)
        bpy.ops.wm.save_as_mainfile(filepath=str(stage.folder / "bound.blend"))
        numpy.savez(stage.folder / "bound.npz", body=posed, shirt=wrapped, skinned=skinned)


class Arm(Check):
    def assert_ends_follow_bones(self, points, rest, tolerance=1e-4):
        top, bottom = rest[:, 2] > 1.95, rest[:, 2] < 0.05
        self.assert_near(points[top], bent(rest[top]), tolerance)
        self.assert_near(points[bottom], rest[bottom], tolerance)

    def test_a_bones_bulge_swells_the_bone_above_and_can_be_keyed(self):
        limb, rig = arm()
        run("bind_mos", limb, rig)
        rest, plain, elbow = shown(limb, 0), shown(limb, 10), rig.pose.bones[1]
        elbow.libdeform_bulge = 1
        bpy.context.view_layer.update()
        rises = distances(shown(limb), plain)
        self.assertGreater(rises.max(), 0.05)
        self.assertLess(rest[rises.argmax(), 2], 0.9)
        self.assert_near(shown(limb, 0), rest)
        for frame, bulge in ((0, 0), (10, 0.5), (20, 1)):
            elbow.libdeform_bulge = bulge
            elbow.keyframe_insert("libdeform_bulge", frame=frame)
        self.assert_near(distances(shown(limb, 10), plain), rises / 2)

    def test_a_wide_cage_binds_by_volume_and_a_wrap_may_scale_its_offsets(self):
        for options, is_volume in (({}, True), ({"sites": 3, "scale_offsets": True}, False)):
            stage.clear()
            limb, cage = tube("limb", 0.2), tube("cage", 1, 3, 4)
            rest = coordinates(limb.data.vertices)
            self.assertEqual("its volume" in run("bind_wrap", limb, cage, **options), is_volume)
            add_shape_key(cage, coordinates(cage.data.vertices)).value = 1
            bpy.context.view_layer.update()
            self.assert_near(shown(limb), 2 * rest, 1e-4)

    def test_the_timeline_and_posing_by_hand(self):
        for limb, bind in bound_arms():
            rest = shown(limb)
            bind()
            self.assert_ends_follow_bones(shown(limb, 10), rest)
            self.assert_near(shown(limb, 0), rest)
            named("rig").animation_data_clear()
            named("rig").pose.bones["upper"].location.x = 3
            self.assert_near(shown(limb), rest + (3, 0, 0))

    def test_shape_keys_modifiers_and_edits_go_through_and_unbinding_restores(self):
        for limb, bind in bound_arms():
            rest = shown(limb)
            key = add_shape_key(limb, (0, 0.02, 0))
            key.value = 0.5
            limb.modifiers.new("smooth", "SUBSURF").show_viewport = False
            before = state_of(limb)
            bind()
            bind()
            self.assertEqual([modifier.type for modifier in limb.modifiers], ["NODES", "SUBSURF"])
            key.value = 1
            self.assert_ends_follow_bones(shown(limb, 10), rest + (0, 0.02, 0))
            key.value = 0.5
            run("unbind", limb)
            self.assertTrue(state_of(limb) == before)
            self.assertNotIn("libdeform", limb)

            limb.shape_key_clear()
            go_to(0)
            bind()
            limb.data.transform(Matrix.Translation((0, 0.03, 0)))
            self.assert_ends_follow_bones(shown(limb, 10), rest + (0, 0.03, 0))

    def test_every_way_to_hide_a_driver(self):
        for limb, bind in bound_arms():
            bind()
            expected, driver = shown(limb, 10), limb.libdeform.driver
            scene, layer = bpy.context.scene, bpy.context.view_layer
            outer, inner = (bpy.data.collections.new(name) for name in ("outer", "inner"))
            scene.collection.children.link(outer)
            outer.children.link(inner)
            inner.objects.link(driver)
            scene.collection.objects.unlink(driver)
            in_layer = layer.layer_collection.children["outer"]
            for owner, flag in ((driver, "hide_viewport"), (outer, "hide_viewport"),
                                (in_layer, "hide_viewport"), (in_layer, "exclude"), (None, None)):
                go_to(0)
                setattr(owner, flag, True) if owner else driver.hide_set(True)
                with self.subTest(driver=driver.name, owner=repr(owner), flag=flag):
                    self.assert_near(shown(limb, 10), expected, 0)
                if owner:
                    setattr(owner, flag, False)

    def test_carrying_gives_what_replacing_does(self):
        for limb, bind in bound_arms():
            bind()
            expected = shown(limb, 10)
            add_shape_key(limb, 1)
            self.assert_near(shown(limb), expected)

    def test_transforms_count_as_if_applied(self):
        for limb, bind in bound_arms():
            bind()
            expected = shown(limb, 10)
            go_to(0)
            place = Matrix.Translation((3, -2, 1)) @ Matrix.Rotation(1, 4, (1, 2, 3))
            limb.data.transform(SKEW.inverted())
            named("rig").matrix_world, limb.matrix_world = place, place @ SKEW
            bind()
            self.assert_near(in_world(limb, 10), moved(place, expected), 2e-3)
            add_shape_key(limb, 1)
            self.assert_near(in_world(limb), moved(place, expected), 2e-3)

    def test_a_mirrored_half(self):
        for limb, bind in bound_arms():
            limb.modifiers.new("mirror", "MIRROR").use_bisect_axis[0] = True
            rest = shown(limb)
            bind()
            self.assert_ends_follow_bones(shown(limb, 10), rest)
            limb.modifiers["mirror"].show_viewport = False
            self.assert_problem("other vertices")

    def test_mos_takes_the_armature_modifiers_place(self):
        limb, rig = arm()
        limb.modifiers.new("lift", "DISPLACE").direction = "Y"
        rest = shown(limb)
        run("automatic_weights", limb, rig)
        limb.modifiers["Armature"].show_render = False
        before = state_of(limb)
        run("bind_mos", limb, rig)
        self.assert_ends_follow_bones(shown(limb, 10), rest)
        limb.modifiers["Armature"].name = "renamed"
        self.assert_undone("limb", "unbind", limb)
        named("limb").modifiers["renamed"].name = "Armature"
        self.assertTrue(state_of(named("limb")) == before)

    def test_refusals(self):
        limb, cage, rig = caged_arm()
        self.assert_refused("and then the armature", "bind_mos", limb, cage)
        self.assert_refused("and then the cage", "bind_wrap", limb, rig)
        self.assert_refused("No selected mesh is bound", "unbind", limb)
        self.assert_refused("no faces", "bind_wrap", limb, stage.new_mesh("dot", [(0, 0, 0)]))
        run("bind_wrap", limb, cage, scheme="LOOP", level=2)
        self.assert_refused("already follows", "bind_wrap", cage, limb)
        cage.modifiers.new("smooth", "SUBSURF")
        self.assert_refused("other vertices in renders", "bind_wrap", limb, cage)
        bpy.ops.object.mode_set(mode="EDIT")
        with self.assertRaisesRegex(RuntimeError, "Works in Object"):
            bpy.ops.libdeform.bind_wrap()


class Renders(Check):
    def test_a_chain_from_hidden_drivers(self):
        limb, rig = arm()
        cage = tube("cage", 0.25, 11, 8)
        run("bind_mos", cage, rig)
        run("bind_wrap", limb, cage, level=1)
        frames = range(5, 11, 5)
        poses = [shown(limb, frame) for frame in frames]
        go_to(0)
        cage.hide_viewport = rig.hide_viewport = True
        self.assert_near(shown(limb, 10), poses[1], 0)
        for item in (cage, rig):
            item.hide_viewport, item.hide_render = False, True

        stage.add_camera((5, -0.4, 1))
        for is_persistent in (False, True):
            go_to(0)
            bpy.context.scene.render.use_persistent_data = is_persistent
            found = silhouettes(frames)
            self.assertGreater((found[0] != found[1]).sum(), 50)
            still = tube("still", 0.15)
            limb.hide_render = True
            for frame, pose, picture in zip(frames, poses, found):
                still.data.vertices.foreach_set("co", pose.ravel())
                still.data.update()
                self.assertEqual((silhouettes(range(frame, frame + 1)) != picture).sum(), 0)
            bpy.data.objects.remove(still)
            limb.hide_render = False
        select(limb)
        self.assert_near(shown(limb), coordinates(limb.data.vertices))
