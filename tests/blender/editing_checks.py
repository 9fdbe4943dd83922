"""In Blender: what users do to a scene after binding."""

import tomllib
from pathlib import Path
from unittest import mock

import bmesh
import bpy

import stage
from stage import (Check, arm, caged_arm, coordinates, duplicate, go_to, named, run, select, shown,
                   state_of, step)


def wrapped_arm():
    limb, cage, rig = caged_arm()
    run("bind_wrap", limb, cage, level=1)
    return limb, cage, rig


def edit(item, operator, **options):
    select(item)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    operator(**options)
    bpy.ops.object.mode_set(mode="OBJECT")


class Editing(Check):
    def assert_passes_through(self, item, words):
        self.assert_near(shown(item, 10), coordinates(item.data.vertices), 0)
        self.assert_problem(words)

    def test_corners_in_another_order_than_their_faces(self):
        from libdeform import meshes
        mesh = bpy.data.meshes.new("shuffled")
        mesh.from_pydata([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0)], [],
                         [(0, 1, 2, 3), (1, 4, 2)])
        mesh.loops.foreach_set("vertex_index", [1, 4, 2, 0, 1, 2, 3])
        mesh.polygons.foreach_set("loop_start", [3, 0])
        self.assertEqual(meshes.polygons_of(mesh).corners.tolist(), [0, 1, 2, 3, 1, 4, 2])

    def test_the_manifest_describes_the_installed_add_on(self):
        import libdeform
        path = Path(libdeform.__file__).with_name("blender_manifest.toml")
        manifest = tomllib.loads(path.read_text())
        self.assertEqual(manifest["id"], libdeform.__name__)
        self.assertEqual(manifest["version"], ".".join(map(str, libdeform.bl_info["version"])))
        self.assertRegex(manifest["tagline"], r"^.{0,63}\w$")  # As Blender 4.2 demands.

    def test_renaming(self):
        limb, rig = arm()
        run("bind_mos", limb, rig)
        expected = shown(limb, 10)
        go_to(0)
        for item in (limb, limb.data, rig, rig.data.bones["lower"], limb.modifiers[0],
                     limb.modifiers[0].node_group):
            item.name = "another " + item.name
        self.assert_near(shown(limb, 10), expected, 0)

    def test_bones_added_and_removed(self):
        limb, rig = arm()
        run("bind_mos", limb, rig)
        expected = shown(limb, 10)
        select(rig)
        bpy.ops.object.mode_set(mode="EDIT")
        root = rig.data.edit_bones.new("root")
        root.tail, rig.data.edit_bones["upper"].parent = (0, 1, 0), root
        bpy.ops.object.mode_set(mode="OBJECT")
        self.assert_near(shown(limb), expected)
        bpy.ops.object.mode_set(mode="EDIT")
        rig.data.edit_bones.remove(rig.data.edit_bones["upper"])
        bpy.ops.object.mode_set(mode="OBJECT")
        self.assert_passes_through(limb, "lost the bone 'upper'")

    def test_duplicates_follow_their_own_drivers(self):
        for is_linked in (False, True):
            limb, cage, rig = wrapped_arm()
            rest, posed = shown(limb), shown(limb, 10)
            twin = duplicate(rig, cage, limb, linked=is_linked)
            named("rig.001").animation_data_clear()
            named("rig.001").pose.bones["lower"].rotation_euler.x = 0
            self.assert_near(shown(twin), rest)
            self.assert_near(shown(limb), posed, 0)
            run("unbind", limb)
            named("rig.001").pose.bones["upper"].location.x = 1
            self.assert_near(shown(twin), rest + (1, 0, 0))

    def test_deleting(self):
        limb, cage, _ = wrapped_arm()
        posed = shown(limb, 10)
        select(cage)
        bpy.ops.ed.undo_push()
        bpy.ops.object.delete("EXEC_DEFAULT", True)
        self.assert_passes_through(limb, "cage is gone")
        step("undo")
        self.assert_near(shown(named("limb")), posed, 0)
        bpy.data.objects.remove(named("cage"))
        self.assert_passes_through(named("limb"), "cage is gone")
        bpy.data.objects.remove(named("limb"))
        run("check_bindings")
        bpy.ops.outliner.orphans_purge(do_recursive=True)
        self.assertEqual((bpy.data.objects.keys(), bpy.data.node_groups.keys()), (["rig"], []))

    def test_a_modifier_removed_by_hand_still_unbinds(self):
        limb, rig = arm()
        run("automatic_weights", limb, rig)
        expected = shown(limb, 10)
        run("bind_mos", limb, rig)
        limb.modifiers.remove(limb.modifiers["libdeform"])
        run("unbind", limb)
        self.assert_near(shown(limb), expected, 0)

    def test_changed_topology(self):
        for name in ("limb", "cage"):
            for operator, options in ((bpy.ops.mesh.subdivide, {}), (bpy.ops.mesh.sort_elements, {
                    "type": "RANDOMIZE", "elements": {"VERT"}})):
                limb, cage, _ = wrapped_arm()
                edit(named(name), operator, **options)
                self.assert_passes_through(limb, "topology.* changed")
                go_to(0)
                run("bind_wrap", limb, cage, level=1)
                run("check_bindings")
                self.assertLess(shown(limb, 10)[:, 1].min(), -0.99)

    def test_a_cage_is_followed_in_edit_mode(self):
        limb, cage, _ = wrapped_arm()
        rest = shown(limb)
        select(cage)
        bpy.ops.object.mode_set(mode="EDIT")
        for vertex in bmesh.from_edit_mesh(cage.data).verts:
            vertex.co.x += 1
        bmesh.update_edit_mesh(cage.data)
        self.assert_near(shown(limb), rest + (1, 0, 0))
        bpy.ops.object.mode_set(mode="OBJECT")
        self.assert_near(shown(limb), rest + (1, 0, 0))

    def test_editing_a_posed_mesh_keeps_its_rest_shape(self):
        limb, _, _ = wrapped_arm()
        posed, before = shown(limb, 10), state_of(limb)
        edit(limb, bpy.context.view_layer.update)
        self.assertTrue(state_of(limb) == before)
        self.assert_near(shown(limb), posed, 0)

    def test_appending_and_linking(self):
        limb, _, _ = wrapped_arm()
        posed, path = shown(limb, 10), str(stage.folder / "arm.blend")
        go_to(0)
        bpy.ops.wm.save_as_mainfile(filepath=path)
        for is_linked in (False, True):
            stage.load(path, ["limb", "cage", "rig"], is_linked)
            self.assert_near(shown(named("limb"), 10), posed, 0)
        self.assert_refused("linked from another file", "unbind", named("limb"))
        limb = named("limb").override_hierarchy_create(bpy.context.scene, bpy.context.view_layer)
        self.assert_near(shown(limb, 0), coordinates(limb.data.vertices))
        self.assert_near(shown(limb, 10), posed, 0)

    def test_damage_is_reported(self):
        limb, _, _ = wrapped_arm()
        tree = limb.modifiers[0].node_group
        damaged = bytearray(tree["libdeform_binding"])
        damaged[len(damaged) // 2] ^= 1
        tree["libdeform_binding"] = bytes(damaged)
        self.reopen()
        self.assert_passes_through(named("limb"), "damaged")
        tree = named("limb").modifiers[0].node_group
        tree.nodes.remove(tree.nodes["Carrier"])
        self.assert_problem("was changed")
        run("unbind", named("limb"))

    def test_the_panel_offers_every_operator_and_shows_problems(self):
        limb, cage, _ = wrapped_arm()
        bpy.data.objects.remove(cage)
        select(limb)
        layout = mock.Mock()
        bpy.types.LIBDEFORM_PT_sidebar.draw(mock.Mock(layout=layout), bpy.context)
        calls = layout.mock_calls
        self.assertEqual(sorted(call.args[0] for call in calls if call[0].endswith("operator")),
                         [f"libdeform.{name}" for name in dir(bpy.ops.libdeform)])
        self.assertIn("cage is gone", " ".join(call.kwargs.get("text", "") for call in calls))
        icons = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items
        for call in calls:
            self.assertIn(call.kwargs.get("icon", "NONE"), icons)

    def test_disabling_and_enabling_the_add_on(self):
        limb, _, _ = wrapped_arm()
        rest, posed = shown(limb), shown(limb, 10)
        bpy.ops.preferences.addon_disable(module="libdeform")
        self.assert_near(shown(limb, 0), posed, 0)
        bpy.ops.preferences.addon_enable(module="libdeform")
        self.assert_near(shown(limb, 0), rest)
