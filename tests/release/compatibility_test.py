"""The headers keep the recorded ABI, and the frozen programs still print what they did.

Beside each program, NAME.printed has its output when built against the release that froze it.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import abi

SKIN_JOB_END = "} deform_skin_job;"
LONGER_SKIN_JOB = ("skin.h", SKIN_JOB_END, SKIN_JOB_END.replace("}", "    const int *more;\n}"))
GROWTH = [
    LONGER_SKIN_JOB,
    ("module.h", "} deform_chunk;", "    const struct { int a; } *more;\n} deform_chunk;"),
    ("modules.h", "uint32_t reserved;", "uint32_t quality;"),
    ("core.h", "    DEFORM_OK = 0,", "    DEFORM_OK = 0, DEFORM_ERROR_NEW = 99,"),
    ("core.h", "MAX_JOINTS (1u << 24)", "MAX_JOINTS (1u << 25)"),
    ("skin.h", "/** Frees", "DEFORM_API void deform_skin_new(deform_skin_job *job);\n/** Frees"),
]
# A word of the report, and the edit.
BREAKS = [
    ("deform_skin_destroy", "skin.h", "deform_skin_destroy", "deform_skin_free"),
    ("deform_morph_reach", "morph.h", "float *reach", "double *reach"),
    ("normal_mode", "skin.h", "normal_mode normal_mode;", "normal_mode mode;"),
    ("padding", "skin.h", "normal_mode normal_mode;", "normal_mode normal_mode; int padding;"),
    ("margin", "skin.h", "float margin;", "int margin;"),
    ("deform_range", "data.h", "} deform_range;", "    uint32_t step;\n} deform_range;"),
    ("is_bound_input", "module.h", "bool is_bound_input;", ""),
    ("DEFORM_FORMAT_F32", "data.h", "DEFORM_FORMAT_F32 = 4", "DEFORM_FORMAT_F32 = 5"),
    ("MAX_JOINTS", "core.h", "MAX_JOINTS (1u << 24)", "MAX_JOINTS (1u << 23)"),
    ("CHUNK_PADDING", "module.h", "CHUNK_PADDING 16", "CHUNK_PADDING 32"),
]

NUMBER = re.compile(r"(-?\d+(?:\.\d+)?)")
# Results that have been corrected since their release: the old text, and today's.
CORRECTED = {
    # Automatic weights now diffuse from the bones that a piece holds, and blend nearer the joint.
    "weights": ("0 1 8 45 127 210 247 254 255", "0 0 0 21 127 234 255 255 255"),
}


def differences(found, expected):
    """The words and numbers that differ. A fraction may round the other way in its last place."""
    found, expected = NUMBER.split(found), NUMBER.split(expected)
    if found[::2] != expected[::2]:
        return [(found, expected)]
    wrong = []
    for new, old in zip(found[1::2], expected[1::2]):
        places = len(old.partition(".")[2])
        if abs(float(new) - float(old)) > (1.5 * 10**-places if places else 0):
            wrong.append((new, old))
    return wrong


class Compatibility(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def edited(self, *edits):
        include = shutil.copytree(abi.ROOT / "include", self.folder / "include", dirs_exist_ok=True)
        for name, old, new in edits:
            header = include / "deform" / name
            self.assertIn(old, header.read_text())
            header.write_text(header.read_text().replace(old, new))
        return include

    def build(self, program, include):
        library = Path(os.environ["DEFORM_LIBRARY"])
        return subprocess.run(
            ["gcc", "-std=c11", "-Werror=implicit-function-declaration",
             "-Werror=incompatible-pointer-types", "-Werror=int-conversion", f"-I{include}",
             "-xc", program, "-xnone", library, f"-Wl,-rpath,{library.parent}", "-lm",
             "-o", self.folder / "program"], capture_output=True, text=True)

    def test_the_headers_keep_the_abi(self):
        self.assertIn(abi.release_folder() / "libdeform.abi", abi.RECORDS)
        for record in abi.RECORDS:
            report = abi.breaks(abi.ROOT / "include", record)
            self.assertFalse(report, report)

    def test_the_frozen_programs_print_what_they_did(self):
        programs = sorted(abi.FROZEN.rglob("*.c.frozen"))
        self.assertGreater(len(programs), 0)
        absent = [f"deform_{part.lower()}_" for part in ("MOS", "WARP")
                  if os.environ.get(f"DEFORM_WITH_{part}") == "0"]
        for program in programs:
            if any(prefix in program.read_text() for prefix in absent):
                continue
            with self.subTest(program.name):
                built = self.build(program, abi.ROOT / "include")
                self.assertEqual(built.returncode, 0, built.stderr)
                found = subprocess.check_output(self.folder / "program", cwd=self.folder, text=True)
                name = program.relative_to(abi.FROZEN).as_posix().removesuffix(".c.frozen")
                expected = (abi.FROZEN / f"{name}.printed").read_text()
                if name in CORRECTED:
                    self.assertIn(CORRECTED[name][0], expected)
                    expected = expected.replace(*CORRECTED[name])
                self.assertFalse(differences(found, expected), found)

    def test_only_rounding_passes_as_the_same_output(self):
        self.assertFalse(differences("5 at -0.00 1.11", "5 at 0.00 1.10"))
        for other in "6 at 0.00 1.10", "5 at 0.00 1.12", "5 at 0.00 -1.10", "5 at 0.00 nan", "":
            self.assertTrue(differences(other, "5 at 0.00 1.10"), other)

    def test_growth_passes(self):
        report = abi.breaks(self.edited(*GROWTH))
        self.assertFalse(report, report)

    def test_each_break_fails_even_beside_growth(self):
        for word, *edit in BREAKS:
            with self.subTest(word):
                self.assertIn(word, abi.breaks(self.edited(LONGER_SKIN_JOB, edit)))

    def test_a_break_in_source_stops_a_frozen_program(self):
        include = self.edited(("skeleton.h", "DEFORM_TRANSFORM_IDENTITY", "DEFORM_IDENTITY"))
        built = self.build(abi.FROZEN / "skinning.c.frozen", include)
        self.assertNotEqual(built.returncode, 0)
        self.assertIn("DEFORM_TRANSFORM_IDENTITY", built.stderr)


if __name__ == "__main__":
    if not shutil.which("abidiff") or sys.maxsize < 2**32:
        print("Skipped: this needs abigail-tools, and the record is for 64 bits.")
        sys.exit(77)
    unittest.main(verbosity=2)
