"""The glTF reader: every way to store the same thing, and every way to be broken."""

import math
import random

from gltf_maker import TRIANGLE, Gltf, pack, translation
from harness import ToolTest, main, obj_faces, obj_rows, obj_vectors, run


def moved(x, y=0, z=0):
    return [(a + x, b + y, c + z) for a, b, c in TRIANGLE]


class GltfTest(ToolTest):
    def posed(self, model, *arguments):
        return self.pose(self.write("model.glb", model.glb()), *arguments)

    def refused(self, words, model):
        self.assert_refused(words, self.write("model.gltf", model.text()))


class Storage(GltfTest):
    def test_containers_and_encodings(self):
        model = Gltf()
        self.write("my data/é 100%.bin", model.data)
        text = model.text()
        for name, contents in {
            "binary.GLB": model.glb(),
            "embedded.gltf": text,
            "marked.gltf": text.encode("utf-8-sig"),
            "wide.gltf": text.encode("utf-16"),
            "reals.gltf": text.replace('"count": 3', '"count": 3.0'),
            "escaped.gltf": model.text("my%20data/%C3%A9%20100%25.bin"),
            "unescaped.gltf": model.text("my data\\é 100%.bin"),
        }.items():
            with self.subTest(name):
                self.assert_points(self.pose(self.write(name, contents)), TRIANGLE, 0)

    def test_interleaved_and_quantised_positions(self):
        for code, one in {"f": 1, "b": 127, "B": 255, "h": 32767, "H": 65535}.items():
            for normalized in (False, code != "f"):
                model = Gltf()
                rows = [(9, 9, 9, 9, *(one * v for v in point), 9) for point in TRIANGLE]
                data = pack(rows, code)
                model.attributes["POSITION"] = model.accessor(
                    TRIANGLE, code, bufferView=model.view(data, byteStride=len(data) // 3),
                    byteOffset=len(data) // 6, normalized=normalized)
                model.nodes[0]["scale"] = [1 if normalized else 1 / one] * 3
                model.json["extensionsRequired"] = ["KHR_mesh_quantization"]
                self.assert_points(self.posed(model), TRIANGLE)

    def test_sparse_with_and_without_a_base(self):
        for stored in (True, False):
            model = Gltf()
            model.attributes["POSITION"] = model.accessor(
                [(0, 0, 0), (7, 7, 7), (8, 8, 8)], stored=stored,
                sparse=model.sparse([1, 2], TRIANGLE[1:]))
            self.assert_points(self.posed(model), TRIANGLE, 0)

    def test_digits_round_trip(self):
        source = random.Random(1)
        points = [[source.uniform(-1, 1) * 10 ** e for e in (-9, 0, 9)] for _ in range(60)]
        self.assertEqual(pack(self.posed(Gltf(points)), "f"), pack(points, "f"))

    def test_strips_and_fans_keep_their_winding(self):
        for mode, faces in {5: [(0, 1, 2), (1, 3, 2)], 6: [(1, 2, 0), (2, 3, 0)]}.items():
            model = Gltf(TRIANGLE + [(1, 1, 0)])
            model.primitive["mode"] = mode
            self.posed(model)
            self.assertEqual(obj_faces(self.out), faces)


class Posing(GltfTest):
    def test_default_scene_by_ascending_node(self):
        model = Gltf()
        model.nodes += [{"mesh": 0, "translation": [x, 0, 0]} for x in (10, 20, 30)]
        model.nodes[3]["children"] = [1]
        model.json |= {"scene": 1, "scenes": [{"nodes": [2]}, {"nodes": [3, 0]}]}
        self.assert_points(self.posed(model), moved(0) + moved(40) + moved(30))

    def test_skinned_node_transform_is_ignored_and_binds_default_to_identity(self):
        model = Gltf().skin([{"translation": [0, 5, 0]}], [[(0, 1)]] * 3)
        model.nodes[0] |= {"translation": [100, 0, 0], "scale": [3, 3, 3]}
        self.assert_points(self.posed(model), moved(0, 5))
        model.json["skins"][0]["inverseBindMatrices"] = model.accessor([translation(0, -2, 0)])
        self.assert_points(self.posed(model), moved(0, 3))

    def test_all_joint_sets_count(self):
        joints = [{"translation": [x, 0, 0]} for x in range(9)]
        self.assert_points(
            self.posed(Gltf().skin(joints, [[(j, 0.1) for j in range(9)]] * 3)), moved(4), 1e-5)

    def test_sparse_morphs_come_before_the_skin(self):
        model = Gltf().skin([{"scale": [2, 2, 2]}], [[(0, 1)]] * 3)
        model.attributes["NORMAL"] = model.accessor([(0, 0, 1)] * 3)
        model.primitive["targets"] = [{
            "POSITION": model.accessor(
                TRIANGLE, stored=False, sparse=model.sparse([2], [(0, 0, 4)])),
            "NORMAL": model.accessor([(0, 0, 0), (2, 0, -2), (0, 0, 0)]),
        }]
        model.json["meshes"][0]["weights"] = [1]
        model.nodes[0]["weights"] = [0.5]
        self.assert_points(self.posed(model), [(0, 0, 0), (2, 0, 0), (0, 2, 4)])
        self.assert_points(obj_vectors(self.out, "vn"), [(0, 0, 1), (1, 0, 0), (0, 0, 1)])

    def test_a_mirrored_part_still_faces_outward(self):
        model = Gltf()
        model.attributes["NORMAL"] = model.accessor([(0, 0, 1)] * 3)
        model.nodes[0]["scale"] = [-1, 1, 1]
        for mode in ("scale-correct", "recompute"):
            self.posed(model, "--normals", mode)
            self.assertEqual(obj_faces(self.out), [(0, 2, 1)])
            self.assert_points(obj_vectors(self.out, "vn"), [(0, 0, 1)] * 3)

    def test_interpolations(self):
        line = [(0, 0, 0), (8, 0, 0)]
        cubic = [(9, 9, 9), (0, 0, 0), (0, 0, 0), (12, 0, 0), (8, 0, 0), (9, 9, 9)]  # (t - 1)³
        for interpolation, values, expected in [
            ("LINEAR", line, {0: 0, 1.5: 2, 9: 8}),
            ("STEP", line, {2.99: 0, 3: 8}),
            ("CUBICSPLINE", cubic, {-1: 0, 1.5: 0.125, 2.5: 3.375, 9: 8}),
        ]:
            model = Gltf().animate("translation", [1, 3], values, interpolation)
            for time, x in expected.items():
                self.assert_points(self.posed(model, "--clip", "Move", "--time", time), moved(x))

    def test_rotation_takes_the_short_way_between_keys_of_opposite_sign(self):
        for angle in (1e-4, 2):
            keys = [(0, 0, 0, 1), (0, 0, -math.sin(angle / 2), -math.cos(angle / 2))]
            points = self.posed(Gltf().animate("rotation", [0, 4], keys), "--clip", 0, "--time", 1)
            self.assert_points(points[1:2], [(math.cos(angle / 4), math.sin(angle / 4), 0)])

    def test_a_name_cannot_add_statements(self):
        model = Gltf()
        model.nodes[0]["name"] = "a\nv 1 2 3\r#\\"
        self.assert_points(self.posed(model), TRIANGLE)
        self.assertEqual(obj_rows(self.out, "o"), [["a?v_1_2_3?__"]])


class Faults(GltfTest):
    def test_compression_is_refused_by_name(self):
        for name in ("KHR_draco_mesh_compression", "EXT_meshopt_compression"):
            model = Gltf()
            model.json["extensionsRequired"] = [name]
            self.refused(name, model)
        model = Gltf()
        model.attributes["POSITION"] = model.accessor(TRIANGLE, stored=False)
        model.primitive["extensions"] = {"KHR_draco_mesh_compression": {}}
        self.refused("KHR_draco_mesh_compression", model)

    def test_node_cycles(self):
        for children in ([[0]], [[1], [2], [0]], [[1], [2], [1]]):
            model = Gltf()
            model.json["nodes"] = [{"children": listed} for listed in children]
            self.refused("cycle", model)

    def test_cut_off_data(self):
        model = Gltf()
        self.write("short.bin", model.data[:-1])
        self.assert_refused("cut off", self.write("a.gltf", model.text("short.bin")))
        self.assert_refused("cut off", self.write("a.glb", model.glb()[:-1]))
        self.assert_refused("invalid JSON", self.write("a.gltf", model.text()[:-1]))
        self.assert_refused("absent.bin", self.write("a.gltf", model.text("absent.bin")))
        model.json["accessors"][0]["count"] = 4
        self.refused("past the end of bufferViews[0]", model)

    def test_indices_out_of_range(self):
        model = Gltf()
        model.primitive["indices"] = model.accessor([[0], [1], [3]], "B")
        self.refused("indices[2]: index 3 is out of range", model)
        model.primitive["indices"] = 9
        self.refused("index 9 is out of range", model)
        self.refused("70 at vertex 2", Gltf().skin([{}], [[(0, 1), (99, 0)], [(0, 1)], [(70, 1)]]))

    def test_numbers_that_are_not_finite(self):
        model = Gltf()
        model.attributes["POSITION"] = model.accessor(TRIANGLE[:2] + [(0, math.nan, 0)])
        self.refused("element 2 holds NaN", model)
        self.refused("infinity", Gltf().animate("scale", [0], [(1, math.inf, 1)]))
        model = Gltf([(3e38, 0, 0)] * 3)
        model.nodes[0]["scale"] = [2, 2, 2]
        self.refused("overflows", model)

    def test_a_tiny_file_cannot_claim_huge_data(self):
        for count in (60_000_000, 4_000_000_000):
            model = Gltf()
            model.attributes["POSITION"] = model.accessor(TRIANGLE, stored=False, count=count)
            self.refused("limit", model)

    def test_uris_stay_in_the_folder(self):
        model = Gltf()
        outside = self.write("outside.bin", model.data)
        path = self.write("inner/model.gltf", "")
        (path.parent / "link.bin").symlink_to(outside)
        for uri in ("../outside.bin", "%2E%2E/outside.bin", str(outside), "link.bin"):
            path.write_text(model.text(uri))
            self.assert_refused("outside the model's folder", path)
            self.assert_points(self.pose(path, "--allow-outside-files"), TRIANGLE)
        path.write_text(model.text("file://" + str(outside)))
        self.assert_refused("only relative paths", path)

    def test_seeded_damage_never_crashes(self):
        model = Gltf().skin([{}, {}], [[(0, 0.5), (1, 0.5)]] * 3)
        model.animate("rotation", [0, 1], [(0, 0, 0, 1)] * 2)
        whole = model.glb()
        digits = [i for i, byte in enumerate(whole) if chr(byte).isdigit()]
        source = random.Random(7)
        for _ in range(120):
            damaged = bytearray(whole)
            damaged[source.choice(digits)] = source.choice(b"0123456789")
            damaged[-1 - source.randrange(len(model.data))] = source.randrange(256)
            path = self.write("a.glb", damaged)
            result = run("pose", path, "--clip", 0, "-o", self.folder / "out.glb")
            self.assertRegex(f"{result.returncode} {result.stderr}", r"^(0 |1 deform: .*\n)$")


if __name__ == "__main__":
    main()
