"""Writes each fuzzer's first inputs and dictionary, and the props that inputs may name."""

import json
import math
import re
import shutil
import struct
import sys
from pathlib import Path
from typing import Any, Iterator

TESTS = Path(__file__).resolve().parents[1]
sys.path.append(str(TESTS / "tool"))

from fbx_maker import Fbx  # noqa: E402
from gltf_maker import TRIANGLE, Gltf, translation  # noqa: E402
from harness import solid_png  # noqa: E402
from quad_files import COLLADA, QUAD, ply, stl_binary, stl_text  # noqa: E402

BAR = [(x, y, z) for x in (0, 2, 4) for y, z in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
QUADS = [(f, f - f % 4 + (f + 1) % 4, f - f % 4 + (f + 1) % 4 + 4, f + 4) for f in range(8)]
QUADS += [(3, 2, 1, 0), (8, 9, 10, 11)]
BAR_OBJ = "".join("v %d %d %d\n" % point for point in BAR)
BAR_OBJ += "".join("f %s\n" % " ".join(str(v + 1) for v in quad) for quad in QUADS)

# TRIANGLE, from each library's encoder.
DRACO_TRIANGLE = bytes.fromhex(
    "445241434f020201010000000301000100000107ff011101ff0000010009030000020101010003035515ad2a0304"
    "7081311000000000ff0700000000000000000000000000000000803f0b")
MESHOPT_TRIANGLE = bytes.fromhex(
    "a00000013c000000ffff013c0000007e7d0000010c000000ff010c0000007e000000000000000000000000000000"
    "000000000000000000000000000000000000000000")


def skinned_bar() -> Gltf:
    joints = [{"children": [2]}, {"translation": [2, 0, 0]}]
    model = Gltf(BAR).skin(joints, [[(0, 4 - x), (1, x)] for x, _, _ in BAR])
    model.nodes[0]["name"] = "bar"
    model.json["scenes"][0]["nodes"] = [0, 1]
    model.json["skins"][0]["inverseBindMatrices"] = model.accessor(
        [translation(0, 0, 0), translation(-2, 0, 0)])
    model.attributes["NORMAL"] = model.accessor([(0, 0.6 * y, 0.8 * z) for _, y, z in BAR])
    model.attributes["TEXCOORD_0"] = model.accessor([(x / 4, y + z / 2) for x, y, z in BAR])
    model.attributes["COLOR_0"] = model.accessor([(x / 4, 1, 0) for x, _, _ in BAR])
    model.primitive["indices"] = model.accessor(
        [[quad[k]] for quad in QUADS for k in (0, 1, 2, 0, 2, 3)], "B")
    model.primitive["targets"] = [
        {"POSITION": model.accessor(BAR, stored=False, sparse=model.sparse([1, 5], TRIANGLE[1:]))}]
    model.animate("rotation", [0, 1], [(0, 0, 0, 1), (0, 0, 0.6, 0.8)])
    model.json["animations"][0]["channels"][0]["target"]["node"] = 2
    return model


def dressed_bar() -> Gltf:
    """Three skins: one in another space and with a placeholder, and one below the others."""
    model = skinned_bar()
    model.nodes[2]["children"] = [model.add("nodes", {"translation": [1, 0, 0]})]
    matrices = model.accessor([translation(-2, 1, 0), translation(0, 1, 0), translation(0, 0, 0)])
    model.json["skins"] += [{"joints": [2, 1, 3], "inverseBindMatrices": matrices},
                            {"joints": [3, 3]}]
    for skin in (1, 2):
        mesh = model.add("meshes", model.json["meshes"][0])
        model.json["scenes"][0]["nodes"].append(model.add("nodes", {"mesh": mesh, "skin": skin}))
    return model


def textured_triangle() -> Gltf:
    model = Gltf()
    model.attributes["TEXCOORD_0"] = model.accessor([(0, 0), (99, 0), (0, 9)], "H", normalized=True)
    model.attributes["COLOR_0"] = model.accessor(TRIANGLE)
    model.attributes["NORMAL"] = model.accessor([(0, 0, 1)] * 3)
    model.attributes["TANGENT"] = model.accessor([(1, 0, 0, 1)] * 3)
    transform = {"KHR_texture_transform": {"offset": [0, 1], "scale": [2, 2], "rotation": 1}}
    surface = {"baseColorFactor": [1, 0, 1, 1],
               "baseColorTexture": {"index": 0, "texCoord": 0, "extensions": transform}}
    model.primitive["material"] = model.add(
        "materials", {"pbrMetallicRoughness": surface, "alphaMode": "MASK", "alphaCutoff": 0.2})
    model.json["textures"] = [{"source": 0, "sampler": 0}]
    model.json["samplers"] = [{"wrapS": 33071, "wrapT": 33648}]
    model.json["images"] = [{"bufferView": model.view(solid_png(9, 9, 9))}, {"uri": "red%2Epng"}]
    model.nodes[0]["matrix"] = translation(1, 2, 3)
    return model


def flawed_bar() -> Gltf:
    model = skinned_bar()
    for key, row in (("WEIGHTS_0", [1, 0, 0, 0]), ("NORMAL", [0, 0, 1]), ("TEXCOORD_0", [0, 1]),
                     ("TANGENT", [1, 0, 0, 1]), ("COLOR_0", [1, 0, 1])):
        model.attributes[key] = model.accessor([row] * 3 + [[math.nan] * len(row)] * 9)
    model.json["accessors"][0]["min"] = [math.nan, -math.inf, 0]
    model.primitive["targets"] += [{"POSITION": model.attributes["NORMAL"], "NORMAL": -1},
                                   {"NORMAL": model.attributes["NORMAL"]}]
    model.add("meshes", {"primitives": [{"attributes": {"POSITION": 99}}]})
    return model.animate("scale", [0], [(1, math.nan, 1)])


def extended_triangle() -> Gltf:
    model = Gltf().animate("", [0, 1], [[0], [1]], "STEP").animate("", [0], [(1, 2, 3)])
    model.primitive["targets"] = [{"POSITION": 0}] * 2
    clip, other = model.json["animations"]
    clip["samplers"] += other["samplers"]
    clip["channels"] = [{"sampler": sampler, "target": {"path": "pointer", "extensions": {
        "KHR_animation_pointer": {"pointer": pointer}}}} for sampler, pointer in (
            (0, "/nodes/0/weights/1"), (0, "/meshes/0/weights/0"), (1, "/nodes/1/scale"))]
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0, "SCALE": 0}}}
    model.nodes[0] |= {"children": [1], "extensions": instancing}
    model.add("nodes", {"mesh": 0, "extensions": {"KHR_node_visibility": {"visible": False}}})
    model.json["extensionsUsed"] = ["KHR_animation_pointer", "VRM"]
    return model


def packed_triangles() -> Iterator[Gltf]:
    model = Gltf().skin([{}], [[(0, 1)]] * 3)
    del model.json["accessors"][0]["bufferView"]
    model.primitive["extensions"] = {"KHR_draco_mesh_compression": {
        "bufferView": model.view(DRACO_TRIANGLE), "attributes": {"POSITION": 0}}}
    yield model
    model = Gltf().skin([{}], [[(0, 1)]] * 3)
    packing = model.json["bufferViews"][model.view(MESHOPT_TRIANGLE)] | {
        "mode": "ATTRIBUTES", "filter": "NONE", "count": 3, "byteStride": 12}
    model.json["bufferViews"][0] |= {
        "buffer": 1, "extensions": {"EXT_meshopt_compression": packing}}
    model.json["buffers"] = [{"byteLength": len(model.data)},
                             {"byteLength": 36, "extensions": {"EXT_meshopt_compression": {}}}]
    yield model


def gltf_seeds() -> Iterator[bytes]:
    morphing = Gltf().animate("weights", [0, 1], [[k] for k in range(6)], "CUBICSPLINE")
    morphing.primitive["targets"] = [{"POSITION": 0, "NORMAL": 0}]
    morphing.json["meshes"][0]["weights"] = [0.5]
    strips = Gltf(BAR[:5]).animate("scale", [0, 1], [(1, 1, 1), (-1, 2, 0)], "STEP")
    strips.json["meshes"][0]["primitives"] = [strips.primitive | {"mode": m} for m in range(7)]
    strips.json["bufferViews"][0]["byteStride"] = 12
    for model in (skinned_bar(), dressed_bar(), textured_triangle(), morphing, strips,
                  flawed_bar(), extended_triangle(), *packed_triangles()):
        yield model.glb()
    yield skinned_bar().text("bar.bin").encode()
    yield Gltf().text().encode("utf-8-sig")


def obj_seeds() -> Iterator[bytes]:
    dressed = ("mtllib input.mtl\no a\nv 0 0 0 1 0 0\nv 1 0 0\nv 1 1 0\nv .5 .2 1e-2 # note\n"
               "vt 0 0\nvt 1 1\nvn 0 0 1\nusemtl a\nf 1/1/1 2/2/1 \\\n3/1/1 4/2/1\nusemtl b\n"
               "f -1//1 -2//1 -3//1\nl 1 2 3\np 4\n"
               "~newmtl a\nKd 1 0.5 0\nnewmtl b\nmap_Kd -s 1 1 1 red.png\n")
    yield dressed.encode()
    yield BAR_OBJ.replace("\n", "\r\n").encode()
    yield BAR_OBJ.encode("utf-16")
    yield dressed.replace("vt 1 1", "vt -1.#IND 1").replace("vn 0", "vn nan").encode()


def interchange_seeds() -> Iterator[bytes]:
    """The first byte is the format."""
    model = Fbx()
    _, geometry = model.mesh("bar", TRIANGLE, [(0, 1, 2)], {"GeometricScaling": (1, 2, 1)})
    bone = model.node("bar", {"PreRotation": (0, 9, 0), "PostRotation": (9, 0, 0)})
    model.skin(geometry, [(bone, translation(0, 0, 0), translation(0, 0, 0), {0: 1, 1: 0.5})])
    model.animate(bone, "Lcl Rotation", {0: (0, 0, 0), 1: (0, 0, 90)})
    model.animate(model.blend_shapes(geometry, a={0: (1, 0, 0)})[0], "DeformPercent", {0: [50]})
    yield b"\0" + model.binary()
    yield b"\0" + model.text().encode()
    yield b"\1" + COLLADA.encode()
    for encoding in ("ascii", "binary_little_endian", "binary_big_endian"):
        yield b"\2" + ply(encoding, QUAD)
    yield b"\3" + stl_text().encode()
    yield b"\3" + stl_binary()


def rig_seeds() -> Iterator[bytes]:
    keyed = {"times": [0, 1], "values": [0, 40]}
    ball = {"center": [0, 0, 0], "radius": 2, "feather": 1, "on_sites": True}
    box = {"min": [-1, -1, -1], "max": [3, 1, 1]}
    fading = {"focal": {"points": [0, 1], "values": [1, 0.5]}, "falloff": box, "shaping": "cubic"}
    axis = {"start": [0, 0, 0], "end": [4, 0, 0], "degrees": keyed}
    cage = {"module": "wrap", "cage": "bar.obj", "level": 1}
    line = [[0, 0, 0], [2, 1, 0], [4, 0, 0]]
    chains: list[list[dict[str, Any]]] = [
        [{"module": "morph", "targets": keyed}, {"module": "skin"}, {"module": "smoothing"}],
        [{"module": "dqs", "automatic": True, "mask": {"part": "bar", "inverted": True}}],
        [{"module": "mos", "strategy": "rbf", "weight": keyed}],
        [{"module": "mos", "only": ["*"], "exclude": "nodes[?]", "include": "*2]", "keep": "b*"},
         {"module": "skin", "automatic": True, "pin": {"bar": "nodes[1]"}, "rigid": "all"}],
        [{"module": "bend", "toward": [0, 1, 0], "weights": fading} | axis,
         {"module": "twist", "mode": "hierarchical", "mask_tag": "any"} | axis],
        [{"module": "cluster", "axis": [0, 0, 1], "degrees": keyed, "scale": [1, 2, 1],
          "pivot": [1, 0, 0], "translation": [0, 1, 0], "mode": "parallel", "enabled": True},
         {"module": "relaxer", "elasticity": 50, "inertia": 1, "drag": 2}],
        [{"module": "filter", "tag": "blending", "region": ball | {"times": box}},
         {"module": "lattice", "counts": [2, 2, 2], "points": BAR[:8], "mode": "blending"} | box],
        [cage | {"posed": "bar.obj", "scheme": "loop", "weights": ball}],
        [cage | {"cage": "bar.glb", "driver": "dqs", "painted": True}],
        [cage | {"driver": "skin", "site_weights": [1] * 12}],
        [cage | {"points": BAR[::-1], "reference": BAR, "search": True}],
        [{"module": "curve", "controls": line, "points": line[::-1], "reference": line,
          "twists": [0, 9, 90], "search": True, "site_weights": [1, 1, 0]}],
        [{"module": "mos", "strategy": "inverse-distance", "nearest": 3, "sharpness": 2,
          "spacing": 1, "literal": True,
          "adjustments": [{"joints": "*", "bulge": keyed, "scale": 2}, {"slide": 1, "twist": 9}]}],
        [{"module": "mos", "closed": True, "controls": [
            {"position": line[0], "joint": "nodes[1]", "rotation": [0, 0, 0, 1], "twist": keyed},
            {"position": line[1], "joint": "nodes[2]", "other_joint": "nodes[1]",
             "other_share": 0.4, "knuckle": 0.1},
            {"position": line[2], "translation": [0, 1, 0], "axis": [1, 0, 0], "degrees": keyed}]}],
        [{"module": "mos", "strategy": "catmull-clark", "faces": QUADS,
          "controls": [{"position": point, "scale": [1, 2, 1]} for point in BAR]}],
        [cage | {"driver": {"module": "twist"} | axis}],
        [cage | {"points": BAR[::-1], "sites": 3, "scale_offsets": True}],
        [{"module": "cage", "cage": "bar.obj", "points": BAR[::-1], "slopes": False}],
        [{"module": "cage", "cage": "bar.obj", "driver": "dqs"},
         {"module": "cluster", "translation": [0, 1, 0], "local": True},
         {"module": "jiggle", "frequency": 3, "damping": keyed, "max_distance": 0.5}],
        [{"module": "jiggle", "weights": {"channel": "red"}}],
        [{"module": "curve", "controls": line, "root": [0, 0, 0.6, 0.8], "carry": True}],
        [{"module": "twist", "weights": {
            "control": [0, 0, 0], "metric": "edges", "shaping": [0, 0.2, 1], "min_weight": 0.1,
            "max_weight": 0.9, "offsets": {"points": [1], "values": 0.1},
            "overrides": {"points": [2, 3], "values": [0, 1]}}} | axis,
         {"module": "warp", "rigidity": "red.png", "grid": [3, 5], "faces": [0, 1], "turn": 0.5,
          "threshold": 0.1, "damping": 0.2, "tolerance": 0.1, "iterations": 5}],
    ]
    for nodes in chains:
        yield json.dumps({"deform_rig": 1, "nodes": nodes}).encode()
    yield json.dumps({"deform_rig": 1, "space": "world", "nodes": [
        {"module": "mos", "joint_twists": {"*": keyed}},
        {"module": "warp", "rigidity": "red.png", "levels": "grid", "strength": 0.5}]}).encode()
    yield json.dumps({
        "deform_rig": 1, "nodes": [{"module": "mos", "joint_twists": {"nodes[2]": keyed}}],
        "transfer": {"from": "bar.glb", "body": "bar", "max_influences": 2, "max_distance": 1,
                     "max_angle": 40, "scale": 1}}).encode()
    yield json.dumps({
        "deform_rig": 1, "budget": True, "space": "world",
        "nodes": [{"module": "skin", "name": "a"}, {"module": "dqs", "name": "b", "input": "head"}],
        "branches": [{"node": "a", "weight": keyed}, {"node": "b"}]}).encode()


def mesh_seeds() -> Iterator[bytes]:
    """As specimen.c reads them: the bar round two bones, for each way to bind."""
    faces = bytes([len(QUADS)]) + b"".join(bytes([1, *quad]) for quad in QUADS)
    skeleton = [(0, (0, 0, 0)), (1, (20, 0, 0)), (2, (40, 0, 0))]
    for unit, code in ((0, "<3b"), (3, "<3f")):
        bar = bytes([unit, len(BAR) - 1])
        bar += b"".join(struct.pack(code, *(10 * v for v in point)) for point in BAR) + faces
        bar += bytes([len(skeleton) - 1])
        bar += b"".join(bytes([above, 0]) + struct.pack(code, *at) for above, at in skeleton)
        for way in range(14):
            for option in range(4):
                options = [option] * (2 if way == 12 else 3)  # Then a second specimen starts.
                yield bytes([way]) + bar + bytes([0] + options) + bar


def warp_clip() -> bytes:
    """Two frames of two faces that share an edge. The target fills in the size and checksums."""
    sections = {b"GRID": struct.pack("<4I", 2, 3, 2, 5), b"FACE": struct.pack("<2I", 1, 4),
                b"NEIG": struct.pack("<8i", -1, 14, -1, -1, -1, -1, -1, 2),
                b"XFRM": struct.pack("<144f", *(i % 7 / 50 for i in range(144)))}
    header = b"\x89DFM\r\n\x1a\n" + struct.pack("<10I", 0, 0, 1, 7, 0, 0, 0, 2, 0, 0)
    return header + b"".join(
        tag + struct.pack("<I", len(words) // 4) + words for tag, words in sections.items())


def quoted_words(*folders: str) -> set[str]:
    """The short strings in a reader's source, which hold all the keys and names that it knows."""
    sources = [path for name in folders for path in (TESTS.parent / name).glob("*.c")]
    strings = re.findall(r'"([\w ]+)"', "".join(path.read_text() for path in sources))
    return {word for text in strings if not re.search(r"\b(is|an?|the|of)\b", text)
            for word in text.split()}


def main(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    saved = [path.read_bytes() for path in sorted(TESTS.glob("saved/v*/*.deform"))] + [warp_clip()]
    props = {"bar.glb": skinned_bar().glb(), "bar.bin": skinned_bar().data,
             "bar.obj": BAR_OBJ.encode(), "red.png": solid_png(255, 0, 0)}
    tags = {tag.decode() for record in saved for tag in re.findall(rb"[A-Z]{4}", record)}
    files = {f"props/{name}": contents for name, contents in props.items()}
    for name, seeds, words in (
        ("gltf", gltf_seeds(), quoted_words("examples/common/gltf") | set(props)),
        ("obj", obj_seeds(), quoted_words("examples/common/obj") | {"3e38", "1e-44", "-1"}),
        ("interchange", interchange_seeds(), quoted_words("examples/common/interchange")),
        ("rig", rig_seeds(), quoted_words("examples/common/rig") | set(props) | {"head"}),
        ("saved", saved, tags | {r"\xff\xff\x7f\x7f", r"\x00\x00\x80\x3f"}),
        ("mesh", mesh_seeds(), {r"\xff\xff\x7f\x7f", r"\x00\x00\x80\x3f"}),
    ):
        inputs = {f"{name}/{index}": seed for index, seed in enumerate(seeds)}
        files |= inputs
        files[f"{name}.list"] = ",".join(str(folder / path) for path in inputs).encode()
        files[f"{name}.dict"] = "".join(f'"{word}"\n' for word in sorted(words)).encode()
    for path, contents in (files | {"written": b""}).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(contents)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
