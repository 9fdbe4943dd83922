#!/usr/bin/env python3
"""Runs `deform-bench lbs` on each x86 backend, and draws the speeds against OGRE as an SVG."""

import argparse
import json
import statistics
import subprocess
import sys
from pathlib import Path

BACKENDS = {"avx512": "AVX-512", "avx2": "AVX2", "sse2": "SSE2"}
ORDERS = {"Optimised order": "#1b5e9b", "File order": "#4f9bd9", "Shuffled": "#b3d4ee"}
WIDTH, LEFT, RIGHT, TOP, BAR, GAP = 600, 84, 56, 44, 18, 14


def race(bench: str, model: str, *options: str) -> dict[str, float]:
    done = subprocess.run([bench, "lbs", model, "--json", *options], stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.returncode)
    times: dict[str, float] = json.loads(done.stdout)["ns_per_vertex"]
    if times["ogre"] is None:
        sys.exit(f"{bench} did not run OGRE: install libogre-1.12-dev and build it again")
    return times


def speeds(bench: str, model: str, backend: str) -> list[float]:
    """In the sequence of ORDERS. Each is a ratio within one run."""
    plain = race(bench, model, "--backend", backend)
    shuffled = race(bench, model, "--backend", backend, "--shuffle")
    return [plain["ogre"] / plain["deform_optimized"], plain["ogre"] / plain["deform"],
            shuffled["ogre"] / shuffled["deform"]]


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}" '
            f'fill="{colour}"/>')


def draw(rows: dict[str, list[float]]) -> str:
    unit = (WIDTH - LEFT - RIGHT) / max(1, *(max(row) for row in rows.values()))
    group = len(ORDERS) * BAR + GAP
    bottom = TOP + len(rows) * group
    shapes = [box(0, 0, WIDTH, bottom + 24, "white")]
    for k, (order, colour) in enumerate(ORDERS.items()):
        shapes += [box(LEFT + 150 * k, 12, 12, 12, colour), text(LEFT + 150 * k + 18, 23, order)]
    shapes += [box(LEFT + unit, TOP - 8, 1, bottom - TOP + 6, "#c0392b"),
               text(LEFT + unit, bottom + 14, "OGRE 1.12", "middle")]
    for g, (name, row) in enumerate(rows.items()):
        top = TOP + g * group
        shapes.append(text(LEFT - 10, top + len(ORDERS) * BAR / 2 + 4, name, "end"))
        for k, (speed, colour) in enumerate(zip(row, ORDERS.values())):
            shapes += [box(LEFT, top + k * BAR, speed * unit, BAR - 2, colour),
                       text(LEFT + max(speed, 1) * unit + 6, top + k * BAR + 13,
                            f"{speed:.1f}&#215;")]
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" '
                      f'height="{bottom + 24}" font-family="sans-serif" font-size="13">',
                      *shapes, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bench", help="the deform-bench program")
    parser.add_argument("model", help="a skinned glTF character")
    parser.add_argument("output", type=Path, help="the SVG to write")
    parser.add_argument("--backends", nargs="+", choices=BACKENDS, default=list(BACKENDS))
    arguments = parser.parse_args()
    rows = {}
    for backend in arguments.backends:
        runs = [speeds(arguments.bench, arguments.model, backend) for _ in range(3)]
        rows[BACKENDS[backend]] = row = [statistics.median(column) for column in zip(*runs)]
        print(backend, *(f"{order}: {speed:.2f}x" for order, speed in zip(ORDERS, row)), sep="  ")
    arguments.output.write_text(draw(rows))


if __name__ == "__main__":
    main()
