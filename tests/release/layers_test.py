"""Includes follow the table of layers in docs/architecture.md."""

import re
import unittest
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/architecture.md").read_text()
ROWS = re.findall(r"^\| `src/(\w+)` \|[^|]*\|([^|]*)\|", PAGE, re.M)
LAYERS = [layer for layer, _ in ROWS]
LAYER_OF_HEADER = {name: layer for layer, cell in ROWS for name in re.findall(r"\w+\.h", cell)}


def includes(path):
    return re.findall(r'^\s*#\s*include\s*["<]([^">]+)', path.read_text(), re.M)


def sources(folder):
    return sorted(path for path in (ROOT / folder).rglob("*") if path.suffix in (".c", ".h"))


def points_up(layer, included):
    folder, _, name = included.partition("/")
    other = LAYER_OF_HEADER.get(name, "all") if folder == "deform" else folder
    return other in ("all", "..") or other in LAYERS[LAYERS.index(layer) + 1:]


class Layers(unittest.TestCase):
    def test_the_table_is_complete(self):
        self.assertCountEqual(LAYERS, {path.relative_to(ROOT).parts[1] for path in sources("src")})
        self.assertCountEqual(LAYER_OF_HEADER, includes(ROOT / "include/deform/deform.h"))
        self.assertCountEqual([*LAYER_OF_HEADER, "deform.h"],
                              [path.name for path in sources("include")])

    def test_the_library_includes_no_later_layer(self):
        found = [(path, name) for path in sources("src") for name in includes(path)
                 if points_up(path.relative_to(ROOT).parts[1], name)]
        found += [(header, name) for header, layer in LAYER_OF_HEADER.items()
                  for name in includes(ROOT / "include/deform" / header)
                  if not name.startswith("std") and points_up(layer, f"deform/{name}")]
        self.assertEqual(found, [])

    def test_an_include_upward_is_noticed(self):
        for name in "skin/calls.h", "deform/skin.h", "deform/deform.h", "../skin/calls.h":
            self.assertTrue(points_up("geometry", name), name)
        self.assertFalse(points_up("geometry", "core/pool.h"))

    def test_private_headers_form_no_cycle(self):
        graph = {path.relative_to(ROOT / "src").as_posix(): includes(path)
                 for path in sources("src")}
        self.assertGreaterEqual(len(list(TopologicalSorter(graph).static_order())), len(graph))

    def test_examples_use_the_public_headers_alone(self):
        self.assertEqual([(path, name) for path in sources("examples") for name in includes(path)
                          if "src/" in name or (ROOT / "src" / name).exists()], [])


if __name__ == "__main__":
    unittest.main(verbosity=2)
