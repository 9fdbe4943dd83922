"""Cages, a wrap's options and a curve's root, through the wrap and run commands."""

import json
import math

from harness import DATA, ToolTest, main, needs_data, obj_faces, obj_vectors

BOX = [(x, y, z) for z in (-2, 2) for y in (-2, 2) for x in (-2, 2)]
FACES = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"
POINTS = [(0.5, 0, 0), (0, 1, 0), (0, 0.5, -1)]


def obj_text(points, faces=""):
    return "".join("v %r %r %r\n" % point for point in points) + faces


def sheared(points):
    return [(x + y, 2 * y, z - 1) for x, y, z in points]


class Cages(ToolTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("model.obj", obj_text(POINTS, "f 1 2 3\n"))
        self.cage = self.write("cage.obj", obj_text(BOX, FACES))
        self.posed = self.write("posed.obj", obj_text(sheared(BOX), FACES))
        self.cages = ("--cage", self.cage, "--posed", self.posed)

    def rig(self, node):
        return self.write("rig.json", json.dumps({"deform_rig": 1, "nodes": [node]}))

    def play(self, node, *arguments):
        self.succeed("run", self.rig(node), self.model, *arguments, "-o", self.out)
        return obj_vectors(self.out)

    def test_a_model_deep_in_a_box_is_bound_to_its_volume_unless_told_otherwise(self):
        said = self.succeed("wrap", self.model, *self.cages, "-o", self.out).stdout
        self.assertIn("bound to the cage's volume", said)
        self.assert_points(obj_vectors(self.out), sheared(POINTS), 1e-5)
        for options in (("--bind", "surface"), ("--level", 1), ("--sites", 3)):
            said = self.succeed("wrap", self.model, *self.cages, *options, "-o", self.out).stdout
            self.assertNotIn("volume", said)
            self.assertGreater(max(map(math.dist, obj_vectors(self.out), sheared(POINTS))), 0.01)
        self.assert_refused("needs --bind surface", self.model, *self.cages, "--bind", "volume",
                            "--level", 1, command="wrap")

    def test_a_cooked_binding_loads_as_it_was_made(self):
        cooked = self.folder / "cage.deform"
        for cooking, loading in (((), ()), (("--bind", "surface"), ()),
                                 (("--sites", 2, "--scale-offsets"),) * 2):
            self.succeed("wrap", self.model, *self.cages, *cooking, "-o", self.out)
            expected = obj_vectors(self.out)
            self.succeed("cook", self.model, "--cage", self.cage, *cooking, "-o", cooked)
            self.succeed("wrap", self.model, *self.cages, *loading, "--cooked", cooked,
                         "-o", self.out)
            self.assertEqual(obj_vectors(self.out), expected)

    def test_a_posed_cage_with_other_faces_is_refused_and_one_with_none_is_taken(self):
        node = {"module": "cage", "cage": "cage.obj", "posed": "posed.obj"}
        for words, faces in (("face 1 of", FACES.replace("5 6 8 7", "6 5 8 7")),
                             ("has 7 faces", FACES + "f 1 2 3\n")):
            self.write("posed.obj", obj_text(BOX, faces))
            self.assert_refused(words, self.model, *self.cages, command="wrap")
            for module in ("wrap", "cage"):
                self.assert_refused(words, self.rig({**node, "module": module}), self.model,
                                    command="run")
        self.write("posed.obj", obj_text(sheared(BOX)))
        self.assert_points(self.play(node), sheared(POINTS), 1e-5)

    def test_rig_files_drive_a_cage_and_scale_a_wraps_offsets(self):
        cage = {"cage": "cage.obj", "driver": {"module": "cluster", "scale": [3, 3, 3]}}
        for node in ({"module": "cage"}, {"module": "cage", "slopes": False},
                     {"module": "wrap", "level": 2, "sites": 4, "scale_offsets": True}):
            self.assert_points(self.play({**cage, **node}),
                               [(3 * x, 3 * y, 3 * z) for x, y, z in POINTS], 1e-4)

    def test_a_curve_turns_half_round_as_its_root_or_its_past_says(self):
        line = {"module": "curve", "controls": [0, 0, 0, 4, 0, 0]}
        about_y = [(-x, y, -z) for x, y, z in POINTS]
        back = [0, 0, 0, -4, 0, 0]
        root = {"times": [0, 2], "values": [[0, 1, 0, 0], [0, -1, 0, 0]]}
        self.assert_points(self.play({**line, "points": back, "root": root}, "--time", 1),
                           about_y, 1e-5)
        swing = {"times": [0, 1, 2], "values": [line["controls"], [0, 0, 0, 0, 0, 4], back]}
        self.assert_points(self.play({**line, "points": swing, "carry": True}, "--time", 2),
                           about_y, 1e-5)


@needs_data
class RealCages(ToolTest):
    def stretches(self, posed):
        cow, faults = DATA / "meshes/spot_quadrangulated.obj", DATA / "faults"
        self.succeed("wrap", cow, "--cage", faults / "spot_box.obj", "--posed", faults / posed,
                     "-o", self.out)
        rest, found = obj_vectors(cow), obj_vectors(self.out)
        return [math.dist(found[a], found[b]) / math.dist(rest[a], rest[b])
                for face in obj_faces(cow) for a, b in zip(face, face[1:])]

    def test_a_cow_in_a_box_does_not_tear(self):
        self.assertLess(max(self.stretches("spot_box_twisted.obj")), 1.5)
        scaled = self.stretches("spot_box_scaled.obj")
        self.assertLess(max(abs(each - 1.3) for each in scaled), 1e-4)


if __name__ == "__main__":
    main()
