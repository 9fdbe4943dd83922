"""Draco and meshopt, on files that their own encoders pack."""

import math
import random
import shutil
import subprocess
import unittest

from arm_harness import BENT, ArmTest
from arms import bent, tube, whole
from gltf_maker import TRIANGLE, Gltf
from harness import (DATA, DECODERS, main, needs_data, needs_decoder, obj_faces, obj_vectors,
                     read_glb, run)
from validator import validator_errors, validator_found

DRACO, MESHOPT = "KHR_draco_mesh_compression", "EXT_meshopt_compression"


def needs_program(name):
    return unittest.skipUnless(shutil.which(name), f"{name} is not installed")


def with_draco(packed, count=3):
    model = Gltf()
    model.attributes["POSITION"] = model.accessor(
        TRIANGLE, stored=False, count=count, min=[0] * 3, max=[1] * 3)
    model.primitive["extensions"] = {
        DRACO: {"bufferView": model.view(packed), "attributes": {"POSITION": 0}}}
    model.json |= {"extensionsUsed": [DRACO], "extensionsRequired": [DRACO]}
    return model


def with_meshopt(**members):
    model = Gltf()
    packing = {"buffer": 0, "byteLength": 36, "byteStride": 12, "count": 3, "mode": "ATTRIBUTES"}
    model.json["bufferViews"][0] |= {"buffer": 1, "extensions": {MESHOPT: packing | members}}
    model.json["buffers"] = [{"byteLength": 36},
                             {"byteLength": 36, "extensions": {MESHOPT: {"fallback": True}}}]
    return model


class CompressionTest(ArmTest):
    def assert_same_shape(self, found, expected, tolerance):
        """Encoders reorder the vertices."""
        for ours, theirs in ((found, expected), (expected, found)):
            self.assertLess(max(min(math.dist(a, b) for b in theirs) for a in ours), tolerance)

    def assert_plain_and_valid(self, source, *commands):
        outputs = [self.folder / f"{command}.glb" for command in commands]
        for command, output in zip(commands, outputs):
            self.succeed(command, source, "-o", output)
            self.assertNotIn("_compression", str(read_glb(output)[0]))
        if not validator_found():
            self.skipTest("the npm package gltf-validator is not on NODE_PATH")
        self.assertEqual(validator_errors(outputs), [[]] * len(outputs))


class AnyBuild(CompressionTest):
    def test_damage_is_named_or_else_the_missing_package(self):
        for name, package, model in (("DRACO", "libdraco-dev", with_draco(b"DRACO" + bytes(9))),
                                     ("MESHOPT", "libmeshoptimizer-dev", with_meshopt())):
            self.assert_refused("damaged" if name in DECODERS else package, self.file(model))

    def test_plain_data_beside_the_packed_needs_no_decoder(self):
        first, second = with_draco(b"none"), with_meshopt(buffer=0)
        first.attributes["POSITION"] = 0
        second.json["bufferViews"][0]["buffer"] = 0
        for model in (first, second):
            self.assert_points(self.pose(self.file(model), "--strict"), TRIANGLE, 0)


@needs_decoder("MESHOPT")
class Meshopt(CompressionTest):
    def packed(self, source, *flags):
        path = self.folder / "packed.glb"
        subprocess.run(["gltfpack", "-i", source, "-o", path, *flags], check=True)
        return path

    @needs_program("gltfpack")
    def test_it_poses_as_the_plain_file(self):
        for flags in (["-c", "-noq"], ["-c"], ["-cc"]):
            path = self.packed(self.file(whole()), *flags)
            self.assertIn(MESHOPT, read_glb(path)[0]["extensionsRequired"])
            self.assert_same_shape(self.pose(path, *BENT), list(map(bent, tube())), 0.004)
        self.assert_plain_and_valid(path, "pose", "bind")

    def test_layouts_and_sizes_are_checked_first(self):
        for members in ({"byteStride": 0}, {"byteStride": 260}, {"mode": "TRIANGLES"},
                        {"filter": "QUATERNION"},
                        {"mode": "TRIANGLES", "byteStride": 2, "count": 4}):
            self.assert_refused("do not agree", self.file(with_meshopt(**members)))
        self.assert_refused("past the limit", self.file(with_meshopt(count=2_000_000_000)))
        self.assert_refused("past the end", self.file(with_meshopt(byteOffset=4)))


@needs_decoder("DRACO")
class Draco(CompressionTest):
    def encoded_tube(self):
        self.pose(self.file(whole()))
        packed = self.folder / "tube.drc"
        subprocess.run(["draco_encoder", "-i", self.out, "-o", packed, "-qp", "14"], check=True,
                       capture_output=True)
        return packed.read_bytes()

    def face_centres(self):
        points = obj_vectors(self.out)
        return [[sum(points[v][k] for v in face) / 3 for k in range(3)]
                for face in obj_faces(self.out)]

    @needs_program("draco_encoder")
    def test_it_has_the_plain_file_s_faces_whatever_count_it_states(self):
        packed = self.encoded_tube()
        expected = self.face_centres()
        path = self.file(with_draco(packed, count=5))
        self.assertEqual(len(self.pose(path, "--strict")), len(tube()))
        self.assert_same_shape(self.face_centres(), expected, 2e-4)
        self.assert_plain_and_valid(path, "pose")

    @needs_program("draco_encoder")
    def test_seeded_damage_never_crashes(self):
        packed = self.encoded_tube()
        source = random.Random(3)
        for _ in range(25):
            damaged = bytearray(packed)
            at = source.randrange(8, 60)
            damaged[at:at + 4] = source.choice([b"\xff\xff\xff\x7f", source.randbytes(4)])
            result = run("pose", self.file(with_draco(bytes(damaged))), "-o", self.out)
            self.assertRegex(f"{result.returncode} {result.stderr}", r"^(0 |1 deform: .*\n)$")

    @needs_data
    def test_a_published_character(self):
        path = DATA / "faults/flyer_draco.glb"
        rest, posed = self.pose(path), self.pose(path, "--clip", 0, "--time", 0.3)
        self.assertEqual((len(posed), len(obj_faces(self.out))), (2848, 11460 // 3))
        self.assertNotEqual(rest, posed)
        self.assert_plain_and_valid(path, "pose", "bind")


if __name__ == "__main__":
    main()
