"""In Blender: Warp Texture."""

import bpy
import numpy

from stage import Check, clear, named, run

RADIUS = 0.2


def stretched_sheet():
    """A subdivided unit sheet with a rigid disc, which a shape key makes 1.4 times as wide."""
    clear()
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=12, y_subdivisions=12, size=1)
    sheet = bpy.context.active_object
    sheet.name = "sheet"
    sheet.shape_key_add(name="Basis")
    key = sheet.shape_key_add(name="wide")
    for point in key.data:
        point.co.x *= 1.4
    key.value = 1
    sheet.modifiers.new("Subdivision", "SUBSURF")
    v, u = (numpy.mgrid[:64, :128] + 0.5) / [[[64]], [[128]]]
    pixels = numpy.ones((64, 128, 4), numpy.float32)
    pixels[..., :3] = (numpy.hypot(u - 0.55, v - 0.35) < RADIUS)[..., None]
    bpy.data.images.new("map", 128, 64).pixels.foreach_set(pixels.reshape(-1))
    return sheet


def uvs_of(sheet, name):
    return numpy.array([loop.uv for loop in sheet.data.uv_layers[name].data]).reshape(-1, 4, 2)


class Warp(Check):
    def test_a_disc_keeps_its_width(self):
        sheet = stretched_sheet()
        rest = uvs_of(sheet, "UVMap")
        for _ in range(2):
            run("warp_texture", sheet, image="map")
        self.assertEqual(sheet.data.uv_layers.keys(), ["UVMap", "Warped"])
        self.assertTrue(sheet.modifiers[0].show_viewport)
        self.assert_near(uvs_of(sheet, "UVMap"), rest, 0)
        warped = uvs_of(sheet, "Warped")
        inside = warped[numpy.linalg.norm(warped.mean(axis=1) - (0.55, 0.35), axis=1) < RADIUS]
        self.assertGreater(len(inside), 8)
        self.assert_near(12 * numpy.ptp(inside, axis=1).mean(axis=0), numpy.array([1.4, 1]), 0.06)

    def test_mistakes_are_named(self):
        sheet = stretched_sheet()
        bpy.data.images.new("black", 4, 4)
        self.assert_refused("rigidity image", "warp_texture", sheet, image="absent")
        self.assert_refused("makes nothing", "warp_texture", named("sheet"), image="black")
        self.assert_refused("no UV layer", "warp_texture", named("sheet"), image="map",
                            layer="UVMap")
