"""Flaws that cost one counted warning, unless the result depends on them or --strict is given."""

import json
import math
import struct

from arm_harness import BENT, ArmTest
from arms import ELBOW_RING, SIDES, Arm, bent, lower_share, tube, two_materials, whole
from gltf_maker import TRIANGLE, Gltf
from harness import DATA, main, needs_data, obj_faces, obj_vectors, read_glb, run

NAN = math.nan
SQUARE = TRIANGLE + [(1, 1, 0)]


def floats_of(path, key):
    document, binary = read_glb(path)
    accessor = document["accessors"][document["meshes"][0]["primitives"][0]["attributes"][key]]
    view = document["bufferViews"][accessor["bufferView"]]
    layout = "<%sf" % accessor["type"][-1]
    return list(struct.iter_unpack(layout, binary[view["byteOffset"]:][:view["byteLength"]]))


def spoiled(is_bad):
    return lambda point: NAN if is_bad(point) else lower_share(point)


class FlawTest(ArmTest):
    def forgiven(self, words, path, *arguments):
        """Returns the pose."""
        self.assert_refused("--strict refuses", path, *arguments, "--strict")
        said = self.succeed("pose", path, *arguments, "-o", self.out).stderr
        self.assertRegex(said, r"^warning: [^\n]*\n$")
        self.assertIn(words, said)
        return obj_vectors(self.out)


class Weights(FlawTest):
    def arm_with(self, *pieces):
        arm = Arm()
        made = [arm.piece(points, share=share) for points, share in pieces]
        return self.file(arm.show("Arm", arm.add_skin(), *made))

    def test_a_ring_takes_the_mean_of_the_rings_beside_it(self):
        path = self.arm_with((tube(), spoiled(lambda point: point[1] == 1)))
        found = self.forgiven(f"{SIDES} vertices with NaN or infinity in the weights", path, *BENT)
        self.assert_points(found, list(map(bent, tube())))

    def test_a_patch_is_filled_from_its_border(self):
        path = self.arm_with((tube(), spoiled(lambda point: point[1] > 1.3)))
        self.assert_points(self.forgiven("48 vertices", path, *BENT), list(map(bent, tube())))

    def test_a_seam_stays_shut(self):
        for first in (lower_share, spoiled(lambda point: point[1] == 1)):
            path = self.arm_with((tube(0, ELBOW_RING), first),
                                 (tube(ELBOW_RING), spoiled(lambda point: 1 <= point[1] < 1.2)))
            self.assert_shut(self.pose(path, *BENT))

    def test_a_loose_piece_follows_the_nearest_vertex(self):
        path = self.arm_with((tube(), lower_share), (tube(18, 20), lambda point: NAN))
        self.assert_points(self.pose(path, *BENT), list(map(bent, tube() + tube(18, 20))))

    def test_with_no_sound_weights_only_binding_helps(self):
        path = self.arm_with((tube(), lambda point: NAN))
        self.assert_refused("'deform bind' makes new ones", path)
        self.assertEqual(self.succeed("bind", path, "-o", self.folder / "b.glb").stderr, "")

    @needs_data
    def test_the_published_crab_has_no_spike(self):
        path = DATA / "faults/crab_nan_weights.glb"
        rest = self.forgiven("6 vertices with NaN", path)
        posed = self.pose(path, *BENT)
        size = max(math.dist(rest[0], point) for point in rest)
        growth = [math.dist(posed[a], posed[b]) - math.dist(rest[a], rest[b])
                  for face in obj_faces(self.out) for a, b in zip(face, face[1:])]
        self.assertLess(max(growth), 0.1 * size)


class Attributes(FlawTest):
    def square(self, **spoilt):
        model = Gltf(SQUARE).skin([{}], [[(0, 1)]] * 4)
        model.primitive["indices"] = model.accessor([[i] for i in (0, 1, 2, 2, 1, 3)], "B")
        rows = {"NORMAL": [(0, 0, 1)] * 4, "TANGENT": [(0, 1, 0, 1)] * 4,
                "TEXCOORD_0": [(y, x) for x, y, _ in SQUARE], "COLOR_0": [(0.5, 0.25, 0, 1)] * 4}
        for key, values in rows.items():
            model.attributes[key] = model.accessor(values[:3] + [spoilt.get(key, values[3])])
        return self.file(model)

    def test_each_is_mended_in_what_is_written(self):
        for key, word, bad, good in (
            ("NORMAL", "normal", (NAN, 0, 0), (0, 0, 1)),
            ("TANGENT", "tangent", (NAN, NAN, NAN, 1), (0, 1, 0, 1)),
            ("TEXCOORD_0", "UV", (0, math.inf), (0.5, 0.5)),
            ("COLOR_0", "colour", (0, 0, -NAN, 1), (0.5, 0.25, 0, 1)),
        ):
            path = self.square(**{key: bad})
            self.forgiven(f"1 vertex with NaN or infinity in the {word}", path)
            for command in ("pose", "bind"):
                self.succeed(command, path, "-o", self.folder / "out.glb")
                self.assert_points(floats_of(self.folder / "out.glb", key)[3:], [good])

    def test_every_spelling_in_an_obj(self):
        square = "".join("v %d %d %d\n" % point for point in SQUARE) + "vn 0 0 1\n"
        for word in ("nan", "-nan", "NaN", "nan(ind)", "-nan(ind)", "-1.#IND00", "1.#QNAN0", "1.#J",
                     "1.#INF", "-inf", "Infinity", "NaNQ", "1e999", "4e38", "-∞"):
            path = self.write("a.obj", square + f"vn {word} 0 {word}\nf 1//1 2//1 4//2 3//1\n")
            self.forgiven("1 vertex with NaN or infinity in the normal", path)
            self.assert_points(obj_vectors(self.out, "vn"), [(0, 0, 1)] * 4)
        self.forgiven("in the UV", self.write("a.obj", square + "vt 0 1\nvt nan 0\nf 1/1 2/1 3/2"))
        self.forgiven("in the colour", self.write("a.obj", square + "v 2 2 2 nan 0 0\nf 1 2 5"))
        self.assert_refused("line 6", self.write("a.obj", square + "vn 0 0 one\n"))

    def test_nan_in_the_json_matters_only_where_the_number_does(self):
        model = Gltf()
        model.nodes[0]["name"] = 'a \\" NaN'
        model.json["accessors"][0]["min"] = [NAN, -math.inf, 0]
        model.json["materials"] = [{"pbrMetallicRoughness": {"baseColorFactor": [NAN, 0, 0, 1]}}]
        for word in ("NaN,", "-nan(ind),", "1.#QNAN,"):
            path = self.write("a.gltf", model.text().replace("NaN,", word))
            self.assert_points(self.forgiven("3 numbers that JSON cannot hold", path), TRIANGLE)
        model.nodes[0]["scale"] = [1, NAN, 1]
        self.assert_refused("scale[1] is not a finite number", self.write("a.gltf", model.text()))


class UnusedParts(FlawTest):
    def test_a_bad_clip_is_refused_only_when_played(self):
        arm = whole().animate("scale", [0, 1], [(1, 1, 1), (NAN, 1, 1)], name="Bad")
        arm.animate("scale", [1, 0], [(1, 1, 1)] * 2)
        arm.json["animations"].append(arm.json["animations"][2])
        path = self.file(arm)
        self.assert_points(self.forgiven("3 clips that cannot be read", path, *BENT),
                           list(map(bent, tube())))
        for name, cause in (("Bad", "holds NaN"), (1, "holds NaN"), (2, "earlier"), (3, "earlier")):
            result = run("pose", path, "--clip", name, "-o", self.folder / "never.obj")
            self.assertRegex(result.stderr, f"deform: the clip cannot be played: .*{cause}")
            self.assertEqual((result.returncode, (self.folder / "never.obj").exists()), (1, False))
        self.assertRegex(self.succeed("info", path).stdout, r"1 +broken +Bad")
        self.bind(arm)
        self.assertEqual(len(self.document["animations"]), 4)

    def test_minus_one_means_absent(self):
        model = Gltf().skin([{}], [[(0, 1)]] * 3)
        model.primitive["targets"] = [{"POSITION": 0, "NORMAL": -1, "TANGENT": -1}]
        model.nodes[0]["weights"] = [1]
        self.assert_points(self.forgiven("2 morph target attributes", self.file(model)),
                           [(2 * x, 2 * y, 0) for x, y, _ in TRIANGLE])
        self.assert_points(self.pose(self.bind(model), "--strict"), obj_vectors(self.out))

    def test_a_bad_morph_target_is_refused_only_with_a_weight(self):
        model = Gltf().animate("weights", [0], [[1], [0]]).animate("weights", [0], [[0], [1]])
        bad = model.accessor([[NAN] * 3] * 3)
        model.primitive["targets"] = [{"POSITION": 0}, {"POSITION": bad}]
        path = self.file(model)
        self.assert_points(self.pose(path, "--clip", 0)[1:2], [(2, 0, 0)])
        rig = {"deform_rig": 1, "nodes": [{"module": "morph", "targets": [0, 1]}]}
        rig_path = self.write("rig.json", json.dumps(rig))
        for line in (("pose", path, "--clip", 1), ("run", rig_path, path)):
            self.assertRegex(run(*line, "-o", self.out).stderr, r"deform: .*targets\[1\]: POSITION")
        model.nodes[0]["weights"] = [0, 0.5]
        self.assert_refused("targets[1]: POSITION holds NaN", self.file(model))

    def test_a_bad_mesh_is_refused_only_when_shown(self):
        arm = two_materials()
        bad = arm.accessor([[NAN] * 3] * 3)
        mesh = arm.add("meshes", {"primitives": [{"attributes": {"POSITION": bad}}]})
        node = arm.add("nodes", {"mesh": mesh})
        self.assert_shut(self.forgiven("1 mesh that cannot be read", self.file(arm), *BENT))
        self.assert_shut(self.pose(self.bind(arm), *BENT))
        self.assertEqual(self.document["accessors"][bad]["count"], 3)
        arm.json["scenes"][0]["nodes"].append(node)
        self.assert_refused("element 0 holds NaN", self.file(arm))

    def test_a_file_with_no_mesh(self):
        path = self.file(Arm())
        for command, output in (("pose", "a.obj"), ("pose", "a.png"), ("bind", "a.glb")):
            self.assert_refused("has no mesh, only clips", path, command=command, output=output)
        result = self.succeed("info", path)
        self.assertIn("has no mesh", result.stderr)
        self.assertIn("Move", result.stdout)
        model = Gltf()
        model.json["scenes"] = [{}]
        self.assert_refused("its scene shows no mesh", self.file(model))

    def test_strict_reaches_the_other_files_of_a_command(self):
        shirt = self.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        wearer = self.file(whole().animate("scale", [0], [(NAN, 1, 1)]))
        self.assert_refused("--strict refuses", shirt, "--from", wearer, "--strict",
                            command="transfer", output="out.glb")
        rig = {"deform_rig": 1, "nodes": [{"module": "wrap", "cage": wearer.name}]}
        self.assert_refused("--strict refuses", self.write("rig.json", json.dumps(rig)), shirt,
                            "--strict", command="run")


if __name__ == "__main__":
    main()
