"""The manual keeps up with the headers: its C samples compile, and the names in it exist."""

import re
import subprocess
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def complaints(sample):
    result = subprocess.run(
        ["cc", "-std=c11", "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
         f"-I{ROOT}/include", "-include", "deform/deform.h", "-xc", "-"],
        input=sample, capture_output=True, text=True)
    return result.stderr if result.returncode else ""


class Samples(unittest.TestCase):
    def test_every_sample_compiles(self):
        samples = [(page.name, text) for page in PAGES for text in
                   re.findall(r"^ *```c\n(.*?)^ *```", page.read_text(), re.M | re.S)]
        self.assertGreater(len(samples), 0)
        for name, text in samples:
            with self.subTest(name, start=text[:40]):
                report = complaints(text)
                self.assertFalse(report, report)

    def test_a_stale_sample_does_not(self):
        self.assertIn("deform_gone", complaints("void f(void) { deform_gone(); }"))

    def test_every_name_exists(self):
        headers = "".join(path.read_text() for path in ROOT.glob("include/deform/*.h"))
        known = set(re.findall(r"\w+", headers))
        for page in PAGES:
            names = re.findall(r"`(deform_\w*[^\W_])[`(.]", page.read_text())
            self.assertEqual([name for name in names if name not in known], [], page.name)


if __name__ == "__main__":
    unittest.main(verbosity=2)
