"""Surface distance on the real human, against CGAL's exact distances."""

import json

from harness import DATA, ToolTest, main, needs_data, run


@needs_data
class RealDistance(ToolTest):
    def test_the_human_is_measured_closely_from_every_source(self):
        arguments = ("distance", DATA / "meshes/human.obj", "--sources", 6, "--json")
        result = run(*arguments, program="deform-bench")
        if "needs a build with CGAL" in result.stderr:
            self.skipTest("no CGAL")
        self.assertEqual(result.returncode, 0, result.stderr)
        errors = json.loads(result.stdout)
        self.assertLess(errors["worst_source_percent"], 0.15)
        self.assertLess(errors["worst_vertex_percent"], 3)


if __name__ == "__main__":
    main()
