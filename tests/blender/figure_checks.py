"""In Blender: several objects bound as one character, and what users then do to them."""

import bpy
import numpy
from mathutils import Matrix

import doll
import stage
from deformer_checks import add_shape_key
from editing_checks import edit
from launcher import HERE
from stage import (ODD_PLACE, SKINNINGS, Check, coordinates, duplicate, go_to, in_world, moved,
                   named, run, select, shown, state_of, step, weights)
from weight_checks import paint


def bound_doll():
    *items, rig = doll.build()
    doll.scatter()
    run("bind_mos", *items, rig)
    return doll.posed()


def stored_bytes():
    return sum(len(value) for tree in bpy.data.node_groups for value in tree.values()
               if isinstance(value, bytes))


class Together(Check):
    def test_seams_stay_shut_and_loose_pieces_follow_what_they_sit_on(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                *items, rig = doll.build()
                rest = doll.posed(0)
                run(operator, *items, rig)
                self.assert_near(doll.posed(0), rest)
                self.assertLess(doll.gap_at_waist(), 1e-5)
                self.assertLess(doll.slip("pouch", "hips"), 0.01)
                self.assertLess(doll.slip("hair", "head"), 0.03)
                for item in items:
                    run(operator, item, rig)
                self.assertGreater(doll.slip("pouch", "hips"), 0.1, "the doll is too easy")

    def test_transforms_count_as_if_applied(self):
        place = ODD_PLACE @ Matrix.Diagonal((-2, 2, 2, 1))
        for operator in SKINNINGS:
            with self.subTest(operator):
                run(operator, *doll.build())
                expected = moved(place, doll.posed())
                everything = doll.build()
                doll.scatter(place)
                run(operator, *everything)
                self.assert_near(doll.posed(), expected, 0.03)
                self.assertLess(abs(doll.posed() - expected).mean(), 1e-3)
                self.assertLess(doll.gap_at_waist(), 1e-4)

    def test_the_half_that_a_mirror_gives_counts(self):
        for operator in SKINNINGS:
            with self.subTest(operator):
                everything = doll.build()
                for name in ("shirt", "trousers"):
                    named(name).modifiers.new("mirror", "MIRROR")
                    edit(named(name), bpy.ops.mesh.bisect, plane_co=(0, 0, 0), plane_no=(1, 0, 0),
                         clear_outer=True)
                run(operator, *everything)
                self.assertLess(doll.slip("pouch", "hips"), 0.01)
                top = shown(named("shirt"), 0)[:, 2] > 2.45
                self.assertLess(shown(named("shirt"), 10)[top, 1].max(), -0.2)
                trousers = named("trousers")
                trousers.vertex_groups.clear()
                paint(trousers, "head", numpy.ones(len(trousers.data.vertices)))
                trousers.libdeform_part.weighting = "PAINTED"
                run(operator, *everything)
                for name in ("trousers", "pouch"):
                    self.assertLess(doll.slip(name, "head"), 1e-3)

    def test_a_lock_counts_for_its_own_mesh_alone(self):
        everything = doll.build()
        run("automatic_weights", *everything)
        expected = weights(named("shirt"))
        locked = named("hair").vertex_groups["head"]
        locked.add(range(24), 0.25, "REPLACE")
        locked.lock_weight = True
        run("automatic_weights", *everything)
        self.assert_near(weights(named("shirt"))["head"], expected["head"], 0)
        for name, share in (("head", 0.25), ("chest", 0.75)):
            self.assert_near(weights(named("hair"))[name], numpy.full(24, share), 1e-3)

    def test_objects_that_share_a_mesh(self):
        everything = doll.build()
        twin = duplicate(named("pouch"), linked=True)
        twin.location = (-0.76, 0, 1.55)
        self.assert_refused("share a mesh", "automatic_weights", twin, *everything)
        run("bind_mos", twin, *everything)
        self.assertLess(doll.slip("pouch", "hips"), 0.01)
        self.assertGreater(doll.slip(twin.name, "hips"), 0.3)

    def test_a_child_of_a_bone_is_not_moved_twice(self):
        for operator in SKINNINGS:
            everything, hair = doll.build(), named("hair")
            hair.parent, hair.parent_type, hair.parent_bone = named("rig"), "BONE", "head"
            self.assertRegex(run(operator, *everything), "Skipped.*'hair'")
            self.assertLess(doll.slip("hair", "head"), 1e-5)
            self.assert_refused("Parented to a bone", operator, hair, named("rig"))


class Afterwards(Check):
    def test_undo(self):
        for operator in SKINNINGS:
            everything = doll.build()
            go_to(10)
            self.assert_undone("shirt", operator, *everything)
            self.assertLess(doll.gap_at_waist(), 1e-5)

    def test_a_shape_key_on_one(self):
        expected = bound_doll()
        key = add_shape_key(named("shirt"), (0.01, 0, 0))
        self.assert_near(doll.posed(), expected, 5e-5)
        rest, key.value = in_world(named("shirt"), 0), 1
        self.assert_near(stage.distances(in_world(named("shirt")), rest), [0.03] * len(rest))

    def test_moving_one_leaves_the_others(self):
        bound_doll()
        expected = shown(named("shirt"))
        named("arm").location.z += 1
        self.assert_near(shown(named("shirt")), expected, 0)

    def test_the_record_is_kept_once_and_goes_with_the_last_mesh(self):
        *items, rig = doll.build()
        before = list(map(state_of, items))
        run("bind_mos", *items, rig)
        size, expected = stored_bytes(), shown(items[-1], 10)
        run("bind_mos", *items, rig)
        self.assertEqual(stored_bytes(), size)
        self.assertEqual(sum("libdeform_record" in tree for tree in bpy.data.node_groups), 1)
        run("unbind", *items[:-1])
        self.reopen()
        self.assert_near(shown(doll.meshes()[-1]), expected, 0)
        run("unbind", doll.meshes()[-1])
        self.assertTrue(list(map(state_of, doll.meshes())) == before)

    def test_deleting_or_editing_one_leaves_the_others(self):
        bound_doll()
        expected = shown(named("shirt"))
        select(named("arm"))
        bpy.ops.ed.undo_push()
        bpy.ops.object.delete("EXEC_DEFAULT", True)
        step("undo")
        self.assertGreater(doll.slip("arm", "hips"), 0.1)
        bpy.data.objects.remove(named("arm"))
        bpy.ops.outliner.orphans_purge(do_recursive=True)
        edit(named("hair"), bpy.ops.mesh.subdivide)
        self.reopen()
        self.assert_problem("'hair' is not deformed. Its topology")
        self.assert_near(shown(named("shirt")), expected, 0)
        self.assertRegex(run("bind_mos", named("hair"), named("rig")), "No longer bound.*'shirt'")
        self.assertNotIn("No longer", run("bind_mos", *bpy.context.scene.objects))

    def test_a_duplicate_follows_its_own_armature(self):
        expected = bound_doll()
        duplicate(*doll.meshes(), named("rig"))
        named("rig.001").animation_data_clear()
        for bone in named("rig.001").pose.bones:
            bone.matrix_basis = Matrix()
        twin = named("shirt.001")
        self.assert_near(shown(twin), coordinates(twin.data.vertices))
        self.assert_near(doll.posed(), expected, 0)
        self.assertNotIn("No longer", run("bind_mos", *doll.meshes(), named("rig")))
        named("rig.001").pose.bones["root"].location.x = 1
        self.reopen()
        self.assert_near(in_world(named("shirt.001"), 0), in_world(named("shirt")) + (1, 0, 0))

    def test_appending_and_linking_one(self):
        bound_doll()
        expected = shown(named("shirt"))
        go_to(0)
        path = self.reopen()
        for is_linked in (False, True):
            stage.load(path, ["shirt", "rig"], is_linked)
            self.assert_near(shown(named("shirt"), 10), expected, 0)

    def test_a_lost_or_damaged_record_is_reported(self):
        bound_doll()
        keeper = bpy.data.node_groups[".libdeform figure"]
        keeper["libdeform_record"] = keeper["libdeform_record"][:-40]
        self.reopen()
        self.assert_problem("'shirt' is not deformed. The binding is damaged")
        bpy.data.node_groups.remove(bpy.data.node_groups[".libdeform figure"])
        self.reopen()
        self.assert_problem("kept its figure is gone")
        run("unbind", *doll.meshes())

    def test_a_render_of_some_of_them(self):
        bound_doll()
        items = doll.meshes()
        poses = [shown(item) for item in items]
        go_to(0)
        named("arm").hide_render = named("shirt").hide_viewport = True
        stage.add_camera((8, -0.4, 1.5))
        found = stage.silhouettes(range(10, 11))
        named("shirt").hide_viewport = False
        run("unbind", *items)
        self.assertGreater((stage.silhouettes(range(10, 11)) != found).sum(), 50)
        for item, pose in zip(items, poses):
            item.data.vertices.foreach_set("co", pose.ravel())
            item.data.update()
        self.assertEqual((stage.silhouettes(range(10, 11)) != found).sum(), 0)


class EarlierReleases(Check):
    def test_their_files_give_what_they_gave(self):
        """keep_release.py writes them."""
        bpy.ops.wm.open_mainfile(filepath=str(HERE / "released/0.1.blend"))
        for name in ("limb", "skewed", "keyed", "sleeve"):
            expected = coordinates(named(f"{name} as shown").data.vertices)
            self.assertGreater(abs(shown(named(name), 0) - expected).max(), 0.3)
            self.assert_near(shown(named(name), 10), expected)
        run("bind_mos", named("limb"), named("keyed"), named("rig"))
        run("unbind", named("skewed"))
        run("check_bindings")
