"""In Blender: the operators that write vertex groups."""

import bmesh
import bpy
import numpy
from mathutils import Matrix

from launcher import DATA
from stage import (ODD_PLACE, POSES, Check, arm, clear, coordinates, distances, human, named,
                   new_mesh, run, select, shown, step, tube, weights)


def paint(item, name, column, locked=False):
    group = item.vertex_groups.new(name=name)
    for index, weight in enumerate(column):
        group.add([index], weight, "REPLACE")
    group.lock_weight = locked


def mark(item, flags):
    for collection in (item.data.edges, item.data.polygons):
        collection.foreach_set("select", [False] * len(collection))
    item.data.vertices.foreach_set("select", list(map(bool, flags)))


def grid():
    """2 by 2, with a vertex every 0.05."""
    clear()
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=40, y_subdivisions=40)
    item = bpy.context.active_object
    return item, coordinates(item.data.vertices)


class Automatic(Check):
    def test_the_human_poses_as_with_its_own_weights(self):
        body, rig = human()
        expected = [shown(body, frame) for frame in POSES]
        names = body.vertex_groups.keys()
        self.assert_undone("body", "automatic_weights", body, rig)
        body = named("body")
        table = numpy.array(list(weights(body).values()))
        self.assertEqual(body.vertex_groups.keys(), names)
        self.assert_near(table.sum(0), numpy.ones(14517), 5e-5)
        self.assertEqual((table > 0).sum(0).max(), 4)
        errors = distances(numpy.array([shown(body, frame) for frame in POSES]), expected)
        self.assertLess(errors.mean(), 0.002)
        self.assertLess(numpy.percentile(errors, 99), 0.03)

    def test_each_method_and_kind_of_bone_splits_an_arm_at_its_elbow(self):
        limb, rig = arm()
        heights = coordinates(limb.data.vertices)[:, 2]
        for options in ({}, {"method": "CONTAINMENT"}, {"method": "POINT_TO_LINE"},
                        {"bones": "JOINTS"}):
            limb.vertex_groups.clear()
            run("automatic_weights", limb, rig, **options)
            lower = weights(limb)["lower"]
            self.assertGreater(lower[heights > 1.5].min(), 0.99, options)
            self.assertLess(lower[heights < 0.5].max(), 0.01, options)
        self.assertEqual([modifier.object for modifier in limb.modifiers], [rig])
        self.assertEqual(limb.parent, rig)

    def test_transforms_count_as_if_applied(self):
        limb, rig = arm()
        run("automatic_weights", limb, rig, attach=False)
        expected = weights(limb)["lower"]
        skew = Matrix.Rotation(0.7, 4, "X") @ Matrix.Diagonal((-100, 30, 5, 1))
        limb.data.transform(skew.inverted())
        rig.matrix_world, limb.matrix_world = ODD_PLACE, ODD_PLACE @ skew
        place = numpy.array(limb.matrix_world)
        limb.vertex_groups.clear()
        run("automatic_weights", limb, rig)
        self.assert_near(weights(limb)["lower"], expected, 0.01)
        self.assert_near(limb.matrix_world, place, 1e-3)

    def test_locked_and_unrelated_groups_stay(self):
        limb, rig = arm()
        column = numpy.random.default_rng(1).random(len(limb.data.vertices))
        paint(limb, "lower", column)
        paint(limb, "upper", column, locked=True)
        paint(limb, "hair", column)
        before = weights(limb)
        run("automatic_weights", limb, rig)
        after = weights(limb)
        self.assertEqual(list(after), list(before))
        self.assertEqual(limb.vertex_groups.active.name, "hair")
        for name in ("upper", "hair"):
            self.assert_near(after[name], before[name], 0)
        self.assert_near(after["lower"], 1 - column)

    def test_refusals(self):
        limb, rig = arm()
        self.assert_refused("and then the armature", "automatic_weights", limb)
        self.assert_refused("no vertices", "automatic_weights", limb, new_mesh("none", []), rig)
        broken = tube("zz", 0.1)
        broken.data.vertices[7].co.x = float("nan")
        self.assert_refused(r"positions\[7\]", "automatic_weights", limb, broken, rig)
        limb.scale.y = 0
        self.assert_refused("scale of zero", "automatic_weights", limb, rig)
        limb.scale.y = 1
        rig.data.bones.foreach_set("use_deform", [False, False])
        self.assert_refused("no bone that deforms", "automatic_weights", limb, rig)


class Falloff(Check):
    def test_the_human_against_exact_distances(self):
        body, _ = human()
        lines = (DATA / "meshes/human.obj").read_text().splitlines()
        x, y, z = numpy.array([line.split()[1:4] for line in lines if line[:2] == "v "], float).T
        exact = numpy.loadtxt(DATA / "expected/human_distance_from_881.txt")
        points, places = coordinates(body.data.vertices), numpy.column_stack([x, -z, y])
        mark(body, distances(points, places[881]) < 1e-5)
        self.assert_undone("body", "falloff_weights", body, radius=0.3, shaping="LINEAR")
        found = weights(named("body"))["Falloff"]
        near = numpy.flatnonzero(exact < 0.4)[::23]
        found = found[[distances(points, place).argmin() for place in places[near]]]
        self.assertGreater(len(near), 100)
        self.assertGreater(found[exact[near] < 0.299].min(), 0)
        self.assertEqual(found[exact[near] > 0.301].max(), 0)
        # It fades toward the nearest vertex outside, which is at the radius or beyond it.
        excess = found - (1 - exact[near] / 0.3).clip(0)
        self.assertGreater(excess.min(), -1e-3)
        self.assertLess(excess.mean(), 0.03)

    def test_in_edit_mode_with_a_radius_in_world_units(self):
        item, points = grid()
        item.scale = (2, 5, 1)
        mark(item, [False] * len(points))
        bpy.ops.object.mode_set(mode="EDIT")
        for vertex in bmesh.from_edit_mesh(item.data).verts:
            vertex.select = vertex.co.x < -0.99
        bpy.ops.ed.undo_push()
        for radius in (0.5, 1):
            bpy.ops.libdeform.falloff_weights("EXEC_DEFAULT", True, radius=radius)
            step("undo")
        bpy.ops.libdeform.falloff_weights(radius=1.99)
        item = named("Grid")
        self.assertEqual((item.mode, item.vertex_groups.keys()), ("EDIT", ["Falloff"]))
        bpy.ops.object.mode_set(mode="OBJECT")
        ratio = (-points[:, 0]).clip(0, 1)
        self.assert_near(weights(item)["Falloff"], 3 * ratio**2 - 2 * ratio**3, 1e-4)

    def test_inside_and_replacing(self):
        item, points = grid()
        paint(item, "Falloff", numpy.ones(len(points)))
        mark(item, abs(points[:, 0]) < 0.49)
        run("falloff_weights", item)
        self.assertEqual(item.vertex_groups.keys(), ["Falloff", "Falloff.001"])
        run("falloff_weights", item, direction="INSIDE", shaping="LINEAR", replace=True)
        self.assert_near(weights(item)["Falloff.001"], (1 - 2 * abs(points[:, 0])).clip(0), 1e-4)
        self.assertEqual(weights(item)["Falloff"].min(), 1)
        item.vertex_groups.active.lock_weight = True
        self.assert_refused("locked", "falloff_weights", item, replace=True)
        mark(item, [False] * len(points))
        self.assert_refused("Select some vertices", "falloff_weights", item)


class Transfer(Check):
    def test_the_human_against_blenders_own_transfer(self):
        body, _ = human()
        points = coordinates(body.data.vertices)[::29]
        points += numpy.random.default_rng(2).normal(0, 0.002, points.shape)
        ours, theirs = new_mesh("ours", points), new_mesh("theirs", points)
        body.modifiers.clear()
        select(theirs, body)
        bpy.ops.object.data_transfer(data_type="VGROUP_WEIGHTS", vert_mapping="POLYINTERP_NEAREST",
                                     layers_select_src="ALL", layers_select_dst="NAME")
        expected = weights(theirs)
        ours.data.transform(ODD_PLACE.inverted())
        ours.matrix_world = ODD_PLACE
        self.assert_undone("ours", "transfer_weights", ours, body)
        found = weights(named("ours"))
        self.assertEqual(list(found), list(expected))
        self.assert_near(list(found.values()), list(expected.values()), 2e-3)

    def test_masks_are_not_normalised_and_locked_groups_stay(self):
        source, points = grid()
        for name in ("ramp", "twin", "locked"):
            paint(source, name, (points[:, 0] + 1) / 2)
        places = numpy.random.default_rng(3).uniform(-1, 1, (50, 3))
        target = new_mesh("target", places)
        paint(target, "locked", numpy.full(50, 0.25), locked=True)
        source.vertex_groups.active_index = 1
        run("transfer_weights", target, source, subset="ACTIVE")
        self.assertEqual(target.vertex_groups.keys(), ["locked", "twin"])
        run("transfer_weights", target, source)
        for name, column in weights(target).items():
            self.assert_near(column, numpy.full(50, 0.25) if name == "locked"
                             else (places[:, 0] + 1) / 2, 2e-5)
        self.assert_refused("no such vertex groups", "transfer_weights", target, source,
                            subset="BONES")
        self.assert_refused("and then the weighted mesh", "transfer_weights", source)
