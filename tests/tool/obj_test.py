"""The OBJ reader and writer, and lists of vertices."""

import os

from harness import ToolTest, main, obj_faces, obj_rows, obj_vectors, read_glb, solid_png

POINTS = [(0, 0, 0), (1.5, 0, 0), (2, 1, 0), (1, 2.25, 0), (0, 1, 0), (9, 9, 9)]
VERTICES = "".join(f"v {x} {y} {z}\n" for x, y, z in POINTS)
PLAIN = VERTICES + "f 1 2 3 4 5\nf 1 3 2\n"


class Reading(ToolTest):
    def test_every_spelling_reads_as_the_plain_file(self):
        self.assert_points(self.pose(self.write("plain.obj", PLAIN)), POINTS, 0)
        self.assertEqual(obj_faces(self.out), [(0, 1, 2, 3, 4), (0, 2, 1)])
        expected = self.out.read_text()
        comma_locale = os.environ | {"LC_ALL": "de_DE.UTF-8"}
        for name, contents in {
            "crlf": PLAIN.replace("\n", "\r\n"),
            "cr": PLAIN.replace("\n", "\r"),
            "mark": PLAIN.encode("utf-8-sig"),
            "utf16": ("# \U0001f600\n" + PLAIN).encode("utf-16"),
            "utf16 big": ("\ufeff" + PLAIN).encode("utf-16-be"),
            "utf16 unmarked": PLAIN.encode("utf-16-le"),
            "latin comment": ("# é\n" + PLAIN).encode("latin-1"),
            "tabs": "  " + PLAIN.replace(" ", "\t ").rstrip(),
            "negative": VERTICES + "f -6 -5 -4 -3 -2\nf 1 -4 2\n",
            "continued": PLAIN.replace("f 1 2", "f 1 \\\r\n2\\ \n"),
            "comments": "# C:\\folder\\\n" + PLAIN.replace("\n", " # note\n\n"),
            "colours": VERTICES.replace("\n", " 1 0.5 0\n") + PLAIN[len(VERTICES):],
            "weights": VERTICES.replace("\n", " 1.0\n") + PLAIN[len(VERTICES):],
            "exponents": PLAIN.replace("1.5", "+15E-1"),
            "faces first": PLAIN[len(VERTICES):] + VERTICES,
            "groups": "mtllib absent.mtl\no a\ng b\ns 1\nusemtl c\n" + PLAIN,
        }.items():
            with self.subTest(name):
                self.pose(self.write("variant.obj", contents), env=comma_locale)
                self.assertEqual(self.out.read_text(), expected)

    def test_seams_keep_the_vertex_order_and_each_corner_its_uv(self):
        text = VERTICES + "vt 0 0\nvt 1 0.25\nvn 0 0 2\nf 1/1/1 2/1/1 3/1/1\nf 3/2/1 4/2/1 1/2/1\n"
        self.assert_points(self.pose(self.write("seam.obj", text)), POINTS, 0)
        self.assertEqual(obj_faces(self.out), [(0, 1, 2), (2, 3, 0)])
        uvs = obj_vectors(self.out, "vt")
        found = [[uvs[int(c.split("/")[1]) - 1] for c in row] for row in obj_rows(self.out, "f")]
        self.assertEqual(found, [[(0, 0)] * 3, [(1, 0.25)] * 3])

    def test_materials_reach_a_glb(self):
        self.write("red.png", solid_png(255, 0, 0))
        self.write("my.mtl", "newmtl a\nKd 1 0 1\nnewmtl b c\nmap_Kd -s 1 1 1 red.png\n")
        text = "mtllib my.mtl\nvt 0 0\nusemtl b c\nf 1/1 2/1 3/1\nusemtl a\nf 1 3 4\n"
        self.succeed("pose", self.write("a.obj", VERTICES + text), "-o", self.folder / "a.glb")
        document, binary = read_glb(self.folder / "a.glb")
        self.assertEqual([p["material"] for p in document["meshes"][0]["primitives"]], [0, 1])
        self.assertEqual(
            document["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"], [1, 0, 1, 1])
        self.assertIn(solid_png(255, 0, 0), binary)

    def primitives_of(self, text):
        self.succeed("pose", self.write("a.obj", VERTICES + text), "-o", self.folder / "a.glb")
        document, _ = read_glb(self.folder / "a.glb")
        return [(document["materials"][item["material"]], item, document)
                for item in document["meshes"][0]["primitives"]]

    def test_material_names_as_exporters_write_them(self):
        names = ["Material #25", "Material #26", "Material_#27", "a\tb"]
        self.write("a.mtl", "".join(f"newmtl {name}\n" for name in names[:2]))
        self.write("b.mtl", "".join(f"newmtl {name} # note\n" for name in names[2:]))
        faces = "".join(f"usemtl {names[i]}\n" + "f 1 2 3\n" * (i + 1) for i in (3, 1, 0, 2, 1))
        found = [(look["name"], document["accessors"][item["indices"]]["count"])
                 for look, item, document in self.primitives_of("mtllib a.mtl b.mtl\n" + faces)]
        self.assertEqual(found, [*zip(names, (3, 12, 9)), ("a?b", 12)])

    def test_textures_as_exporters_name_them(self):
        self.write("my maps/2 red.png", solid_png(255, 0, 0))
        for library, statement in [
            ("my maps/a.mtl", "map_Kd 2 red.png"),
            ("My Maps\\A.MTL", "\tmap_kd .\\2 RED.PNG"),
            ('"my maps/a.mtl"', 'map_Kd -s 1 -1 1 -clamp on "2 red.png"'),
            ("my maps/a.mtl", "map_Kd -bm 1 ../my maps/2 red.png"),
            ("my maps/a.mtl", "map_Kd D:\\work\\2 red.png"),
            ("my maps/a.mtl", f"map_Kd {self.folder}/gone/2 red.png"),
        ]:
            with self.subTest(statement):
                self.write("my maps/a.mtl", f"newmtl a\r\n{statement}\r\n")
                [(look, item, _)] = self.primitives_of(f"mtllib {library}\nusemtl a\nf 1 2 3\n")
                self.assertIn("baseColorTexture", look["pbrMetallicRoughness"])
                self.assertIn("TEXCOORD_0", item["attributes"])

    def test_faults_name_their_line(self):
        for line, words in {
            "f 1 2 7": "line 7: index 7 is out of range",
            "f 1 2 0": "line 7: index 0 is out of range",
            "f 1 2 -7": "line 7: index -7 is out of range",
            "f 1/2 2/2 3/2": "texture coordinates",
            "f 1 2": "needs 3 corners",
            "f 1 2 x": "'x' is not an index",
            "v 1 nan 3": "NaN",
            "v 1 2 -1.#IND00": "NaN",
            "v 1 1e39 3": "not a finite number",
            "v 1,5 2 3": "decimal mark",
            "v 1 2": "too few numbers",
            "v1 2 3": "not an OBJ statement",
        }.items():
            with self.subTest(line):
                self.assert_refused(words, self.write("bad.obj", VERTICES + line))
        self.assert_refused("empty", self.write("bad.obj", ""))
        self.assert_refused("no vertices", self.write("bad.obj", "# nothing\n"))


class VertexLists(ToolTest):
    def test_lists_as_spreadsheets_and_numpy_save_them(self):
        model = self.write("a.obj", VERTICES)
        out = self.folder / "weights.txt"
        for text in ("1,3-4", '"1";"3"\r\n"4";\r\n', "# ids 2\n1.000000e+00\n3.0\n4E0\n"):
            listed = self.write("list.csv", text.encode("utf-8-sig"))
            self.succeed("falloff", model, "--focal", f"file:{listed}", "-o", out)
            self.assertEqual(out.read_text().split(), list("010110"))
        for word in ("1.000", "1.5", "1-", "4-3", "1-2.0", "#N/A", "0x1"):
            self.assert_refused(
                f"'{word}' is not a vertex", model, "--focal", f"file:{self.write('list', word)}",
                command="falloff", output="weights.txt")


if __name__ == "__main__":
    main()
