"""Packages the add-on, and runs scripts in a Blender whose profile is a temporary folder."""

import os
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DATA = ROOT / os.environ.get("DEFORM_TEST_DATA", "../shared/data")
BLENDER = os.environ.get("DEFORM_BLENDER", "blender")


def missing():
    if not (DATA / "characters/human.glb").is_file():
        return f"no test data at {DATA}"
    return None if shutil.which(BLENDER) else f"no program named {BLENDER}"


def package(*arguments):
    command = [ROOT / "examples/blender/package", *arguments]
    return Path(subprocess.check_output(command, text=True).splitlines()[-1])


def blender(profile, module, *arguments, options=(), **run_options):
    """Calls the module's `main` with the arguments."""
    paths = {f"BLENDER_USER_{name.upper()}": Path(profile, name) for name in ("config", "scripts")}
    for path in paths.values():
        path.mkdir(parents=True, exist_ok=True)
    script = (f"import sys; sys.dont_write_bytecode = True; sys.path.insert(0, {str(HERE)!r}); "
              f"import {module}; {module}.main(*{list(map(str, arguments))!r})")
    command = [BLENDER, "--background", "-noaudio", "--python-exit-code", "1", *options,
               "--python-expr", script]
    # A distribution's Blender takes the first Python on the path, which must be the one beside it.
    search = os.pathsep.join([os.path.dirname(shutil.which(BLENDER)), os.environ["PATH"]])
    return subprocess.run(command, env=os.environ | paths | {"PATH": search}, text=True,
                          errors="replace", **run_options)
