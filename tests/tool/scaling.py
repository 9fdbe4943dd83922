"""Prints what ten times the input costs the tool, in processor time and in peak memory."""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

from gltf_maker import Gltf, pack, translation
from harness import BIN

Files = dict[str, bytes]
TRIANGLE_OBJ = b"v 0 0 0\nv 1 0 0\nv 0 1 0\n"


def grid(count: int) -> tuple[list[tuple[int, int, int]], list[tuple[int, ...]]]:
    side = math.isqrt(count)
    corners = [v for v in range(side * (side - 1)) if v % side + 1 < side]
    return ([(v % side, v // side, 0) for v in range(side * side)],
            [(v, v + 1, v + side + 1, v + side) for v in corners])


def obj_vertices(count: int) -> Files:
    points, quads = grid(count)
    text = "".join("v %d %d %d\n" % point for point in points)
    text += "".join("f %d %d %d %d\n" % tuple(v + 1 for v in quad) for quad in quads)
    return {"a.obj": text.encode()}


def obj_materials(count: int) -> Files:
    faces = b"".join(b"usemtl m%d\nf 1 2 3\n" % i for i in range(count))
    return {"a.obj": b"mtllib a.mtl\n" + TRIANGLE_OBJ + faces,
            "a.mtl": b"".join(b"newmtl m%d\nKd 1 0 0\n" % i for i in range(count))}


def gltf_vertices(count: int) -> Files:
    points, quads = grid(count)
    model = Gltf(points).skin([{}], [[(0, 1)]] * len(points))
    model.primitive["indices"] = model.accessor([[v] for quad in quads for v in quad[:3]], "I")
    return {"a.glb": model.glb()}


def gltf_chain(count: int) -> Files:
    model = Gltf()
    model.nodes[:] = [{"mesh": 0, "children": [i + 1]} for i in range(count)] + [{}]
    return {"a.glb": model.glb()}


def gltf_skins(count: int) -> Files:
    model = Gltf().skin([{}], [[(0, 1)]] * 3)
    model.nodes[:] = [{"mesh": i, "skin": i, "children": [i + 1]} for i in range(count)] + [{}]
    model.json["meshes"] *= count
    model.json["skins"] = [{"joints": [i + 1]} for i in range(count)]
    model.json["scenes"] = [{"nodes": [0]}]
    return {"a.glb": model.glb()}


def gltf_rival_skins(count: int) -> Files:
    """They all have the same two joints, each in another bind pose."""
    model = Gltf().skin([{"children": [2]}, {}], [[(0, 1), (1, 1)]] * 3)
    model.nodes += [{"mesh": i, "skin": i} for i in range(1, count)]
    model.json["meshes"] *= count
    matrices = model.view(b"".join(pack([translation(0, 1, 0), translation(1.0002 ** i, 0, 0)], "f")
                                   for i in range(count)))
    model.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": model.accessor(
        [translation(0, 0, 0)] * 2, bufferView=matrices, byteOffset=128 * i)} for i in range(count)]
    del model.json["scenes"]
    return {"a.glb": model.glb()}


def gltf_joints(count: int) -> Files:
    joints = [{"children": [i + 2], "translation": [1, 0, 0]} for i in range(count)] + [{}]
    return {"a.glb": Gltf().skin(joints, [[(0, 1)]] * 3).glb()}


def gltf_targets(count: int) -> Files:
    model = Gltf()
    model.primitive["targets"] = [{"POSITION": 0}] * count
    return {"a.glb": model.glb()}


def gltf_channels(count: int) -> Files:
    model = Gltf().animate("scale", list(range(count)), [(1, 1, 1)] * count)
    model.json["animations"][0]["channels"] *= count
    return {"a.glb": model.glb()}


def rig_keys(count: int) -> Files:
    keys = {"times": [k / 24 for k in range(count)], "values": [1] * count}
    rig = {"deform_rig": 1, "nodes": [{"module": "relaxer", "drag": keys}]}
    return {"a.obj": TRIANGLE_OBJ, "a.json": json.dumps(rig).encode()}


def vertex_ranges(count: int) -> Files:
    return obj_vertices(count) | {"a.txt": b"0-%d\n" % (count // 2) * count}


CASES: list[tuple[Callable[[int], Files], int, str]] = [
    (obj_vertices, 50_000, "pose a.obj -o out.obj"),
    (obj_materials, 10_000, "pose a.obj -o out.glb"),
    (gltf_vertices, 50_000, "pose a.glb -o out.glb"),
    (gltf_chain, 10_000, "pose a.glb -o out.glb"),
    (gltf_skins, 5_000, "pose a.glb --method links -o out.obj"),
    (gltf_skins, 5_000, "bind a.glb -o out.glb"),
    (gltf_rival_skins, 5_000, "pose a.glb --method dqs -o out.obj"),
    (gltf_joints, 5_000, "pose a.glb --method dqs -o out.obj"),
    (gltf_joints, 5_000, "bind a.glb -o out.glb"),
    (gltf_targets, 20_000, "pose a.glb -o out.obj"),
    (gltf_channels, 10_000, "pose a.glb --clip 0 -o out.obj"),
    (rig_keys, 20_000, "run a.json a.obj --time {seconds} -o out.obj"),
    (vertex_ranges, 50_000, "falloff a.obj --focal file:a.txt -o out.txt"),
]


def cost(case: int, factor: int) -> tuple[float, int]:
    """Another process writes the files, since a child's peak memory starts at its parent's."""
    _, count, line = CASES[case]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-B", __file__, folder, str(case), str(factor)], check=True)
        command = [str(BIN / "deform"), *line.format(seconds=count * factor // 24).split()]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL,
                                   stderr=subprocess.DEVNULL,
                                   env=os.environ | {"OMP_NUM_THREADS": "1"})
        _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode != 0:
        sys.exit(f"deform {line} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> None:
    if len(sys.argv) == 4:
        make, count, _ = CASES[int(sys.argv[2])]
        for name, contents in make(count * int(sys.argv[3])).items():
            Path(sys.argv[1], name).write_bytes(contents)
        return
    for case, (make, count, line) in enumerate(CASES):
        (time, memory), (more_time, more_memory) = cost(case, 1), cost(case, 10)
        print(f"{make.__name__:14} {line.split()[0]:8} {count:6} to {10 * count:6}: "
              f"{more_time:5.2f} s, {more_time / time:4.1f} times; "
              f"{more_memory:4} MiB, {more_memory / memory:4.1f} times", flush=True)


if __name__ == "__main__":
    main()
