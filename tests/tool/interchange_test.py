"""FBX, Collada, PLY and STL, against each format's own formulas."""

import functools
import math
import random
import struct
import unittest
from pathlib import Path

from arm_harness import BENT, ArmTest
from arms import IDENTITY, SIDES, bent, lower_share, moved, product, scaling, tube
from fbx_maker import Fbx, record
from gltf_maker import translation
from harness import (DECODERS, main, needs_decoder, obj_faces, obj_vectors, read_glb, run,
                     solid_png)
from quad_files import COLLADA, QUAD, ply, stl_binary, stl_text
from validator import validator_errors, validator_found

MODELS = Path("/usr/share/assimp/models")
# A time in the first clip, and the size there after Blender 3.4.1 has imported the file.
SIZES = [
    ("FBX/animation_with_skeleton.fbx", 0.5, (71.2115, 6.38578, 1.83338)),
    ("FBX/huesitos.fbx", 0.92, (4.83737, 4.86955, 2.17622)),
    ("FBX/global_settings.fbx", None, (57.0656, 57.0656, 57.0656)),
    ("Collada/box_nested_animation.dae", 1, (2.74082, 3.12799, 2.64118)),
    ("Collada/teapot_instancenodes.DAE", None, (6.62247, 1.74164, 2.27715)),
    ("STL/3DSMaxExport.STL", None, (57.0345, 48.3413, 52.644)),
]
PIVOTS = {"RotationOffset": (1, 0, 2), "RotationPivot": (0, 3, 1), "ScalingOffset": (2, 1, 0),
          "ScalingPivot": (-1, 1, 2)}
TURNS = {"PreRotation": (10, -90, 25), "PostRotation": (30, 15, -40)}
GEOMETRIC = {"GeometricTranslation": (3, 1, -2), "GeometricRotation": (0, 45, 20),
             "GeometricScaling": (2, 2, 2)}
OWN = {"Lcl Translation": (5, -1, 2), "Lcl Rotation": (20, 35, -50), "Lcl Scaling": (2, 3, 0.5)}


def chain(*matrices):
    return functools.reduce(product, matrices)


def turn(axis, degrees):
    matrix = list(IDENTITY)
    a, b = (axis + 1) % 3, (axis + 2) % 3
    matrix[5 * a] = matrix[5 * b] = math.cos(math.radians(degrees))
    matrix[4 * a + b] = math.sin(math.radians(degrees))
    matrix[4 * b + a] = -matrix[4 * a + b]
    return matrix


def fbx_matrices(values):
    """A node's transform, and its geometric offset, as Autodesk defines them."""
    def shift(key, sign=1):
        return translation(*(sign * x for x in values.get(key, (0, 0, 0))))

    def euler(key, sign=1):
        turns = [turn(axis, sign * x) for axis, x in enumerate(values.get(key, (0, 0, 0)))]
        return chain(*turns[::-sign])

    def size(key):
        return scaling(*values.get(key, (1, 1, 1)))

    own = chain(shift("Lcl Translation"), shift("RotationOffset"), shift("RotationPivot"),
                euler("PreRotation"), euler("Lcl Rotation"), euler("PostRotation", -1),
                shift("RotationPivot", -1), shift("ScalingOffset"), shift("ScalingPivot"),
                size("Lcl Scaling"), shift("ScalingPivot", -1))
    return own, chain(shift("GeometricTranslation"), euler("GeometricRotation"),
                      size("GeometricScaling"))


def pivoted(values):
    """A quad with a child, and the expected points by time."""
    model = Fbx()
    node, _ = model.mesh("Parent", QUAD, [range(4)], values)
    model.mesh("Child", QUAD, [range(4)], parent=node)
    last = {"Lcl Rotation": (60, 10, 30), "Lcl Translation": (0, 4, 1)}
    for slot, value in last.items():
        model.animate(node, slot, {0: values[slot], 1: value})
    expected = {}
    for time, posed in ((0, values), (1, values | last)):
        own, geometric = fbx_matrices(posed)
        expected[time] = [moved(matrix, point) for matrix in (product(own, geometric), own)
                          for point in QUAD]
    return model, expected


def fbx_arm(names=("Arm", "upper", "lower"), geometric=(0, 0, 0)):
    """The arm of arms.py, in centimetres, and with the pre-rotation that Maya gives a joint."""
    model = Fbx(UnitScaleFactor=1.0)
    points = [[100 * x - shift for x, shift in zip(point, geometric)] for point in tube()]
    sides = [(v, v - v % SIDES + (v + 1) % SIDES) for v in range(len(points) - SIDES)]
    node, geometry = model.mesh(names[0], points, [(a, b, b + SIDES, a + SIDES) for a, b in sides],
                                {"GeometricTranslation": geometric})
    upper = model.node(names[1])
    lower = model.node(names[2], {"Lcl Translation": (0, 100, 0), "PreRotation": (0, 0, 30)}, upper)
    shares = dict(enumerate(map(lower_share, tube())))
    model.skin(geometry, [
        (upper, IDENTITY, IDENTITY, {v: 1 - share for v, share in shares.items()}),
        (lower, product(turn(2, -30), translation(0, -100, 0)),
         product(translation(0, 100, 0), turn(2, 30)), shares)])
    model.animate(lower, "Lcl Rotation", {0: (0, 0, 0), 1: (0, 0, 90)})
    model.animate(node, "Lcl Rotation", {0: (0, 0, 0), 1: (0, 0, 0)})
    return model


class WithoutAssimp(ArmTest):
    def test_the_refusal_names_the_package_or_the_damage(self):
        words = "Assimp cannot read it" if "ASSIMP" in DECODERS else "FBX needs libassimp-dev"
        self.assert_refused(words, self.write("a.fbx", "nonsense"))


@needs_decoder("ASSIMP")
class Fbxs(ArmTest):
    def file(self, model):
        return self.write("model.fbx", model.binary())

    def assert_arm(self, found):
        """Vertices come in the order of their first corners."""
        def order(points):
            return sorted(points, key=lambda point: [round(x + 1e-4, 2) for x in point])

        self.assert_points(order(found), order(map(bent, tube())), 1e-5)

    def test_units_and_axes(self):
        z_up = {"UpAxis": 2, "FrontAxis": 1, "FrontAxisSign": -1, "UnitScaleFactor": 2.54}
        model = Fbx(**z_up)
        model.mesh("Quad", QUAD, [range(4)])
        for contents in (model.binary(), model.text(), model.text().encode("utf-16")):
            self.assert_points(self.pose(self.write("a.FBX", contents), "--strict"),
                               [(0.0254 * x, 0.0254 * z, -0.0254 * y) for x, y, z in QUAD])
            self.assertEqual(obj_faces(self.out), [(0, 1, 2, 3)])

    def test_pivots_at_rest_and_in_a_clip(self):
        for extra in ({}, TURNS, PIVOTS, GEOMETRIC, PIVOTS | TURNS | GEOMETRIC):
            model, expected = pivoted(OWN | extra)
            with self.subTest(list(extra)):
                self.assert_points(self.pose(self.file(model)), expected[0], 2e-5)
                self.assert_points(self.pose(self.file(model), *BENT), expected[1], 2e-5)

    def test_a_skin_with_a_geometric_offset(self):
        self.assert_arm(self.pose(self.file(fbx_arm(geometric=(10, 20, 30))), *BENT, "--strict"))

    def test_a_mesh_and_its_bones_may_share_a_name(self):
        model = fbx_arm(["Arm"] * 3)
        for contents in (model.binary(), model.text()):
            self.assert_arm(self.pose(self.write("a.fbx", contents), *BENT))
        self.bind(model)
        self.assertEqual([node["name"] for node in self.document["nodes"][1:]], ["Arm"] * 3)

    def test_no_influence_is_dropped_and_a_vertex_without_any_stays(self):
        model = Fbx()
        _, geometry = model.mesh("Quad", QUAD, [range(4)])
        model.skin(geometry, [
            (model.node(f"bone{j}", {"Lcl Translation": (j * j, 0, 0)}), IDENTITY, IDENTITY,
             {0: 1 / 11, 1: 1 / 11, 2: 0.998 if j == 0 else 0.0002}) for j in range(11)])
        self.assert_points(self.pose(self.file(model)),
                           [(35, 0, 0), (36, 0, 0.5), (1.077, 2, 0), QUAD[3]], 1e-5)

    def test_nan_weights_are_forgiven(self):
        model = Fbx()
        _, geometry = model.mesh("Quad", QUAD, [range(4)])
        bone = model.node("bone", {"Lcl Translation": (2, 0, 0)})
        model.skin(geometry, [(bone, IDENTITY, IDENTITY, {0: 1, 1: math.nan, 2: 1, 3: 1})])
        self.assert_points(self.pose(self.file(model)), [(x + 2, y, z) for x, y, z in QUAD])
        self.assert_refused("1 vertex with NaN", self.file(model), "--strict")

    def test_blend_shapes_with_keys_of_their_own(self):
        model = Fbx()
        _, geometry = model.mesh("Quad", QUAD, [range(4)])
        smile, frown = model.blend_shapes(geometry, Smile={0: (1, 0, 0)}, Frown={0: (0, 2, 0)})
        model.animate(smile, "DeformPercent", {0: [0], 2: [100]})
        model.animate(frown, "DeformPercent", {0: [0], 0.5: [100], 1.5: [50]})
        self.assert_points(self.pose(self.file(model)), QUAD)
        self.assert_points(self.pose(self.file(model), "--clip", "Take", "--time", 1),
                           [(0.5, 1.5, 0)] + QUAD[1:])

    def test_keys_that_cannot_be_matched_with_their_shapes_get_a_warning(self):
        for has_in_between in (True, False):
            model = Fbx()
            _, geometry = model.mesh("Quad", QUAD, [range(4)])
            (smile,) = model.blend_shapes(geometry, Smile={0: (1, 0, 0)})
            model.animate(smile, "DeformPercent", {0: [100]})
            if has_in_between:
                model.shape(smile, "Half", {0: (0, 1, 0)})
            else:
                (frown,) = model.blend_shapes(geometry, Frown={0: (0, 1, 0)})
                model.animate(frown, "DeformPercent", {0: [50]})
            self.assert_refused("in-between shapes, or several", self.file(model), "--strict")

    def test_bind_and_transfer_write_gltf_with_the_clip(self):
        path = self.file(fbx_arm())
        bound, dressed = self.bind(fbx_arm()), self.folder / "dressed.glb"
        self.succeed("transfer", path, "--from", path, "-o", dressed)
        self.assert_arm(self.pose(dressed, *BENT))
        self.assertLess(min(math.dist(p, bent(tube()[-1])) for p in self.pose(bound, *BENT)), 1e-3)
        if not validator_found():
            self.skipTest("the npm package gltf-validator is not on NODE_PATH")
        self.assertEqual(validator_errors([bound, dressed]), [[], []])

    def test_the_other_commands_take_it(self):
        path = self.file(fbx_arm())
        for command, output, *flags in (("compare", "a.png", "--size", "16x16"),
                                        ("distance", "a.txt", "--from", 0),
                                        ("cook", "a.deform"), ("bake", "a.glb")):
            self.succeed(command, path, *flags, "--strict", "-o", self.folder / output)
        self.assertRegex(self.succeed("info", path).stdout, r"\(FBX\)\n.*\nfaces +128 \(256 tri")

    def test_a_texture_must_lie_in_the_folder(self):
        texture = solid_png(1, 2, 3)
        self.write("red 1%.png", texture)
        self.write("inner/red 1%.png", texture)
        output = self.folder / "out.glb"
        for name, flags, is_read in (("RED 1%.png", [], True), ("..\\red 1%.png", [], False),
                                     ("..\\red 1%.png", ["--allow-outside-files"], True)):
            model = Fbx()
            node, geometry = model.mesh("Quad", QUAD, [range(4)])
            model.add_layer(geometry, "LayerElementMaterial", record("Materials", [0]))
            look = model.add("Material", "Material::Red", "", parent=node)
            model.add("Texture", "Texture::Red", "", record("RelativeFilename", name), parent=look,
                      slot="DiffuseColor")
            self.succeed("pose", self.write("inner/a.fbx", model.binary()), *flags, "-o", output)
            self.assertEqual(texture in read_glb(output)[1], is_read, name)

    def test_a_skeleton_alone_has_no_mesh(self):
        model = Fbx()
        model.animate(model.node("bone"), "Lcl Rotation", {0: (0, 0, 0), 1: (0, 0, 90)})
        self.assert_refused("has no mesh, only clips", self.file(model))

    def test_an_array_that_claims_gigabytes_is_refused(self):
        whole = fbx_arm().binary()
        at = whole.index(b"Verticesd") + 9
        claim = struct.pack("<II", 300_000_000, 1)
        self.assert_refused("limit", self.write("a.fbx", whole[:at] + claim + whole[at + 8:]))

    def test_seeded_damage_never_crashes(self):
        whole = fbx_arm().binary()
        source = random.Random(5)
        for _ in range(12):
            damaged = bytearray(whole)
            for _ in range(4):
                damaged[source.randrange(len(whole))] = source.randrange(256)
            result = run("pose", self.write("a.fbx", damaged), "-o", self.out)
            self.assertRegex(f"{result.returncode} {result.stderr}",
                             r"^(0 (warning: .*\n)*|1 (warning: .*\n)*deform: .*\n)$")


@needs_decoder("ASSIMP")
class Others(ArmTest):
    def test_collada_s_units_and_axes(self):
        for encoding in ("utf-8", "utf-16"):
            self.assert_points(self.pose(self.write("a.dae", COLLADA.encode(encoding))),
                               [(x / 2 + 2, z / 2, -y / 2) for x, y, z in QUAD])

    def test_a_ply_keeps_its_vertices_in_order(self):
        line_ends = struct.unpack("<f", b"\n\r\n\x3f")[0]
        points = [(line_ends, 0, 0), *QUAD[1:], (7, 7, 7), (7, 7, 7)]
        for encoding in ("ascii", "binary_little_endian", "binary_big_endian"):
            for ending in ("\n", "\r\n"):
                contents = ply(encoding, points, ending)
                self.assert_points(self.pose(self.write("a.ply", contents)), points)
                self.assertEqual(obj_faces(self.out), [(3, 2, 1, 0)])
                self.assert_refused("face 0 of 1: the file is cut off",
                                    self.write("a.ply", contents[:-4]))

    def test_a_ply_may_be_points_alone(self):
        text = ply("ascii", QUAD).decode().replace("face 1", "face 0").replace("4 3 2 1 0", "")
        self.assert_points(self.pose(self.write("a.ply", text)), QUAD)

    def test_a_ply_must_agree_with_its_header(self):
        text = ply("ascii", QUAD).decode()
        for old, new, words in (("element face", "element\xa0face", "is not understood"),
                                ("face 1", "face 0", "more data than its header lists"),
                                ("0.5", "0,5", "vertex 1 of 4: '0,5' is not a number"),
                                ("4 3 2", "4 9 2", "index 9 is out of range")):
            self.assert_refused(words, self.write("a.ply", text.replace(old, new)))

    def test_an_stl_s_corners_are_joined(self):
        for contents in (stl_text().encode(), stl_text().upper().encode(), stl_binary()):
            self.assert_points(self.pose(self.write("a.stl", contents)), QUAD)
            self.assertEqual(obj_faces(self.out), [(0, 1, 2), (0, 2, 3)])
            self.assert_refused("cut off", self.write("a.stl", contents[:-30]))

    @unittest.skipUnless(MODELS.is_dir(), "assimp-testmodels is not installed")
    def test_sizes_that_blender_gives(self):
        for name, time, size in SIZES:
            self.pose(MODELS / name, *(["--clip", 0, "--time", time] if time else []))
            found = [max(axis) - min(axis) for axis in zip(*obj_vectors(self.out))]
            self.assert_points([found], [size], 1e-4 * max(size))


if __name__ == "__main__":
    main()
