#!/usr/bin/env python3
"""Writes the model for strongman.json: a body, a vest and shorts, on a skeleton with one clip.

Usage: strongman.py OUT.glb [CLOTHES.glb]. It has no painted weights, and needs only Python.
Given a second name, the vest and shorts go to that file instead, with no skeleton.
"""

import functools
import itertools
import json
import math
import struct
import sys
from pathlib import Path
from typing import Any, Callable, Sequence

Vector = tuple[float, ...]
Cell = tuple[int, ...]
Shape = tuple[list[Vector], list[list[int]]]  # Points, and faces.

CELL = 0.018
SECONDS, KEYS = 2, 49

# Each with its parent and its place. Those of the left side are mirrored.
JOINTS = [("hips", "", (0, 0.88, 0)), ("spine", "hips", (0, 1.08, 0)),
          ("chest", "spine", (0, 1.28, 0)), ("head", "chest", (0, 1.52, 0)),
          ("arm.L", "chest", (0.23, 1.4, 0)), ("forearm.L", "arm.L", (0.52, 1.4, 0)),
          ("hand.L", "forearm.L", (0.77, 1.4, 0)), ("thigh.L", "hips", (0.11, 0.84, 0)),
          ("shin.L", "thigh.L", (0.14, 0.47, 0)), ("foot.L", "shin.L", (0.16, 0.08, 0))]
JOINTS += [(name.replace(".L", ".R"), parent.replace(".L", ".R"), (-x, y, z))
           for name, parent, (x, y, z) in JOINTS if name.endswith(".L")]

# Rounded cones, as two centres with their radii, and how widely each melts into those before it.
FLESH = [((0, 0.92, 0), 0.155, (0, 1.3, 0), 0.15, 0.01),
         ((0, 1.03, 0.06), 0.185, (0, 1.08, 0.05), 0.17, 0.06),  # The belly.
         ((0, 1.33, 0.02), 0.13, (0.1, 1.34, 0.02), 0.12, 0.06),
         ((0, 1.4, 0), 0.07, (0, 1.58, 0), 0.055, 0.04),
         ((0, 1.6, 0.02), 0.085, (0, 1.66, 0.01), 0.095, 0.02),
         ((0, 1.64, 0.1), 0.016, (0, 1.615, 0.115), 0.022, 0.015),  # The nose.
         ((0.22, 1.4, 0), 0.075, (0.52, 1.4, 0), 0.056, 0.04),
         ((0.53, 1.4, 0), 0.055, (0.77, 1.4, 0), 0.038, 0.003),
         ((0.82, 1.4, 0), 0.05, (0.85, 1.4, 0), 0.052, 0.02),
         ((0.1, 0.84, 0), 0.1, (0.14, 0.47, 0), 0.062, 0.03),
         ((0.14, 0.46, 0), 0.061, (0.16, 0.08, 0), 0.042, 0.003),
         ((0.16, 0.05, -0.01), 0.05, (0.18, 0.04, 0.13), 0.04, 0.03)]


def mix(first: Vector, second: Vector, share: float) -> Vector:
    return tuple(a + share * (b - a) for a, b in zip(first, second))


def height(point: Vector) -> float:
    """Roughly the distance above the skin."""
    x, y, z = abs(point[0]), point[1], point[2]
    found = 1.0
    for (ax, ay, az), first, (bx, by, bz), last, width in FLESH:
        dx, dy, dz = bx - ax, by - ay, bz - az
        along = ((x - ax) * dx + (y - ay) * dy + (z - az) * dz) / (dx * dx + dy * dy + dz * dz)
        along = min(1, max(0, along))
        own = (math.hypot(x - ax - along * dx, y - ay - along * dy, z - az - along * dz)
               - first - along * (last - first))
        found = min(found, own) - max(0, width - abs(found - own)) ** 2 / (4 * width)
    return found


def slope(point: Vector) -> tuple[float, Vector]:
    """The height, and the direction in which it grows."""
    here = height(point)
    rises = [height(tuple(x + 1e-3 * (k == axis) for k, x in enumerate(point))) - here
             for axis in range(3)]
    return here, tuple(rise / math.hypot(*rises) for rise in rises)


def shifted(cell: Cell, axis: int, steps: int) -> Cell:
    return tuple(x + steps * (k == axis) for k, x in enumerate(cell))


@functools.cache
def is_inside(corner: Cell) -> bool:
    return height(tuple(CELL * x for x in corner)) < 0


def make_body() -> tuple[Shape, list[Vector]]:
    """Surface nets (Gibson 1998): a vertex in each cell of a grid that the skin crosses, and a
    quad round each edge that it crosses. The search spreads from the top of the head."""
    top = next((0, y, 0) for y in range(int(2 / CELL), 0, -1) if is_inside((0, y, 0)))
    cells: list[Cell] = [top]
    numbers = {cells[0]: 0}
    faces = []
    for cell in cells:
        for axis in range(3):
            u, v = (axis + 1) % 3, (axis + 2) % 3
            for across, up in itertools.product((0, 1), repeat=2):
                start = shifted(shifted(cell, u, across), v, up)
                if is_inside(start) == is_inside(shifted(start, axis, 1)):
                    continue
                ring = [shifted(shifted(start, u, a), v, b)
                        for a, b in ((-1, -1), (0, -1), (0, 0), (-1, 0))]
                for other in ring:
                    if numbers.setdefault(other, len(cells)) == len(cells):
                        cells.append(other)
                if start == cell:
                    face = [numbers[other] for other in ring]
                    faces.append(face if is_inside(cell) else face[::-1])
    points, normals = [], []
    for cell in cells:
        middle = tuple(CELL * (x + 0.5) for x in cell)
        above, normal = slope(middle)
        points.append(tuple(x - above * n for x, n in zip(middle, normal)))
        normals.append(normal)
    return (points, faces), normals


def make_garment(body: Shape, normals: list[Vector], gap: float,
                 outside: Callable[[Vector], float]) -> tuple[Shape, list[Vector]]:
    """The body's faces, lifted by `gap` and cut off where `outside` is positive."""
    points, faces = body
    values = [outside(point) for point in points]
    numbers: dict[tuple[int, int], int] = {}  # By a vertex twice, or by the ends of a cut edge.
    kept = []
    for face in faces:
        corners = []
        for a, b in zip(face, face[1:] + face[:1]):
            corners += [(a, a)] * (values[a] < 0)
            corners += [(min(a, b), max(a, b))] * ((values[a] < 0) != (values[b] < 0))
        if corners:
            kept.append([numbers.setdefault(corner, len(numbers)) for corner in corners])
    lifted = [tuple(x + gap * n for x, n in zip(*pair)) for pair in zip(points, normals)]
    cloth = [mix(lifted[a], lifted[b], values[a] / (values[a] - values[b]) if a != b else 0)
             for a, b in numbers]
    return (cloth, kept), [normals[a] for a, _ in numbers]


def outside_vest(point: Vector) -> float:
    x, y, z = point
    neck = math.hypot(x, 0.55 * (y - 1.6), 0.6 * (z - 0.05))
    arm = math.hypot(abs(x) - 0.3, 0.6 * (y - 1.42))
    return max(0.9 - y, y - 1.52, 0.125 - neck, 0.135 - arm, abs(x) - 0.3)


def outside_shorts(point: Vector) -> float:
    return max(0.58 - point[1], point[1] - 0.93)


def motion(time: float) -> dict[str, Vector]:
    """He flexes his arms and hops twice: the hips' translation, and other joints' rotations."""
    def turn(axis: int, degrees: float) -> Vector:
        half = math.radians(degrees) / 2
        return (*(math.sin(half) * (k == axis) for k in range(3)), math.cos(half))

    flex = math.sin(math.pi * time / SECONDS) ** 2
    beat = math.sin(2 * math.pi * time)
    crouch = 38 * min(0, beat) ** 2
    rise = 0.16 * max(0, beat) - 0.76 * (1 - math.cos(math.radians(crouch)))
    found = {"hips": (0, 0.88 + rise, 0), "spine": turn(0, crouch / 4)}
    for side, sign in (("L", 1), ("R", -1)):
        found |= {f"arm.{side}": turn(2, sign * (60 * flex - 55)),
                  f"forearm.{side}": turn(2, sign * 105 * flex),
                  f"hand.{side}": turn(2, sign * 30 * flex), f"thigh.{side}": turn(0, -crouch),
                  f"shin.{side}": turn(0, 2 * crouch), f"foot.{side}": turn(0, -crouch)}
    return found


class Gltf:
    def __init__(self) -> None:
        self.data = bytearray()
        self.json: dict[str, Any] = {"asset": {"version": "2.0"}}

    def add(self, kind: str, **item: Any) -> int:
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def accessor(self, rows: Sequence[Vector], code: str = "f", **more: Any) -> int:
        packed = struct.pack(f"<{len(rows) * len(rows[0])}{code}", *itertools.chain(*rows))
        view = self.add("bufferViews", buffer=0, byteOffset=len(self.data), byteLength=len(packed))
        self.data += packed
        return self.add("accessors", bufferView=view, count=len(rows),
                        componentType={"f": 5126, "I": 5125, "B": 5121}[code],
                        type={1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}[len(rows[0])], **more)

    def add_skeleton(self) -> None:
        places = {name: place for name, _, place in JOINTS} | {"": (0, 0, 0)}
        for name, parent, place in JOINTS:
            children = [index for index, joint in enumerate(JOINTS) if joint[1] == name]
            self.add("nodes", name=name, translation=[a - b for a, b in zip(place, places[parent])],
                     **{"children": children} if children else {})
        binds = [(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -x, -y, -z, 1) for _, _, (x, y, z) in JOINTS]
        self.add("skins", joints=list(range(len(JOINTS))), inverseBindMatrices=self.accessor(binds))

    def add_clip(self) -> None:
        times = [SECONDS * key / (KEYS - 1) for key in range(KEYS)]
        clock = self.accessor([(time,) for time in times], min=[0], max=[SECONDS])
        poses = [motion(time) for time in times]
        moved = [(node, name) for node, (name, _, _) in enumerate(JOINTS) if name in poses[0]]
        self.add("animations", name="flex",
                 samplers=[{"input": clock, "output": self.accessor([pose[name] for pose in poses])}
                           for _, name in moved],
                 channels=[{"sampler": index,
                            "target": {"node": node, "path": "rotation" if node else "translation"}}
                           for index, (node, _) in enumerate(moved)])

    def add_part(self, name: str, shape: Shape, normals: list[Vector], color: Vector) -> int:
        points, faces = shape
        corners = [(face[k],) for face in faces for last in range(2, len(face))
                   for k in (0, last - 1, last)]
        attributes = {
            "POSITION": self.accessor(points, min=[min(axis) for axis in zip(*points)],
                                      max=[max(axis) for axis in zip(*points)]),
            "NORMAL": self.accessor(normals)}
        skin = {"skin": 0} if "skins" in self.json else {}
        if skin:
            attributes["JOINTS_0"] = self.accessor([(0, 0, 0, 0)] * len(points), "B")
            attributes["WEIGHTS_0"] = self.accessor([(1, 0, 0, 0)] * len(points))
        material = self.add("materials", name=name, doubleSided=True, pbrMetallicRoughness={
            "baseColorFactor": (*color, 1), "metallicFactor": 0})
        primitive = {"attributes": attributes, "indices": self.accessor(corners, "I"),
                     "material": material}
        return self.add("nodes", name=name, mesh=self.add("meshes", primitives=[primitive]), **skin)

    def glb(self) -> bytes:
        text = json.dumps(self.json | {"buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        size = 28 + len(text) + len(self.data)
        return (struct.pack("<4s3I4s", b"glTF", 2, size, len(text), b"JSON")
                + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data)

    def save(self, path: Path, roots: list[int]) -> None:
        self.json["scene"] = self.add("scenes", nodes=roots)
        path.write_bytes(self.glb())


def main() -> None:
    paths = [Path(name) for name in sys.argv[1:]]
    if len(paths) not in (1, 2) or any(path.suffix != ".glb" for path in paths):
        sys.exit(__doc__)
    model = Gltf()
    model.add_skeleton()
    model.add_clip()
    body = make_body()
    vest = make_garment(*body, 0.016, outside_vest)
    shorts = make_garment(*body, 0.008, outside_shorts)
    wardrobe = Gltf() if len(paths) == 2 else model
    roots = [0, model.add_part("body", *body, (0.62, 0.36, 0.24))]
    clothes = [wardrobe.add_part("vest", *vest, (0.6, 0.04, 0.04)),
               wardrobe.add_part("shorts", *shorts, (0.03, 0.07, 0.2))]
    if wardrobe is model:
        model.save(paths[0], roots + clothes)
    else:
        model.save(paths[0], roots)
        wardrobe.save(paths[1], clothes)


if __name__ == "__main__":
    main()
