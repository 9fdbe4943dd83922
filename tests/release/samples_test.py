"""The manual keeps up with the headers: its C samples compile, and its names and links exist."""

import os
import re
import subprocess
import tempfile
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


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)}


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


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

    def test_every_link_resolves(self):
        broken = [(page.name, link) for page in PAGES
                  for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
                  if not resolves(page, link)]
        self.assertEqual(broken, [])

    def test_the_readme_lists_every_page(self):
        readme = PAGES[0].read_text()
        self.assertEqual([page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme], [])

    @unittest.skipUnless("DEFORM_LIBRARY" in os.environ, "ctest names the library")
    def test_the_crowd_prints_what_its_page_says(self):
        page = (ROOT / "docs/crowd.md").read_text()
        library = Path(os.environ["DEFORM_LIBRARY"])
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder) / "crowd"
            subprocess.run(["cc", f"-I{ROOT}/include", "-xc", "-", "-xnone", library, "-lm",
                            f"-Wl,-rpath,{library.parent}", "-o", program], check=True, text=True,
                           input=re.search(r"^```c\n(.*?)^```", page, re.M | re.S)[1])
            printed = subprocess.run([program], check=True, capture_output=True, text=True).stdout
        self.assertIn(f"./crowd\n{printed}```", page)


if __name__ == "__main__":
    unittest.main(verbosity=2)
