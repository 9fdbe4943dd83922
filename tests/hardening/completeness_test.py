"""Every public function is in a scenario, and every one that can fail is tried with faults."""

import re
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent


def code_in(paths):
    return re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in paths), flags=re.S)


def untried(headers, scenarios):
    functions = re.findall(r"^DEFORM_API\s+([^;(]*?)\b(deform_\w+)\(", headers, re.M)
    assert len(functions) == len(re.findall(r"^DEFORM_API", headers, re.M)) > 0
    return [name for result, name in functions if not re.search(
        rf"\bCALL\(\s*{name}," if result.strip() == "deform_status" else rf"\b{name}\(", scenarios)]


class Completeness(unittest.TestCase):
    def test_no_function_is_left_out(self):
        headers = code_in(HERE.parents[1].glob("include/deform/*.h"))
        sources = [*HERE.glob("*_scenarios.c"), HERE / "specimen.c", HERE / "entry_points_test.c"]
        self.assertEqual(untried(headers, code_in(sources)), [])

    def test_every_scenario_runs(self):
        written = re.findall(r"^void try_(\w+)\(", code_in(HERE.glob("*_scenarios.c")), re.M)
        self.assertCountEqual(written, re.findall(r"\bX\((\w+)\)", code_in([HERE / "scenarios.h"])))

    def test_a_plain_call_does_not_count_for_a_function_that_can_fail(self):
        headers = "DEFORM_API deform_status\ndeform_new(int);\nDEFORM_API void *deform_other(void);"
        self.assertEqual(untried(headers, "deform_new(1);"), ["deform_new", "deform_other"])
        self.assertEqual(untried(headers, "CALL(deform_new, 1); deform_other();"), [])


if __name__ == "__main__":
    unittest.main()
