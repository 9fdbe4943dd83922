"""Small files that ask for much, under a cap on memory and on processor time."""

import os
import resource
import struct
import zlib

from gltf_maker import TRIANGLE, Gltf, pack
from harness import ToolTest, main, read_glb, run, solid_png

CUBE = "".join(f"v {i & 1} {i >> 1 & 1} {i >> 2}\n" for i in range(8)) + \
    "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (384 << 20,) * 2)


# Sanitizers and emulators reserve far more addresses than they use.
CAN_CAP = run("--version", preexec_fn=cap_memory).returncode == 0


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (5 if CAN_CAP else 60,) * 2)
    if CAN_CAP:
        cap_memory()


CAPPED = {"preexec_fn": cap, "env": {**os.environ, "OMP_NUM_THREADS": "1"}}


def line_of(count):
    return Gltf([(i, 0, 0) for i in range(count)])


def shown_often(model, count):
    model.nodes[:] = [model.nodes[0]] * count + model.nodes[1:]
    del model.json["scenes"]
    return model


def empty_png(side):
    body = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    plain = solid_png(0, 0, 0)
    return plain[:12] + body + struct.pack(">I", zlib.crc32(body)) + plain[33:]


def textured(uris):
    model = Gltf()
    model.json["images"] = [{"uri": uri} for uri in uris]
    model.json["textures"] = [{"source": i} for i in range(len(uris))]
    model.json["materials"] = [
        {"pbrMetallicRoughness": {"baseColorTexture": {"index": i}}} for i in range(len(uris))]
    return model


class Refusals(ToolTest):
    def refused(self, words, model, **options):
        self.assert_refused(words, self.write("a.glb", model.glb()), **options, **CAPPED)

    def test_a_huge_accessor(self):
        for count in (60_000_000, 4_000_000_000):
            for sparse in (False, True):
                model = Gltf()
                members = {"sparse": model.sparse([1, 2], TRIANGLE[1:])} if sparse else {}
                model.attributes["POSITION"] = model.accessor(
                    TRIANGLE, stored=False, count=count, **members)
                self.refused("limit", model)

    def test_many_accessors_of_one_view(self):
        model = line_of(20_000)
        model.json["accessors"] *= 4000
        model.json["meshes"][0]["primitives"] = [
            {"attributes": {"POSITION": i}, "indices": model.accessor([[0]], "B")}
            for i in range(4000)]
        self.refused("expands past the limit", model)

    def test_many_instances(self):
        zeros = Gltf()
        zeros.attributes["POSITION"] = zeros.accessor(TRIANGLE, stored=False, count=3_000_000)
        faces = Gltf()
        faces.primitive["indices"] = faces.accessor([[0]], "B", stored=False, count=9_000_000)
        parts = Gltf()
        parts.json["meshes"][0]["primitives"] *= 1000
        targets = Gltf()
        targets.primitive["targets"] = [{"POSITION": 0}] * 4000
        for model, count in ((zeros, 20), (faces, 1000), (parts, 1000), (targets, 3000)):
            self.refused("with every instance counted", shown_often(model, count))

    def test_many_primitives_of_one_accessor_even_if_no_node_shows_them(self):
        model = Gltf().skin([{}], [[(0, 1)]] * 3)
        model.attributes["POSITION"] = model.accessor(TRIANGLE, stored=False, count=3_000_000)
        model.primitive["indices"] = model.accessor([[0], [1], [2]], "B")
        model.json["meshes"][0]["primitives"] *= 200
        model.json["scenes"] = [{}]
        self.refused("with every instance counted", model, command="bind", output="out.glb")

    def test_overlapping_views_are_not_copied_without_end(self):
        model = Gltf()
        view = model.view(solid_png(0, 0, 0) + bytes(200_000))
        model.json["bufferViews"] += [model.json["bufferViews"][view]] * 5000
        model.json["images"] = [{"bufferView": view + i} for i in range(5000)]
        self.refused("views overlap", model, output="out.glb")

    def test_deep_json(self):
        model = self.write("a.obj", CUBE)
        deep = self.write("deep.gltf", '{"a":' + "[" * 100_000)
        self.assert_refused("limit of 2048 levels", deep, **CAPPED)
        self.assert_refused("limit of 2048 levels", deep, model, command="run", **CAPPED)

    def test_fine_proxies(self):
        model = self.write("a.obj", CUBE)
        lattice = '{"module": "lattice", "min": [0,0,0], "max": [1,1,1], "counts": [99,99,99]}'
        for nodes in ([lattice] * 1000, ['{"module": "wrap", "cage": "a.obj", "level": 10}']):
            rig = self.write("rig.json", '{"deform_rig": 1, "nodes": [%s]}' % ",".join(nodes))
            self.assert_refused("past the limit", rig, model, command="run", **CAPPED)

    def test_huge_images(self):
        bmp = struct.pack("<2sIII Iii HH 6I", b"BM", 54, 0, 54, 40, 16000, -16000, 1, 24, *[0] * 6)
        tga = struct.pack("<BBB5xHHHHBB", 0, 0, 2, 0, 0, 16000, 16000, 24, 0)
        for contents in (empty_png(16000), empty_png(20000), bmp, tga):
            image = self.write("huge", contents)
            model = self.write("a.glb", textured(["huge"]).glb())
            self.assert_refused("past the limit", model, "--texture", image, output="out.png",
                                **CAPPED)
        result = self.succeed("pose", model, "--size", "16x16", "-o", self.folder / "a.png",
                              **CAPPED)
        self.assertIn("drawing without image 0: 16000 by 16000", result.stderr)


class Sharing(ToolTest):
    """Each of these would pass the cap if every use of the shared thing cost its whole size."""

    def test_many_buffers_and_images_of_one_file(self):
        self.write("a.png", solid_png(0, 0, 0) + bytes(1 << 20))
        model = textured(["./" * (i % 50) + "a.png" for i in range(1000)])
        model.json["buffers"] = [{"byteLength": len(model.data)}]
        model.json["buffers"] += [{"uri": "a.png", "byteLength": 1 << 20}] * 1000
        self.write("a.mtl", "".join(f"newmtl m{i}\nmap_Kd a.png\n" for i in range(1000)))
        dressed = self.write("a.obj", "mtllib a.mtl\n" * 1000 + CUBE)
        for path in (self.write("a.glb", model.glb()), dressed):
            self.succeed("pose", path, "-o", self.folder / "out.glb", **CAPPED)
            document, binary = read_glb(self.folder / "out.glb")
            self.assertEqual(len(document["images"]), 1000)
            self.assertLess(len(binary), 2 << 20)

    def test_many_channels_of_one_sampler(self):
        model = Gltf().animate("rotation", [0], [(0, 0, 0, 1)])
        clip = model.json["animations"][0]
        for key, row in (("input", [0]), ("output", (0, 0, 0, 1))):
            view = model.view(pack([row], "f") * 500_000)
            clip["samplers"][0][key] = model.accessor([row], bufferView=view, count=500_000)
        clip["channels"] *= 20_000
        self.assert_points(self.pose(self.write("a.glb", model.glb()), **CAPPED), TRIANGLE)

    def test_many_joints_at_the_end_of_a_long_chain(self):
        model = Gltf().skin([{}], [[(0, 1)]] * 3)
        model.nodes += [{"children": [i + 1]} for i in range(2, 60_000)] + [{"children": [1]}]
        model.json["skins"][0]["joints"] *= 60_000
        self.assert_points(
            self.pose(self.write("a.glb", model.glb()), "--method", "links", **CAPPED), TRIANGLE)

    def test_overlapping_ranges_of_vertices(self):
        model = self.write("a.obj", "".join(f"v {i} 0 0\n" for i in range(50_000)))
        listed = self.write("list.txt", "1-49999\n" * 500_000)
        self.succeed("falloff", model, "--focal", f"file:{listed}", "-o", self.folder / "w.txt",
                     **CAPPED)
        self.assertEqual((self.folder / "w.txt").read_text().split(), ["0"] + ["1"] * 49_999)
        self.assert_refused("would be lost", model, "--focal", f"file:{listed}", command="falloff",
                            output="list.txt")


if __name__ == "__main__":
    main()
