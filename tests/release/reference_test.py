"""The reference builds without a warning, and describes every declaration."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]


def undescribed(folder):
    """Fields and enumerators may speak for themselves."""
    items = [item for page in folder.glob("*.xml") for item in ElementTree.parse(page).iter()
             if item.tag in ("compounddef", "memberdef") and item.get("kind") in (
                 "file", "struct", "function", "enum", "typedef", "define")]
    assert items
    return sorted(item.findtext("name") or item.findtext("compoundname") for item in items
                  if not "".join(item.find("briefdescription").itertext()).strip())


class Reference(unittest.TestCase):
    def build(self, extra_header=""):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "extra.h").write_text(f"/** @file\n * More. */\n{extra_header}\n")
            settings = (f"@INCLUDE = docs/Doxyfile\nOUTPUT_DIRECTORY = \"{folder}\"\n"
                        f"INPUT += \"{folder}/extra.h\"\nGENERATE_XML = YES\n")
            result = subprocess.run(["doxygen", "-"], input=settings, cwd=ROOT, text=True,
                                    capture_output=True)
            self.assertIn("deform_skin_create", (folder / "reference/skin_8h.html").read_text())
            return result, undescribed(folder / "xml")

    def test_it_is_clean(self):
        result, missing = self.build()
        self.assertEqual((result.returncode, result.stderr, missing), (0, "", []))

    def test_a_bad_comment_and_a_missing_one_are_noticed(self):
        result, missing = self.build("/** See @ref nothing. */\nvoid a(void);\nvoid b(void);")
        self.assertNotEqual(result.returncode, 0)
        self.assertEqual(missing, ["b"])


if __name__ == "__main__":
    if not shutil.which("doxygen"):
        print("Skipped: this needs Doxygen.")
        sys.exit(77)
    unittest.main(verbosity=2)
