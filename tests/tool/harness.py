"""Runs the programs under test and reads what they write, with no code of theirs."""

import json
import os
import shlex
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / os.environ.get("DEFORM_TEST_DATA", "../shared/data")
BIN = Path(os.environ.get("DEFORM_BIN", ROOT / "build/bin"))
EMULATOR = shlex.split(os.environ.get("DEFORM_EMULATOR", ""))
SKIPPED = 77
DECODERS = os.environ.get("DEFORM_DECODERS", "WEBP,MESHOPT,DRACO,ASSIMP").split(",")

needs_data = unittest.skipUnless(DATA.is_dir(), f"no test data at {DATA}")


def needs_decoder(name):
    return unittest.skipUnless(name in DECODERS, f"built without DEFORM_WITH_{name}")


def run(*arguments, program="deform", **options):
    command = [*EMULATOR, str(BIN / program), *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, errors="replace", timeout=300, **options
    )


def obj_rows(path, keyword):
    lines = Path(path).read_text().splitlines()
    return [line.split()[1:] for line in lines if line.startswith(keyword + " ")]


def obj_vectors(path, keyword="v"):
    return [tuple(map(float, row)) for row in obj_rows(path, keyword)]


def obj_faces(path):
    return [tuple(int(c.split("/")[0]) - 1 for c in row) for row in obj_rows(path, "f")]


def text_rows(path):
    return [list(map(float, line.split())) for line in Path(path).read_text().splitlines()]


def read_glb(path):
    data = Path(path).read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    return json.loads(data[20:20 + length]), data[28 + length:]


def png_size(path):
    data = Path(path).read_bytes()
    assert data.startswith(b"\x89PNG\r\n\x1a\n")
    return struct.unpack_from(">II", data, 16)


def png_bytes(rows):
    """From rows of (red, green, blue), top first."""

    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", len(rows[0]), len(rows), 8, 2, 0, 0, 0))
    lines = b"".join(b"\0" + b"".join(map(bytes, row)) for row in rows)
    pixels = chunk(b"IDAT" + zlib.compress(lines))
    return b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND")


def solid_png(red, green, blue):
    return png_bytes([[(red, green, blue)]])


class ToolTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.out = self.folder / "out.obj"

    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def succeed(self, *arguments, **options):
        result = run(*arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def pose(self, path, *arguments, **options):
        self.succeed("pose", path, *arguments, "-o", self.out, **options)
        return obj_vectors(self.out)

    def assert_points(self, found, expected, tolerance=1e-6):
        self.assertEqual(len(found), len(expected))
        for index, (a, b) in enumerate(zip(found, expected)):
            close = all(abs(x - y) <= tolerance for x, y in zip(a, b))
            self.assertTrue(close and len(a) == len(b), f"point {index}: {a} is not {b}")

    def assert_refused(self, words, *arguments, command="pose", output="out.obj", **options):
        """One line that names the cause, status 1, and the folder exactly as it was."""
        kept = self.write(output, "precious")
        before = sorted(self.folder.iterdir())
        result = run(command, *arguments, "-o", kept, **options)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn(words, result.stderr)
        self.assertEqual(result.stderr.count("\n"), 1, result.stderr)
        self.assertEqual(kept.read_text(), "precious")
        self.assertEqual(sorted(self.folder.iterdir()), before)


def main():
    """Exits with SKIPPED unless every test ran, so that absent data never counts as a pass."""
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() else SKIPPED if result.skipped else 0)
