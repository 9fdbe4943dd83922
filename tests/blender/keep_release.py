"""In Blender, with a release's add-on installed: writes the file that later ones must open.

Beside each bound mesh, a plain one keeps what that release showed at frame 10.
"""

import bpy
import numpy
from mathutils import Matrix

from stage import arm, go_to, new_mesh, run, shown, tube


def main(path):
    limb, rig = arm()
    skewed, keyed, sleeve = (tube(name, 0.2, 9, 6) for name in ("skewed", "keyed", "sleeve"))
    skewed.matrix_world = Matrix.Translation((1, 2, 0)) @ Matrix.Diagonal((-3, 0.5, 2, 1))
    skewed.data.transform(skewed.matrix_world.inverted())
    for item in (skewed, keyed):
        item.shape_key_add()
        key = item.shape_key_add()
        key.data.foreach_set("co", (shown(item) + numpy.array([0, 0.05, 0])).ravel())
        key.value = 1
    run("automatic_weights", limb, rig)
    run("bind_mos", limb, skewed, rig)
    run("bind_mos", keyed, rig, bones="JOINTS")
    run("bind_wrap", sleeve, limb, level=1)
    for item in (limb, skewed, keyed, sleeve):
        new_mesh(f"{item.name} as shown", shown(item, 10))
    go_to(0)
    bpy.context.view_layer.update()
    bpy.context.scene.render.filepath = "//"
    bpy.data.libraries.write(path, {bpy.context.scene}, compress=True)
