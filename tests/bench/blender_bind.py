"""Times Blender's automatic weights on one thread, to set beside `deform-bench bind`.

blender --background --threads 1 --python tests/bench/blender_bind.py -- CHARACTER.glb
"""

import statistics
import sys
import time

import bpy
import numpy

# The importer of Blender 3.4 uses a name that newer NumPy lacks.
numpy.__dict__.setdefault("bool", bool)

bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=sys.argv[-1], merge_vertices=True)
meshes = [item for item in bpy.data.objects if item.type == "MESH" and item.vertex_groups]
armature = next(item for item in bpy.data.objects if item.type == "ARMATURE")
seconds = []
for _ in range(5):
    for mesh in meshes:
        mesh.vertex_groups.clear()
        mesh.modifiers.clear()
        mesh.select_set(True)
    bpy.context.view_layer.objects.active = armature
    start = time.perf_counter()
    bpy.ops.object.parent_set(type="ARMATURE_AUTO")
    seconds.append(time.perf_counter() - start)
print(f"Blender {bpy.app.version_string}: {1000 * statistics.median(seconds):.0f} ms")
