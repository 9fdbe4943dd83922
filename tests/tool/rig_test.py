"""The wrap and run commands, and the rig file format."""

import json
import math

from harness import DATA, ROOT, ToolTest, main, needs_data, obj_vectors, png_size, run

SQUARE = "v 0 0 {0}\nv 4 0 {0}\nv 4 4 {0}\nv 0 4 {0}\nf 1 2 3 4\n"
MODEL = "v 3 1 1\nv 1 1 1\nv 1 2 1\nv 2 2 2\nvt 0 0\nvt 1 1\nf 1/1 2/1 3/1\nf 3/2 2/2 1/2\n"
POINTS = [(3, 1, 1), (1, 1, 1), (1, 2, 1), (2, 2, 2)]
RAISED = [(x, y, z + 5) for x, y, z in POINTS]
AXIS = {"start": [0, 0, 0], "end": [1, 0, 0]}
LIFT = {"module": "cluster", "translation": [0, 0, 5]}


class RigTest(ToolTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("model.obj", MODEL)
        self.cage = self.write("cage.obj", SQUARE.format(0))
        self.posed = self.write("posed.obj", SQUARE.format(5))

    def rig(self, *nodes, **members):
        return self.write("rig.json", json.dumps({"deform_rig": 1, "nodes": nodes, **members}))

    def play(self, rig, *arguments, model=None):
        self.succeed("run", rig, model or self.model, *arguments, "-o", self.out)
        return obj_vectors(self.out)


class Wrap(RigTest):
    def test_it_keeps_the_vertex_order_under_both_schemes(self):
        for scheme in ("catmull-clark", "loop"):
            cages = ("--cage", self.cage, "--posed", self.posed, "--scheme", scheme)
            self.succeed("wrap", self.model, *cages, "-o", self.out)
            self.assert_points(obj_vectors(self.out), RAISED, 1e-4)

    def test_bad_cages_are_refused(self):
        bare = self.write("bare.obj", "v 0 0 0\nv 1 0 0\n")
        for words, *cages in (
            ("--posed is missing", "--cage", self.cage),
            ("--posed has 2 vertices, but --cage has 4", "--cage", self.cage, "--posed", bare),
            ("no face", "--cage", bare, "--posed", bare),
        ):
            self.assert_refused(words, self.model, *cages, command="wrap")


class Run(RigTest):
    def test_a_local_node_turns_with_those_before_it(self):
        twist = {"module": "twist", "start": [-2, 0, 0], "end": [-1, 0, 0], "degrees": 90}
        found = self.play(self.rig(twist, {**LIFT, "local": True}))
        self.assert_points(found, [(x, -z, y) for x, y, z in RAISED], 1e-4)

    def test_each_deformer_moves_the_model_as_its_keys_say(self):
        corners = [(x, y, z + 5) for z in (0, 4) for y in (0, 4) for x in (0, 4)]
        line = [[0, 0, 0], [4, 0, 0]]
        turned = [(x, -z, y) for x, y, z in POINTS]
        for node, expected in (
            ({"module": "cluster", "axis": [1, 0, 0], "degrees": 90}, turned),
            ({"module": "cluster", "scale": [1, 1, 2], "pivot": [0, 0, 1]},
             [(x, y, 2 * z - 1) for x, y, z in POINTS]),
            ({"module": "twist", **AXIS, "degrees": 90}, turned),
            ({"module": "bend", **AXIS, "toward": [0, 1, 0], "degrees": 180},
             [(1 - x, 2 / math.pi - y, z) for x, y, z in POINTS]),
            ({"module": "lattice", "min": [0, 0, 0], "max": [4, 4, 4], "points": corners}, RAISED),
            ({"module": "wrap", "cage": "cage.obj", "posed": "posed.obj", "level": 1}, RAISED),
            ({"module": "curve", "controls": line, "twists": [90, 90]}, turned),
            ({"module": "curve", "controls": line, "reference": [0, 0, -5, 4, 0, -5]}, RAISED),
            ({"module": "smoothing", "iterations": 3}, POINTS),
        ):
            with self.subTest(node):
                self.assert_points(self.play(self.rig(node)), expected, 1e-4)

    def test_keys_branches_filters_and_masks(self):
        rig = self.rig(
            {"module": "filter", "region": {"points": [0]}},
            {**LIFT, "name": "up", "weight": {"times": [1, 3], "values": [0, 2]},
             "mask": {"center": [2, 2, 2], "radius": 0.5}},
            {**LIFT, "name": "off", "input": "head", "enabled": False},
            branches=[{"node": "up", "weight": 4}, {"node": "off"}],
        )
        for time, rise in ((0, 0), (2, 4), (9, 8)):
            heights = [z for _, _, z in self.play(rig, "--time", time)]
            self.assert_points([heights], [(1, 1 + rise, 1 + rise, 2)], 1e-5)

    def test_a_relaxer_trails_and_a_split_bake_matches(self):
        keys = {"times": [0, 10], "values": [[0, 0, 0], [0, 0, 10]]}
        spring = {"module": "relaxer", "elasticity": 2, "inertia": 0, "drag": 1}
        rig = self.rig({"module": "cluster", "translation": keys}, spring)
        alone = self.play(rig, "--time", 1)
        self.assertAlmostEqual(alone[0][2], 2 - (1 - math.exp(-2)) / 2, delta=1e-4)
        self.succeed("run", rig, self.model, "--frames", "22:24", "-o", self.folder / "f.obj")
        self.assert_points(obj_vectors(next(self.folder.glob("f*24*.obj"))), alone)

    def test_jiggle_keeps_up_with_a_steady_walk_and_swings_on_at_its_end(self):
        keys = {"times": [0, 10], "values": [[0, 0, 0], [0, 0, 14]]}
        walk = {"module": "cluster", "translation": keys}
        belly = {"module": "jiggle", "weights": {"center": POINTS[0], "radius": 0.05}}
        found = self.play(self.rig(walk, belly), "--time", 5)
        self.assert_points(found, [(x, y, z + 7) for x, y, z in POINTS], 1e-4)
        free = {**belly, "frequency": 0.5, "damping": 0, "max_distance": 100}
        for spring, swing in ((free, 1.4 / math.pi), ({**free, "max_distance": 0.05}, 0.05)):
            found = self.play(self.rig(walk, spring), "--time", 10.5)
            self.assert_points(found[:2], [(3, 1, 15 + swing), (1, 1, 15)], 1e-3)

    def test_faults_are_named(self):
        deep = {"part": "x"}
        for _ in range(70):
            deep = {"part": "x", "times": deep}
        for words, *nodes in (
            ("nodes[0]: unknown key 'wieght'", {**LIFT, "wieght": 1}),
            ("unknown key 'modul'", {"degrees": 1, "modul": "bend"}),
            ("unknown key 'strat'", {"module": "twist", "strat": [0, 0, 0], "end": [1, 0, 0]}),
            ("nodes[0].mask: unknown key 'centre'", {**LIFT, "mask": {"centre": 0, "radius": 1}}),
            ("unknown key 'time'", {**LIFT, "weight": {"time": [0], "values": [1]}}),
            ("'module' is 'bent'", {"module": "bent"}),
            ("'scale' has 2 numbers, but needs 3", {**LIFT, "scale": [1, 2]}),
            ("fit a float", {**LIFT, "weight": 1e99}),
            ("do not ascend", {**LIFT, "weight": {"times": [1, 1], "values": [1, 2]}}),
            ("limit of 64 regions", {**LIFT, "weights": deep}),
            ("'a': in a cycle", {**LIFT, "name": "a", "input": "b"}, {**LIFT, "name": "b"}),
            ("input 'gone' does not exist", {**LIFT, "input": "gone"}),
            ("toward", {"module": "bend", **AXIS}),
            ("elasticity", {"module": "relaxer", "elasticity": 0}),
            ("no skin", {"module": "mos"}),
            ("'cage'", {"module": "wrap", "cage": "absent.obj"}),
            ("not an object", 7),
        ):
            with self.subTest(words):
                self.assert_refused(words, self.rig(*nodes), self.model, command="run")
        self.assert_refused("version 2", self.rig(deform_rig=2, new=1), self.model, command="run")
        self.assert_refused("unknown key 'node'", self.rig(node=1), self.model, command="run")

    def test_a_cage_is_neither_replaced_nor_read_from_outside(self):
        rig = self.rig({"module": "wrap", "cage": "cage.obj", "level": 1})
        self.assertIn("would be lost", run("run", rig, self.model, "-o", self.cage).stderr)
        self.assertEqual(self.cage.read_text(), SQUARE.format(0))
        inner = self.write("rigs/rig.json", rig.read_text().replace("cage.obj", "../cage.obj"))
        self.assert_refused("--allow-outside-files", inner, self.model, command="run")
        self.assert_points(self.play(inner, "--allow-outside-files"), POINTS, 1e-4)

    def test_the_example_programs(self):
        self.assertIn("0.50 -0.50 0.50", self.succeed(program="example-ripple").stdout)
        self.assertEqual(self.succeed(program="example-pipeline").stdout.count("2.55 2.55 1.00"), 2)
        self.succeed(self.folder / "modes.png", program="deform-modes")
        self.assertEqual(png_size(self.folder / "modes.png"), (1200, 520))


@needs_data
class RealModels(RigTest):
    def test_morph_and_skin_nodes_match_the_pose_command(self):
        for name in ("Fox", "KayKitKnight", "RecursiveSkeletons", "CesiumMan"):
            model, at = DATA / f"characters/{name}.glb", ("--clip", 0, "--time", 0.4)
            for module, method in (("skin", "lbs"), ("dqs", "dqs")):
                expected = self.pose(model, *at, "--method", method)
                rig = self.rig({"module": "morph"}, {"module": module})
                size = math.dist(map(min, zip(*expected)), map(max, zip(*expected)))
                self.assert_points(self.play(rig, *at, model=model), expected, 1e-5 * size)

    def test_a_wrap_rests_and_follows_a_rigid_motion(self):
        model, cage = (DATA / f"meshes/spot_{n}.obj" for n in ("remeshed_tri", "control_mesh"))

        def moved(points):
            return [(0.6 * x - 0.8 * y + 1, 0.8 * x + 0.6 * y, z - 2) for x, y, z in points]

        lines = "".join("v %r %r %r\n" % point for point in moved(obj_vectors(cage)))
        rest = obj_vectors(model)
        for scheme in ("catmull-clark", "loop"):
            for posed, expected in ((cage, rest), (self.write("moved.obj", lines), moved(rest))):
                cages = ("--cage", cage, "--posed", posed, "--scheme", scheme)
                self.succeed("wrap", model, *cages, "-o", self.out)
                self.assert_points(obj_vectors(self.out), expected, 1e-5 * 1.7)

    def test_one_rig_moves_both_cows_alike(self):
        cage = self.write("cage.obj", (DATA / "meshes/spot_control_mesh.obj").read_bytes())
        swollen = [(x * (1.3 + 0.3 * z), y, z) for x, y, z in obj_vectors(cage)]
        nodes = json.loads((ROOT / "examples/rigs/cow.json").read_text())["nodes"]
        rig = self.rig({"module": "wrap", "cage": "cage.obj", "points": swollen}, *nodes)
        moves = []
        for name in ("quadrangulated", "remeshed_tri"):
            model = DATA / f"meshes/spot_{name}.obj"
            moves.append(list(zip(obj_vectors(model), self.play(rig, "--time", 1, model=model))))
        for rest, posed in moves[0][::60]:
            near, its_pose = min(moves[1], key=lambda pair: math.dist(pair[0], rest))
            self.assertLess(math.dist(posed, its_pose), 2 * math.dist(rest, near) + 1e-4)
        self.assertGreater(max(math.dist(*pair) for pair in moves[0]), 0.3)
        picture = self.folder / "cow.png"
        self.succeed("run", rig, model, "--size", "64x48", "-o", picture)
        self.assertEqual(png_size(picture), (64, 48))


if __name__ == "__main__":
    main()
