"""Includes follow the table of layers in docs/architecture.md, and no files form a circle."""

import re
import unittest
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/architecture.md").read_text()
ROWS = re.findall(r"^\| `src/(\w+)` \|[^|]*\|([^|]*)\|", PAGE, re.M)
LAYERS = [layer for layer, _ in ROWS]
LAYER_OF_HEADER = {name: layer for layer, cell in ROWS for name in re.findall(r"\w+\.h", cell)}
FUNCTION = re.compile(r"^(\w[\w *\n]*?)\b(\w+)\([^;{}]*\) \{$(.*?)^\}", re.M | re.S)
MACRO = re.compile(r"^#define (\w+)((?:\\\n|.)*)", re.M)
WORD = re.compile(r"(?<![\w.])(?<!->)\w+")


def includes(path):
    return re.findall(r'^\s*#\s*include\s*["<]([^">]+)', path.read_text(), re.M)


def sources(folder):
    return sorted(path for path in (ROOT / folder).rglob("*") if path.suffix in (".c", ".h"))


def points_up(layer, included):
    folder, _, name = included.partition("/")
    other = LAYER_OF_HEADER.get(name, "all") if folder == "deform" else folder
    return other in ("all", "..") or other in LAYERS[LAYERS.index(layer) + 1:]


def texts(folder):
    return {path.relative_to(ROOT / folder).as_posix(): path.read_text()
            for path in sources(folder)}


def include_graph(files):
    """A header and the source file of its name count as one."""
    graph = {}
    for name, text in files.items():
        included = set(re.findall(r'^\s*#\s*include\s*"([^"]+)\.h"', text, re.M))
        graph.setdefault(name[:-2], set()).update(included - {name[:-2]})
    return graph


def call_graph(files):
    """The other source files whose functions each one names, even through a header's."""
    homes, inline_uses, uses = {}, {}, {}
    for name, text in files.items():
        code = re.sub(r'/\*.*?\*/|"(?:\\.|[^"\\\n])*"', "", text, flags=re.S)
        private = set()
        for macro, body in MACRO.findall(code):
            inline_uses.setdefault(macro, set()).update(WORD.findall(body))
        for head, function, body in FUNCTION.findall(code):
            if name.endswith(".h"):
                inline_uses.setdefault(function, set()).update(WORD.findall(body))
            elif "static" in head or "DFM_INLINE" in head:
                private.add(function)
            else:
                homes[function] = name
        if name.endswith(".c"):
            uses[name] = set(WORD.findall(code)) - private
    for words in uses.values():
        waiting = list(words)
        while waiting:
            further = inline_uses.get(waiting.pop(), set()) - words
            words |= further
            waiting += further
    return {name: {homes[word] for word in words if word in homes} - {name}
            for name, words in uses.items()}


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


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

    def test_no_files_include_each_other(self):
        for folder in "src", "examples/common":
            self.assertIsNone(circle_in(include_graph(texts(folder))), folder)

    def test_no_files_call_each_other(self):
        graph = call_graph(texts("src"))
        self.assertIn("core/status.c", graph["core/pool.c"])
        self.assertIsNone(circle_in(graph))

    def test_circles_are_noticed(self):
        files = {"a.c": '#include "b.h"\nvoid dfm_a(void) {\n    dfm_b();\n}\n',
                 "b.h": "static inline void dfm_via(void) {\n    dfm_a();\n}\n",
                 "b.c": "void dfm_b(void) {\n    /* Not dfm_a(). */\n}\n"}
        self.assertIsNone(circle_in(include_graph(files)))
        self.assertIsNone(circle_in(call_graph(files)))
        files["b.c"] = '#include "a.h"\nvoid dfm_b(void) {\n    dfm_via();\n}\n'
        self.assertCountEqual(set(circle_in(include_graph(files))), ["a", "b"])
        self.assertCountEqual(set(circle_in(call_graph(files))), ["a.c", "b.c"])

    def test_examples_use_the_public_headers_alone(self):
        self.assertEqual([(path, name) for path in sources("examples") for name in includes(path)
                          if "src/" in name or (ROOT / "src" / name).exists()], [])


if __name__ == "__main__":
    unittest.main(verbosity=2)
