"""Every way to get the library, each by a project outside the checkout."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/tool"))
import arms  # noqa: E402
from harness import obj_vectors  # noqa: E402

README_OUTPUT = "0 0.5 1\n"


def c_samples(page):
    return re.findall(r"^```c\n(.*?)^```", page.read_text(), re.M | re.S)


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
    return result.stdout


def build(source, folder, *options):
    """Unoptimised, which halves the time and also shows that such a build works."""
    run("cmake", "-S", source, "-B", folder, "-DCMAKE_BUILD_TYPE=None",
        "-DDEFORM_DEBUG_KERNELS=ON", *options)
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

    def git_url(self):
        copy = self.folder / "deform"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("build", ".git"))
        return commit_folder(copy)

    def check_tool(self, tool):
        (self.folder / "arm.glb").write_bytes(arms.whole().glb())
        run(tool, "pose", "arm.glb", "--clip", 0, "--time", 1, "-o", "arm.obj", cwd=self.folder)
        for found, rest in zip(obj_vectors(self.folder / "arm.obj"), arms.tube(), strict=True):
            self.assertLess(math.dist(found, arms.bent(rest)), 1e-4)

    def check_manual(self, prefix):
        pages = list(prefix.glob("share/doc/**/*.md"))
        self.assertGreater(len(pages), 10)
        for page in pages:
            for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / link).exists(), f"{page.name} links to {link}")

    def check_installation(self, prefix):
        self.check_tool(prefix / "bin/deform")
        self.check_manual(prefix)
        self.consume(f"-DCMAKE_PREFIX_PATH={prefix}")

        paths = {"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{prefix}/lib"}
        flags = run("pkg-config", "--cflags", "--libs", "deform", env=os.environ | paths).split()
        run("cc", self.main, "-o", self.folder / "plain", *flags)
        self.assertEqual(run(self.folder / "plain", env=os.environ | paths), README_OUTPUT)

    def test_a_static_installation_from_a_git_url(self):
        clone, prefix = self.folder / "clone", self.folder / "installed"
        run("git", "clone", self.git_url(), clone)
        build(clone, clone / "build", "-DCMAKE_INSTALL_LIBDIR=lib")
        run("cmake", "--install", clone / "build", "--prefix", prefix)
        shutil.rmtree(clone)
        self.check_installation(prefix)
        library = prefix / "lib/libdeform.a"
        for kind, name in re.findall(r"^\w+ (\w) (\S+)$", run("nm", library), re.M):
            self.assertNotIn(kind, "bBC", f"{name} is a mutable global")
            self.assertTrue(kind.islower() or name.startswith(("deform_", "dfm_")), name)

    def test_shared_archive_exports_exactly_the_headers(self):
        library, prefix = self.folder / "library", self.folder / "unpacked"
        build(ROOT, library, "-DBUILD_SHARED_LIBS=ON", "-DCMAKE_INSTALL_LIBDIR=lib")
        run("cpack", cwd=library)
        (archive,) = library.glob("*.tar.gz")
        prefix.mkdir()
        run("tar", "-xf", archive, "-C", prefix, "--strip-components=1")
        shutil.rmtree(library)
        self.check_installation(prefix)
        headers = "".join(path.read_text() for path in prefix.glob("include/deform/*.h"))
        declared = re.findall(r"^DEFORM_API[^(;]*?(\w+)\(", headers, re.M)
        exported = run("nm", "-D", "--defined-only", "-j", prefix / "lib/libdeform.so").split()
        self.assertEqual(sorted(exported), sorted(declared))

    def kernel_optimisation(self, *options):
        run("cmake", "-S", self.folder, "-B", self.folder / "build", f"-DDEFORM_SOURCE={ROOT}",
            "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options)
        entries = json.loads((self.folder / "build/compile_commands.json").read_text())
        return {re.findall(r" -O(\w)", " -O0 " + entry["command"])[-1]
                for entry in entries if "/kernel/" in entry["file"]}

    def test_a_subdirectory_optimises_its_kernels_in_every_configuration(self):
        for configuration in ("", "Debug", "MinSizeRel"):
            self.assertEqual(self.kernel_optimisation(f"-DCMAKE_BUILD_TYPE={configuration}"), {"3"})
        debugged = self.kernel_optimisation("-DCMAKE_BUILD_TYPE=Debug", "-DDEFORM_DEBUG_KERNELS=ON")
        self.assertEqual(debugged, {"0"})

    def test_fetch_content_with_cglm_fetched_too(self):
        cglm = self.folder / "cglm"
        shutil.copytree(Path(os.environ["DEFORM_CGLM_HEADERS"], "cglm"), cglm / "include/cglm")
        cglm_url = commit_folder(cglm)
        tag = re.search(r"GIT_TAG (\S+)", (ROOT / "src/cmake/cglm.cmake").read_text())[1]
        run("git", "-C", cglm, "tag", tag)
        self.consume(f"-DDEFORM_GIT={self.git_url()}", "-DDEFORM_FETCH_CGLM=ON",
                     f"-DDEFORM_CGLM_REPOSITORY={cglm_url}", "-DBUILD_SHARED_LIBS=ON",
                     "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_C_FLAGS=-ffast-math")
        self.assertTrue((self.folder / "build/_deps/deform_cglm-src/include/cglm").is_dir())


if __name__ == "__main__":
    unittest.main(verbosity=2)
