"""Every way to get the library, each by a project outside the checkout."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
README_OUTPUT = "0 0.5 1\n"


def c_samples(page):
    return re.findall(r"^```c\n(.*?)^```", page.read_text(), re.M | re.S)


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
    return result.stdout


def build(source, folder, *options):
    """Unoptimised, which halves the time and also shows that such a build works."""
    run("cmake", "-S", source, "-B", folder, "-DCMAKE_BUILD_TYPE=None", *options)
    run("cmake", "--build", folder, "--parallel", os.cpu_count())


def commit_folder(folder):
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "-m", "Copy")
    return folder.as_uri()


class Packaging(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.main = self.folder / "main.c"
        self.main.write_text(c_samples(ROOT / "README.md")[0])
        shutil.copy(Path(__file__).with_name("CMakeLists.txt"), self.folder)

    def consume(self, *options):
        build(self.folder, self.folder / "build", *options)
        self.assertEqual(run(self.folder / "build/consumer"), README_OUTPUT)

    def consume_archive(self, shared):
        library = self.folder / "library"
        build(ROOT, library, f"-DBUILD_SHARED_LIBS={shared}", "-DCMAKE_INSTALL_LIBDIR=lib")
        run("cpack", cwd=library)
        (archive,) = library.glob("*.tar.gz")
        prefix = self.folder / "unpacked"
        prefix.mkdir()
        run("tar", "-xf", archive, "-C", prefix, "--strip-components=1")
        shutil.rmtree(library)
        self.consume(f"-DCMAKE_PREFIX_PATH={prefix}")

        paths = {"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{prefix}/lib"}
        flags = run("pkg-config", "--cflags", "--libs", "deform", env=os.environ | paths).split()
        run("cc", self.main, "-o", self.folder / "plain", *flags)
        self.assertEqual(run(self.folder / "plain", env=os.environ | paths), README_OUTPUT)
        return prefix

    def test_static_archive(self):
        library = self.consume_archive("OFF") / "lib/libdeform.a"
        for kind, name in re.findall(r"^\w+ (\w) (\S+)$", run("nm", library), re.M):
            self.assertNotIn(kind, "bBC", f"{name} is a mutable global")
            self.assertTrue(kind.islower() or name.startswith(("deform_", "dfm_")), name)

    def test_shared_archive_exports_exactly_the_headers(self):
        prefix = self.consume_archive("ON")
        headers = "".join(path.read_text() for path in prefix.glob("include/deform/*.h"))
        declared = re.findall(r"^DEFORM_API[^(;]*?(\w+)\(", headers, re.M)
        exported = run("nm", "-D", "--defined-only", "-j", prefix / "lib/libdeform.so").split()
        self.assertEqual(sorted(exported), sorted(declared))

    def test_add_subdirectory(self):
        self.consume(f"-DDEFORM_SOURCE={ROOT}", "-DBUILD_SHARED_LIBS=ON")

    def test_fetch_content_with_cglm_fetched_too(self):
        copy = self.folder / "deform"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("build", ".git"))
        cglm = self.folder / "cglm"
        shutil.copytree(Path(os.environ["DEFORM_CGLM_HEADERS"], "cglm"), cglm / "include/cglm")
        cglm_url = commit_folder(cglm)
        tag = re.search(r"GIT_TAG (\S+)", (ROOT / "src/cmake/cglm.cmake").read_text())[1]
        run("git", "-C", cglm, "tag", tag)
        self.consume(f"-DDEFORM_GIT={commit_folder(copy)}", "-DDEFORM_FETCH_CGLM=ON",
                     f"-DDEFORM_CGLM_REPOSITORY={cglm_url}")
        self.assertTrue((self.folder / "build/_deps/deform_cglm-src/include/cglm").is_dir())


if __name__ == "__main__":
    unittest.main(verbosity=2)
