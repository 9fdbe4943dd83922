"""In Blender: posed meshes in a row, with labels. Light is painted on, so there is no noise."""

import bpy
import numpy
from mathutils import Matrix

import stage

WIDTH = 1200
CLAY, HOT = numpy.array([0.62, 0.66, 0.72]), numpy.array([0.9, 0.03, 0.01])
LIGHT = numpy.array([-0.5, -0.66, 0.56])


def glowing(colour=None):
    material = bpy.data.materials.new("glow")
    material.use_nodes = True
    nodes = material.node_tree.nodes
    source = nodes.new("ShaderNodeRGB" if colour else "ShaderNodeAttribute")
    if colour:
        source.outputs[0].default_value = colour
    else:
        source.attribute_name = "shade"
    material.node_tree.links.new(source.outputs[0], nodes["Material Output"].inputs[0])
    return material


class Sheet:
    def __init__(self, columns, cell, turn, error_range):
        self.columns, self.cell, self.error_range = columns, cell, error_range
        self.turn, self.figures = Matrix.Rotation(turn, 4, "Z"), []

    def add(self, column, label, mesh, points, errors=None, is_flat=False):
        heat = numpy.zeros(len(points)) if errors is None else errors / self.error_range
        faces = [tuple(face.vertices) for face in mesh.polygons]
        self.figures.append((column, label, stage.moved(self.turn, points), faces, heat, is_flat))

    def place(self, column, label, points, faces, heat, is_flat):
        middle = numpy.array([(column + 0.5) * self.cell[0], 0, 0.54 * self.cell[1]])
        mesh = stage.new_mesh(label, points + middle - (points.min(0) + points.max(0)) / 2,
                              faces).data
        corners = numpy.concatenate(faces)
        normals = numpy.array([vertex.normal for vertex in mesh.vertices])[corners]
        if is_flat:
            normals = numpy.repeat([face.normal for face in mesh.polygons],
                                   list(map(len, faces)), 0)
        facing = (normals @ LIGHT)[:, None].clip(0)
        colours = CLAY + heat.clip(0, 1)[corners, None] * (HOT - CLAY)
        shades = numpy.ones((len(corners), 4))
        shades[:, :3] = colours * (0.1 + 0.8 * facing**1.5 + 0.3 * facing**30)
        mesh.attributes.new("shade", "FLOAT_COLOR", "CORNER").data.foreach_set(
            "color", shades.ravel())
        mesh.materials.append(glowing())
        bpy.ops.object.text_add(location=(middle[0], -3, 0.03 * self.cell[1]),
                                rotation=(numpy.pi / 2, 0, 0))
        text = bpy.context.active_object.data
        text.body, text.align_x, text.size = label, "CENTER", 0.02 * self.columns * self.cell[0]
        text.materials.append(glowing((0, 0, 0, 1)))

    def render(self, path):
        stage.clear()
        for figure in self.figures:
            self.place(*figure)
        width, height = self.columns * self.cell[0], self.cell[1]
        scene = bpy.context.scene
        bpy.ops.object.camera_add(location=(width / 2, -9, height / 2),
                                  rotation=(numpy.pi / 2, 0, 0))
        scene.camera = bpy.context.active_object
        scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", width
        scene.world = bpy.data.worlds.new("paper")
        scene.world.color = (1, 1, 1)
        scene.view_settings.view_transform = "Standard"
        scene.render.engine, scene.render.dither_intensity = "CYCLES", 0
        scene.cycles.samples, scene.cycles.use_denoising = 16, False
        scene.render.resolution_x, scene.render.resolution_y = WIDTH, round(WIDTH * height / width)
        scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 100
        scene.render.filepath = str(path)
        bpy.ops.render.render(write_still=True)
