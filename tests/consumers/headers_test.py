"""The public headers under strict compilers, in C++17, and on other targets' struct layouts."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from packaging_test import README_OUTPUT, ROOT, run

HEADERS = sorted((ROOT / "include/deform").glob("*.h"))
ALL_TEXT = "".join(header.read_text() for header in HEADERS)
INCLUDE_ALL = "".join(f"#include <deform/{header.name}>\n" for header in HEADERS)

COMMON = [f"-I{ROOT}/include", "-Werror", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wundef",
          "-Wconversion", "-Wsign-conversion", "-Wcast-qual", "-Wredundant-decls"]
EVERYTHING = ["-Weverything", "-Wno-padded", "-Wno-c++98-compat", "-Wno-c++98-compat-pedantic"]
C_COMPILERS = [["gcc", "-std=c11", "-Wstrict-prototypes", "-Wc++-compat", *COMMON, "-xc"],
               ["clang", "-std=c11", *COMMON, *EVERYTHING, "-xc"]]
CPP_COMPILERS = [["g++", "-std=c++17", "-Wold-style-cast", "-Wuseless-cast", "-Weffc++",
                  "-Wzero-as-null-pointer-constant", "-Wextra-semi", *COMMON, "-xc++"],
                 ["clang++", "-std=c++17", *COMMON, *EVERYTHING, "-xc++"]]
TARGETS = ["x86_64-linux-gnu", "aarch64-linux-gnu", "x86_64-windows-msvc", "wasm32",
           "i686-linux-gnu", "armv7-linux-gnueabihf"]


def padded_at_the_end(text, target):
    """The structs that start with their size, and whose last field ends before they do."""
    names = re.findall(r"struct (\w+) \{\s*size_t size;", text + ALL_TEXT)
    text += "".join(f"char lay_out_{name}[sizeof(struct {name})];" for name in names)
    command = ["clang", f"--target={target}", "-ffreestanding", "-fsyntax-only", "-Wpadded",
               f"-I{ROOT}/include", "-xc", "-"]
    result = subprocess.run(command, input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    padded = re.findall(r"padding size of '(?:struct )?(\w+)'", result.stderr)
    return [name for name in names if name in padded]


class Headers(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_each_stands_alone_and_may_be_included_twice(self):
        sources = [self.folder / header.stem for header in HEADERS]
        for source in sources:
            source.write_text(f"#include <deform/{source.name}.h>\n" * 2)
        for compiler in C_COMPILERS + CPP_COMPILERS:
            run(*compiler, "-fsyntax-only", *sources)

    def test_deform_h_includes_the_rest(self):
        listed = run("gcc", "-MM", ROOT / "include/deform/deform.h")
        self.assertEqual([header.name for header in HEADERS if str(header) not in listed], [])

    def test_every_function_has_c_linkage(self):
        names = re.findall(r"^DEFORM_API[^(;]*?(\w+)\(", ALL_TEXT, re.M)
        text = INCLUDE_ALL + "".join(f"auto use_{name} = {name};\n" for name in names)
        run("g++", f"-I{ROOT}/include", "-c", "-o", self.folder / "uses.o", "-xc++", "-",
            input=text)
        self.assertIn("deform_skin_create", names)
        self.assertEqual(sorted(run("nm", "-uj", self.folder / "uses.o").split()), sorted(names))

    def test_a_cpp_program_links_and_runs(self):
        library = Path(os.environ["DEFORM_LIBRARY"])
        program = self.folder / "consumer"
        for compiler in CPP_COMPILERS:
            run(*compiler, Path(__file__).with_name("consumer.cpp"), "-xnone", library, "-o",
                program, f"-Wl,-rpath,{library.parent}")
            self.assertEqual(run(program), README_OUTPUT)

    def test_no_struct_that_may_grow_ends_in_padding(self):
        """A later field would lie in it, and get an older caller's uninitialised bytes."""
        for target in TARGETS:
            with self.subTest(target):
                self.assertEqual(padded_at_the_end(INCLUDE_ALL, target), [])

    def test_padding_is_found_where_size_t_has_four_bytes(self):
        text = INCLUDE_ALL + "struct odd { size_t size; double value; void *user; };"
        self.assertNotIn("odd", padded_at_the_end(text, "x86_64-linux-gnu"))
        self.assertIn("odd", padded_at_the_end(text, "wasm32"))


if __name__ == "__main__":
    if not all(shutil.which(compiler[0]) for compiler in C_COMPILERS + CPP_COMPILERS):
        print("This test needs gcc, g++, clang and clang++.")
        sys.exit(77)
    unittest.main(verbosity=2)
