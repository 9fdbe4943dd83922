"""Rig files and cooked files of release 0.1 give what they gave.

In tool_0.1/, that release's tool wrote each .deform and .txt file, and none is written again. To
add a case, set DEFORM_BIN to a build of that release and run this with --write-new.
"""

import math
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tool"))

from arm_harness import BENT, WITH_MOS  # noqa: E402
from arms import bent, tube  # noqa: E402
from harness import ToolTest, main, obj_vectors, run, text_rows  # noqa: E402

FOLDER = Path(__file__).resolve().parent / "tool_0.1"
ARM = FOLDER / "arm.glb"
CAGE = ["--cage", FOLDER / "cage.obj", "--level", 2]
LOOP = [*CAGE, "--scheme", "loop"]
POSED = ["--posed", FOLDER / "posed.obj"]

# How each was cooked, and the command that plays it.
COOKED = {
    "lbs": ([], ["pose", *BENT]),
    "dqs": (["--method", "dqs"], ["pose", *BENT]),
    "dqs_share": (["--method", "dqs", "--linear-share", 0.4], ["pose", *BENT]),
    "links": (["--method", "links", "--links", 2], ["pose", *BENT]),
    "mos": (["--method", "mos"],
            ["pose", *BENT, "--bulge", 0.5, "--slide", 0.05, "--scale", 1.1, "--twist", 20]),
    "mos_literal": (["--method", "mos", "--literal"], ["pose", *BENT]),
    "mos_catmull_clark": (["--method", "mos", "--strategy", "catmull-clark"], ["pose", *BENT]),
    "wrap": (CAGE, ["wrap", *CAGE, *POSED]),
    "wrap_loop": (LOOP, ["wrap", *LOOP, *POSED]),
}

# These rigs bind anew by a method that has been corrected since, so a vertex may lie this far from
# its old place. The arm is 2 long and 0.44 thick. What 0.1 cooked by those methods has not moved.
CORRECTED = {
    # Automatic weights now diffuse from the bones that a piece holds.
    "rig_automatic": 0.04,
    "rig_wrap_driver": 0.025,
    # MOS has anchors, so the elbow no longer bends the forearm.
    "rig_mos": 0.16,
    "rig_mos_catmull_clark": 0.16,
    # Its distance kernels are rounded off too: one pushed the elbow out, one held the hand back.
    "rig_mos_inverse_distance": 0.29,
    "rig_mos_rbf": 0.23,
}


def cases():
    """Yields each case's name, and the command that gives its points."""
    for name, (_, (command, *options)) in COOKED.items():
        cooked = FOLDER / f"cooked_{name}.deform"
        yield cooked.stem, [command, ARM, "--cooked", cooked, *options]
    for rig in sorted(FOLDER.glob("rig_*.json")):
        yield rig.stem, ["run", rig, ARM, *BENT]


class Release01(ToolTest):
    def test_each_file_gives_what_it_gave(self):
        commands = dict(cases())
        self.assertEqual(set(commands), {path.stem for path in FOLDER.glob("*.txt")})
        for name, command in commands.items():
            if "_mos" in name and not WITH_MOS:
                continue
            with self.subTest(name):
                self.succeed(*command, "-o", self.out)
                found, expected = obj_vectors(self.out), text_rows(FOLDER / f"{name}.txt")
                self.assertEqual(len(found), len(expected))
                tolerance = CORRECTED.get(name, 5e-5)
                gaps = list(map(math.dist, found, expected))
                self.assertTrue(all(gap <= tolerance for gap in gaps), f"moved by {max(gaps)}")

    def test_corrected_mos_carries_the_forearm_rigidly(self):
        forearm = [bent(point, 1) for ring in (12, 14, 16) for point in tube(ring, ring)]
        for rig in FOLDER.glob("rig_mos*.json") if WITH_MOS else []:
            self.succeed("run", rig, ARM, *BENT, "-o", self.out)
            self.assert_points(obj_vectors(self.out)[-len(forearm):], forearm, 0.01)


def write_new():
    for name, (options, _) in COOKED.items():
        cooked = FOLDER / f"cooked_{name}.deform"
        if not cooked.exists():
            run("cook", ARM, *options, "-o", cooked, check=True)
    for name, command in cases():
        result = FOLDER / f"{name}.txt"
        if not result.exists():
            with tempfile.TemporaryDirectory() as folder:
                run(*command, "-o", Path(folder, "out.obj"), check=True)
                points = obj_vectors(Path(folder, "out.obj"))
            result.write_text("".join("%.5f %.5f %.5f\n" % point for point in points))


if __name__ == "__main__":
    if "--write-new" in sys.argv:
        write_new()
    else:
        main()
