"""The glTF reader: every way to store the same thing, and every way to be broken."""

import math
import random
import resource

from gltf_maker import TRIANGLE, Gltf, pack, translation
from harness import ToolTest, main, obj_faces, obj_rows, obj_vectors, read_glb, run, solid_png


def moved(x, y=0, z=0):
    return [(a + x, b + y, c + z) for a, b, c in TRIANGLE]


class GltfTest(ToolTest):
    def posed(self, model, *arguments):
        return self.pose(self.write("model.glb", model.glb()), *arguments)

    def written(self, model, command="pose"):
        self.succeed(command, self.write("model.glb", model.glb()), "-o", self.folder / "out.glb")
        return read_glb(self.folder / "out.glb")

    def bytes_of(self, document, binary, accessor):
        view = document["bufferViews"][document["accessors"][accessor]["bufferView"]]
        return binary[view["byteOffset"]:][:view["byteLength"]]

    def attributes(self, document, binary):
        named = document["meshes"][0]["primitives"][0]["attributes"]
        return {key: self.bytes_of(document, binary, index) for key, index in named.items()}

    def refused(self, words, model, *arguments):
        self.assert_refused(words, self.write("model.gltf", model.text()), *arguments)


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
            "other case.gltf": model.text("My Data/é 100%.BIN"),
            "untidy.gltf": model.text(" ./absent/../my data/é\n 100%.bin \r\n"),
            "long id.gltf": text[:-1] + ', "extras": [18446744073709551615, "a\\u0000"]}',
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
        model.nodes[0]["name"] = 'é\u2028v\x85"}'
        self.posed(model)
        self.assertEqual(obj_rows(self.out, "o"), [['é?v?"}']])
        self.assertEqual(self.written(model)[0]["nodes"][0]["name"], 'é?v?"}')

    def test_an_unknown_path_is_not_played(self):
        path = self.write("a.glb", Gltf().animate("colour", [0], [(5, 5, 5)]).glb())
        self.assertIn("'colour' is unknown", self.succeed("info", path).stderr)
        self.assert_points(self.pose(path, "--clip", 0), TRIANGLE)


class Writing(GltfTest):
    def test_directions_have_unit_length_even_where_they_collapse(self):
        model = Gltf()
        model.attributes["TANGENT"] = model.accessor([(3, 0, 0, -0.5), (0, 0, 0, 0), (0, 2, 0, 2)])
        model.nodes[0]["scale"] = [0, 0, 0]
        self.assertNotIn("TANGENT", self.attributes(*self.written(model)))
        model.attributes["NORMAL"] = model.accessor([(0, 0, 5)] * 3)
        found = self.attributes(*self.written(model))
        self.assertEqual(found["NORMAL"], pack([(0, 0, 1)] * 3, "f"))
        self.assertEqual(found["TANGENT"], pack([(1, 0, 0, -1), (0, 0, 1, 1), (0, 1, 0, 1)], "f"))

    def test_an_unknown_extension_keeps_its_accessor(self):
        model = Gltf().skin([{}], [[(0, 1)]] * 3)
        edges = model.accessor([[2], [1]], "B")
        model.primitive["extensions"] = {"ACME_outline": {"indices": edges}}
        model.json |= {"extensionsUsed": ["ACME_outline"], "extras": 1 << 64}
        document, binary = self.written(model, "bind")
        self.assertEqual(self.bytes_of(document, binary, edges), bytes([2, 1]))
        self.assertIs(type(document["nodes"][0]["mesh"]), int)

    def test_a_texture_is_found_by_its_name_and_never_overwritten(self):
        model = Gltf()
        model.json["images"] = [{"uri": "C:\\Users\\me\\Red.png"}]
        texture = self.write("red1.png", solid_png(255, 0, 0))
        self.write("red.png", texture.read_bytes())
        self.assertIn(texture.read_bytes(), self.written(model)[1])
        model.json["images"] = [{"uri": "red1.png"}]
        path = self.write("a.glb", model.animate("scale", [0], [(1, 1, 1)]).glb())
        self.assert_refused("would be lost", path, output="red1.png")
        result = run("pose", path, "--clip", 0, "--frames", "1:1", "-o", self.folder / "red#.png")
        self.assertIn("would be lost", result.stderr)
        self.assertEqual(texture.read_text(), "precious")

    def test_a_write_that_is_cut_short_leaves_the_old_file(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))

        path = self.write("a.glb", Gltf().glb())
        self.assert_refused("cannot write", path, preexec_fn=limit_files)

    def test_the_longest_file_name(self):
        self.out = self.folder / ("n" * 251 + ".obj")
        self.assert_points(self.posed(Gltf()), TRIANGLE)


class Faults(GltfTest):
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
        self.refused("infinity", Gltf().animate("scale", [0], [(1, math.inf, 1)]), "--strict")
        model = Gltf([(3e38, 0, 0)] * 3)
        model.nodes[0]["scale"] = [2, 2, 2]
        self.refused("overflows", model)

    def test_matrices_written_by_rows(self):
        by_rows = (1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)
        model = Gltf().skin([{"matrix": by_rows}], [[(0, 1)]] * 3)
        self.refused("nodes[1]: the last row of matrix", model)
        del model.nodes[1]["matrix"]
        model.json["skins"][0]["inverseBindMatrices"] = model.accessor([by_rows])
        self.refused("inverse bind matrix 0", model)

    def test_members_of_the_wrong_type(self):
        model = Gltf()
        model.primitive["targets"] = [0]
        self.refused("targets[0]: not an object", model, "--strict")
        model.json["accessors"][0]["normalized"] = 1
        self.refused("normalized is not true or false", model)

    def test_a_shared_accessor_is_checked_for_each_use(self):
        model = Gltf(TRIANGLE * 2)
        model.primitive["indices"] = model.accessor([[0], [1], [5]], "B")
        model.json["meshes"][0]["primitives"].append(
            model.primitive | {"attributes": {"POSITION": model.accessor(TRIANGLE)}})
        self.refused("primitives[1]: indices[2]", model)
        keys = [(0, 0, 0, 0), (0, 0, 0, 1), (0, 0, 0, 0)]
        model = Gltf().animate("rotation", [0], keys, "CUBICSPLINE")
        model.animate("rotation", [0, 1, 2], keys)
        model.json["animations"][1]["samplers"][0]["output"] = 2
        self.refused("animations[1].channels[0]: the rotation of key 0 is zero", model, "--strict")

    def test_files_that_are_not_what_they_seem(self):
        pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
        self.assert_refused("Git LFS pointer", self.write("a.glb", pointer))
        latin = Gltf().text().replace('"mesh"', '"name": "é", "mesh"').encode("latin-1")
        self.assert_refused("save it as UTF-8", self.write("a.gltf", latin))

    def test_uris_stay_in_the_folder(self):
        model = Gltf()
        outside = self.write("outside.bin", model.data)
        path = self.write("inner/model.gltf", "")
        (path.parent / "link.bin").symlink_to(outside)
        for uri in ("../outside.bin", "%2E%2E/outside.bin", str(outside), "link.bin"):
            path.write_text(model.text(uri))
            self.assert_refused("outside the model's folder", path)
            self.assert_points(self.pose(path, "--allow-outside-files"), TRIANGLE)
        for uri, words in {
            "../absent.bin": "outside the model's folder",
            "..\\outside.bin": "outside the model's folder",
            "LINK.BIN": "outside the model's folder",
            "../inner2/a.bin": "outside the model's folder",
            f"file://{outside}": "only relative paths",
            f" /\t/{outside}": "only relative paths",
            "link.bin\0.png": "zero byte",
            "link.bin%00.png": "zero byte",
            "a/" * 3000: "too long",
        }.items():
            path.write_text(model.text(uri))
            self.assert_refused(words, path)

    def test_a_name_that_fits_two_files_by_case_is_not_guessed(self):
        model = Gltf()
        if not self.write("a.bin", model.data).with_name("A.bin").exists():
            self.write("A.bin", model.data)
            self.assert_refused("a.BIN: No such file", self.write("a.gltf", model.text("a.BIN")))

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
            self.assertRegex(f"{result.returncode} {result.stderr}",
                             r"^(0 (warning: .*\n)*|1 (warning: .*\n)*deform: .*\n)$")


if __name__ == "__main__":
    main()
