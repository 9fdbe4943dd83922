#!/usr/bin/env python3
"""Sets the add-on beside Blender's own tools: prints the figures, and draws the pictures."""

import argparse
import sys
import tempfile
from pathlib import Path

import launcher


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=launcher.ROOT / "build",
                        help="for blender-weights.png and blender-wrap.png (default: build)")
    parser.add_argument("--threads", default=0, type=int, help="for both sides (default: all)")
    arguments = parser.parse_args()
    if reason := launcher.missing():
        sys.exit(f"Cannot compare: {reason}")
    archive = launcher.package()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as profile:
        for step in (("install", archive), ("races", arguments.folder.resolve())):
            result = launcher.blender(profile, *step, options=("--threads", str(arguments.threads)),
                                      capture_output=True)
            if result.returncode:
                sys.exit(result.stdout + result.stderr)
    print(*(line[2:] for line in result.stdout.splitlines() if line[:2] == "= "), sep="\n")


if __name__ == "__main__":
    main()
