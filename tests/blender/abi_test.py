"""The add-on's ctypes declarations against the C compiler's view of the headers."""

import ctypes
import os
import re
import runpy
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ABI = runpy.run_path(str(ROOT / "examples/blender/libdeform/abi.py"))
COMPILER = os.environ.get("CC", "cc")
STRUCTS = {name: item for name, item in ABI.items() if name.startswith("deform_")}
HEADERS = re.sub(r"/\*.*?\*/", "", "".join(
    path.read_text() for path in sorted(ROOT.glob("include/deform/*.h"))), flags=re.S)


def fields_of(struct):
    return [field for base in reversed(struct.__mro__) for field in vars(base).get("_fields_", ())]


def has_type(expression, kind):
    """In C. Enums count as int, and pointers to anything but a struct are all alike."""
    named = {ctypes.c_float: "float", ctypes.c_bool: "bool", ctypes.c_uint32: "uint32_t",
             ctypes.c_double: "double", ctypes.c_size_t: "size_t",
             **{item: name for name, item in STRUCTS.items()}}
    if kind in named:
        return f"__builtin_types_compatible_p(__typeof__({expression}), {named[kind]})"
    if issubclass(kind, ctypes.Array):
        return f"sizeof({expression}) == {ctypes.sizeof(kind)}"
    if getattr(kind, "_type_", None) in named:
        return has_type(f"*({expression})", kind._type_)
    return (f"__builtin_classify_type({expression}) == "
            f"__builtin_classify_type({'0' if kind is ctypes.c_int else '(void *)0'})"
            f" && sizeof({expression}) == {ctypes.sizeof(kind)}")


def struct_claims(name, struct):
    yield f"sizeof({name}) == {ctypes.sizeof(struct)}"
    for field, kind in fields_of(struct):
        yield f"offsetof({name}, {field}) == {getattr(struct, field).offset}"
        yield has_type(f"(({name} *)0)->{field}", kind)


def complaints(claims):
    source = "#include <deform/deform.h>\n" + "".join(
        f'_Static_assert({claim}, "{claim}");\n' for claim in claims)
    command = [COMPILER, "-std=c11", "-fsyntax-only", f"-I{ROOT}/include", "-xc", "-"]
    result = subprocess.run(command, input=source, capture_output=True, text=True)
    return result.stderr if result.returncode else ""


class Abi(unittest.TestCase):
    def test_sizes_offsets_and_types_of_fields(self):
        self.assertGreater(len(STRUCTS), 30)
        self.assertEqual(complaints(claim for name, struct in STRUCTS.items()
                                    for claim in struct_claims(name, struct)), "")

    def test_constants(self):
        self.assertEqual(complaints(f"{name} == {value}" for name, value in ABI.items()
                                    if name.startswith("DEFORM_")), "")

    def test_results_and_parameters(self):
        claims = []
        functions = ABI["FUNCTIONS"] | ABI["MOS_FUNCTIONS"] | ABI["WARP_FUNCTIONS"]
        for name, kinds in functions.items():
            result, parameters = re.search(
                rf"DEFORM_API\s+(\w+)\s+{name}\(([^)]*)\)", HEADERS).groups()
            declared = [result] + [re.sub(r"\w+$", "", item) for item in parameters.split(",")
                                   if item != "void"]
            self.assertEqual(len(declared), len(kinds), name)
            for text, kind in zip(declared, kinds):
                self.assertEqual(text == "void", kind is None, name)
                if kind:
                    claims.append(has_type(f"*({' '.join(text.split())} *)0", kind))
        self.assertEqual(complaints(claims), "")

    def test_drift_is_noticed(self):
        first, count = ("first", ctypes.c_uint32), ("count", ctypes.c_uint32)
        for fields, is_right in (([first, count], True), ([count, first], False), ([first], False),
                                 ([first, ("count", ctypes.c_float)], False)):
            struct = type("range", (ctypes.Structure,), {"_fields_": fields})
            self.assertEqual(not complaints(struct_claims("deform_range", struct)), is_right)


if __name__ == "__main__":
    if not shutil.which(COMPILER):
        sys.exit(77)
    unittest.main(verbosity=2)
