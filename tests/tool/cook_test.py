"""The cook command, and reading what it writes: with the tool, and by the manual alone."""

import os
import struct
import zlib

from gltf_maker import TRIANGLE, Gltf
from harness import DATA, ROOT, ToolTest, main, needs_data, run

WITH_MOS = os.environ.get("DEFORM_WITH_MOS", "1") == "1"
METHODS = {"lbs": 1, "dqs": 2, "links": 3} | ({"mos": 4} if WITH_MOS else {})
FIXTURES = ROOT / "tests/saved/v1"
SQUARE = "v 0 0 0\nv 4 0 0\nv 4 4 {0}\nv 0 4 0\nf 1 2 3 4\n"


def records(data):
    """Yields each record's six header fields from the version on, and its sections."""
    while data:
        signature, size, *fields, body_crc, header_crc = struct.unpack_from("<8sQ8I", data)
        assert signature == b"\x89DFM\r\n\x1a\n"
        assert (header_crc, body_crc) == (zlib.crc32(data[:44]), zlib.crc32(data[48:size]))
        body, data, sections = data[48:size], data[size:], {}
        while body:
            tag, length = struct.unpack_from("<4sI", body)
            sections[tag.decode()], body = body[8:8 + 4 * length], body[8 + 4 * length:]
        yield fields, sections


def resealed(record):
    head = record[:40] + struct.pack("<I", zlib.crc32(record[48:]))
    return head + struct.pack("<I", zlib.crc32(head)) + record[48:]


def words(section, code):
    return list(struct.unpack(f"<{len(section) // 4}{code}", section))


def two_parts():
    """A skinned triangle and a rigid copy."""
    joints = [{"children": [2]}, {"translation": [0, 0, 4], "rotation": [0.6, 0, 0, 0.8]}]
    model = Gltf().skin(joints, [[(0, 1)], [(1, 3), (0, 1)], [(1, 1)]])
    model.nodes[0]["name"] = "Body\x1b[2J"
    model.json["scenes"][0]["nodes"] = [0, 1, model.add("nodes", {"mesh": 0})]
    return model


def morphing(*lifts):
    """A triangle with a target, at half its weight, for each lift."""
    model = Gltf()
    model.primitive["targets"] = [{"POSITION": model.accessor([(0, 0, z)] * 3)} for z in lifts]
    model.json["meshes"][0]["weights"] = [0.5] * len(lifts)
    return model.glb()


class CookTest(ToolTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("model.glb", two_parts().glb())
        self.cooked = self.folder / "cooked.deform"

    def cook(self, *arguments):
        self.succeed("cook", *arguments, "-o", self.cooked)
        return self.cooked.read_bytes()

    def assert_same_output(self, command, model, binding, posing):
        """The command writes the same file from a cooked binding as from a new one."""
        self.cook(model, *binding)
        fresh = ("--method" not in binding) * list(binding)
        self.succeed(command, model, *binding, *posing, "-o", self.out)
        expected = self.out.read_bytes()
        self.succeed(command, model, *fresh, "--cooked", self.cooked, *posing, "-o", self.out)
        self.assertTrue(self.out.read_bytes() == expected, (model, binding))

    def assert_unreadable(self, contents, cause=""):
        result = run("info", self.write("bad.deform", contents))
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertRegex(result.stderr, r"^deform: \S*bad.deform: .+\n$")
        self.assertIn(cause, result.stderr)


class Cook(CookTest):
    def test_the_bytes_are_as_the_manual_says(self):
        (fields, skinned), (last, rigid) = records(self.cook(self.model))
        self.assertEqual((fields, last), ([1, 1, 1, 3, 2, 0], [1, 1, 0, 3, 1, 0]))
        self.assertEqual(rigid["name"].rstrip(b"\0"), b"nodes[3].primitives[0]")
        self.assertEqual(words(skinned["POSI"], "f"), [x for point in TRIANGLE for x in point])
        self.assertEqual(words(skinned["WOFF"], "I"), [0, 1, 3, 4])
        self.assertEqual(words(skinned["WIDX"], "I"), [0, 0, 1, 1])
        self.assertEqual(words(skinned["WVAL"], "f"), [1, 0.25, 0.75, 1])
        self.assertEqual(words(skinned["BOXS"], "f")[:6], [0, 0, 0, 1, 0, 0])

    def test_each_method_poses_alike_from_its_file(self):
        for method, kind in METHODS.items():
            self.assert_same_output("pose", self.model, ["--method", method], [])
            data = self.cooked.read_bytes()
            self.assertEqual([fields[1] for fields, _ in records(data)], [kind, 1])
            self.assertEqual(self.cook(self.model, "--method", method, "--backend", "scalar"), data)

    def test_morph_targets_follow_the_bindings_and_are_what_poses(self):
        data = self.cook(self.write("low.glb", morphing(2)))
        self.assertEqual([fields[1:3] for fields, _ in records(data)], [[1, 1], [9, 0]])
        high = self.write("high.glb", morphing(6))
        self.assert_points(self.pose(high, "--cooked", self.cooked),
                           [(x, y, z + 1) for x, y, z in TRIANGLE], 1e-6)
        for cause, contents in (("2 morph targets, but was cooked with 3 and 1", morphing(1, 2)),
                                ("0 primitives with morph targets, but 1", Gltf().glb())):
            self.assert_refused(cause, self.write("other.glb", contents), "--cooked", self.cooked,
                                output="refused.obj")

    def test_a_file_with_no_morphs_leaves_the_model_its_own(self):
        self.cook(self.write("plain.glb", Gltf().glb()))
        self.assert_points(self.pose(self.write("high.glb", morphing(6)), "--cooked", self.cooked),
                           [(x, y, z + 3) for x, y, z in TRIANGLE], 1e-6)

    def test_tuning_is_cooked_in(self):
        for tuning in (["dqs", "--linear-share", 0.5], ["links", "--links", 1]):
            self.assert_same_output("pose", self.model, ["--method", *tuning], [])
        if WITH_MOS:
            binding = ["--method", "mos", "--literal"]
            self.assert_same_output("pose", self.model, binding, ["--twist", 30])

    def test_a_wrap_fits_only_its_model_and_cage(self):
        cage = self.write("cage.obj", SQUARE.format(0))
        posed = self.write("posed.obj", SQUARE.format(2))
        other = self.write("other.glb", Gltf().glb())
        self.assert_same_output("wrap", self.model, ["--cage", cage], ["--posed", posed])
        self.assertEqual(self.cooked.read_bytes(),
                         self.cook(self.model, "--method", "wrap", "--cage", cage))
        for cause, *arguments in (
            ("another model", other, "--cage", cage),
            ("another cage", self.model, "--cage", posed),
            ("at level 1", self.model, "--cage", cage, "--level", 1),
        ):
            self.assert_refused(cause, *arguments, "--posed", posed, "--cooked", self.cooked,
                                command="wrap")
        self.assert_refused("holds 'wrap'", other, "--cooked", self.cooked)

    def test_bad_requests(self):
        empty = Gltf()
        empty.json["scenes"][0]["nodes"] = []
        for cause, *arguments in (
            ("--cage is missing", self.model, "--method", "wrap"),
            ("--cage needs --method wrap", self.model, "--method", "dqs", "--cage", self.model),
            ("--links needs --method links", self.model, "--links", 2),
            ("--links does not apply", self.model, "--links", 2, "--cage", self.model),
            ("shows no mesh", self.write("empty.glb", empty.glb())),
        ):
            self.assert_refused(cause, *arguments, command="cook", output="out.deform")
        self.assert_refused("must end in .deform", self.model, command="cook")

    def test_a_file_must_fit_the_model_that_it_poses(self):
        single = self.write("single.glb", Gltf().glb())
        self.cook(self.model)
        for cause, *arguments in (
            ("cooked with 3 and 2", single),
            ("--method was settled", self.model, "--method", "dqs"),
            ("--links belongs to 'cook'", self.model, "--links", 2),
            ("--bulge needs --method mos", self.model, "--bulge", 1),
        ):
            self.assert_refused(cause, *arguments, "--cooked", self.cooked)
        double = Gltf()
        double.json["meshes"][0]["primitives"] *= 2
        double = self.write("double.glb", double.glb())
        self.cook(single)
        self.assert_refused("more primitives than the 1", double, "--cooked", self.cooked)
        self.cook(double)
        self.assert_refused("but 2 were cooked", single, "--cooked", self.cooked)


class Info(CookTest):
    def test_it_lists_the_records_under_any_file_name(self):
        renamed = self.write("hero.bytes", self.cook(self.model, "--method", "dqs"))
        for path in (self.cooked, renamed):
            text = self.succeed("info", path).stdout
            self.assertRegex(text, r"0 +dual-quaternion skin +3 +2 +0 +\d+ +P-- +nodes\S+ Body")
            self.assertRegex(text, r"1 +linear skin +3 +1 ")
            self.assertNotIn("\x1b", text)

    def test_it_opens_the_fixtures(self):
        paths = sorted(FIXTURES.glob("*.deform"))
        self.assertGreaterEqual(len(paths), 11)
        for path in paths:
            if path.stem.startswith("mos") and not WITH_MOS:
                self.assert_unreadable(path.read_bytes(), "DEFORM_WITH_MOS is off")
            else:
                self.assertIn(f" {path.stem}\n", self.succeed("info", path).stdout)

    def test_it_names_the_damage(self):
        data = self.cook(self.model)
        (first,) = struct.unpack_from("<Q", data, 8)
        index = data.index(b"WIDX") + 8
        self.assert_unreadable(data[:first], "record 1: saved: cut short")
        self.assert_unreadable(data[:-1], "record 1: saved: cut short")
        self.assert_unreadable(data[:first] * 2, "record 1 says that 1 follow")
        self.assert_unreadable(data + b"\n", "1 bytes follow")
        self.assert_unreadable(data.replace(b"\r\n", b"\n"), "text mode")
        self.assert_unreadable(data.replace(b"\n", b"\r\n"), "text mode")
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            self.assert_unreadable(data.decode("latin-1").encode(encoding), "not libdeform data")
        self.assert_unreadable(self.model.read_bytes(), "not libdeform data")
        self.assert_unreadable(data[:index] + b"\7" + data[index + 1:], "checksum")
        wrong = resealed(data[:index] + b"\7" + data[index + 1:first])
        self.assert_unreadable(wrong + data[first:], "WIDX[0] is 7")

    def test_changes_and_cuts_throughout_a_file_are_refused(self):
        """The C tests try every byte; a process for each would take too long."""
        data = self.cook(self.model)
        for i in range(0, len(data), 13):
            self.assert_unreadable(data[:i] + bytes([data[i] ^ 1 << i % 8]) + data[i + 1:])
            self.assert_unreadable(data[:i])


@needs_data
class RealCharacters(CookTest):
    def test_every_part_poses_alike_from_its_file(self):
        cases = [("human.glb", method) for method in METHODS]
        cases += [("KayKitKnight.glb", "dqs"), ("Sintel.glb", "links"), ("Fox.glb", "lbs")]
        for name, method in cases:
            clip = [] if name == "Sintel.glb" else ["--clip", 0, "--time", 1]
            self.assert_same_output("pose", DATA / "characters" / name, ["--method", method], clip)


if __name__ == "__main__":
    main()
