"""The Blender add-on as a user gets it: packaged, installed, used, saved and opened again.

Arguments name the cases in the *_checks.py files to run, as for `unittest -k`.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import launcher

# Kept between runs. Unoptimised, it builds in a fraction of the time.
BUILD = Path(os.environ.get("DEFORM_BIN", launcher.ROOT / "build/bin")).parent / "blender-test"
CHECKS = ("weight_checks deformer_checks editing_checks figure_checks choice_checks "
          "clothes_checks bake_checks warp_checks")


def run(profile, *arguments):
    result = launcher.blender(profile, *arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              timeout=900)
    # Blender only prints what goes wrong in a handler or in its graph.
    if result.returncode or re.search("Traceback|Dependency cycle|Could not find", result.stdout):
        sys.exit(f"{result.stdout}\n{arguments[0]}: failed with status {result.returncode}")
    print(*(line for line in result.stdout.splitlines() if line.startswith("ok ")), sep="\n")


def install(profile, folder, option):
    unoptimised = ("-DCMAKE_BUILD_TYPE=None", "-DDEFORM_DEBUG_KERNELS=ON")
    run(profile, "install", launcher.package(folder, *unoptimised, option))


def install_without_mos(profile):
    """A build without MOS tests the real thing. Others only hide its symbols, which saves
    compiling the library again."""
    if os.environ.get("DEFORM_WITH_MOS") == "0":
        install(profile, f"{BUILD}-no-mos", "-DDEFORM_WITH_MOS=OFF")
    else:
        script = Path(profile, "no_mos.map")
        script.write_text("{ global: deform_mos_load; local: deform_mos_*; };")
        install(profile, BUILD, f"-DCMAKE_SHARED_LINKER_FLAGS=-Wl,--version-script={script}")


def main(patterns):
    if reason := launcher.missing():
        print(f"Skipped: {reason}")
        sys.exit(77)
    with tempfile.TemporaryDirectory() as folder:
        install(folder, BUILD, "-DCMAKE_SHARED_LINKER_FLAGS=")
        run(folder, "stage", folder, CHECKS, *patterns)
        if not patterns:
            run(folder, "stage", folder, "reopen_checks", "WithMos")
            install_without_mos(folder)
            run(folder, "stage", folder, "reopen_checks", "WithoutMos")


if __name__ == "__main__":
    main(sys.argv[1:])
