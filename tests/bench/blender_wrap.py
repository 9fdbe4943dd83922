"""Times Blender's Surface Deform on one thread, to set beside `deform-bench wrap`.

blender --background --threads 1 --python tests/bench/blender_wrap.py -- CAGE.obj
"""

import statistics
import sys
import time

import bpy

bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.obj_import(filepath=sys.argv[-1])
cage = bpy.context.selected_objects[0]
bpy.ops.object.duplicate()
model = bpy.context.view_layer.objects.active = bpy.context.selected_objects[0]
model.modifiers.new("subdivision", "SUBSURF").levels = 2
bpy.ops.object.modifier_apply(modifier="subdivision")

# The modifier refuses concave faces.
bpy.context.view_layer.objects.active = cage
cage.modifiers.new("triangles", "TRIANGULATE")
bpy.ops.object.modifier_apply(modifier="triangles")

bpy.context.view_layer.objects.active = model
wrap = model.modifiers.new("wrap", "SURFACE_DEFORM")
wrap.target = cage
start = time.perf_counter()
bpy.ops.object.surfacedeform_bind(modifier="wrap")
binding = time.perf_counter() - start
assert wrap.is_bound


def frame_seconds():
    seconds = []
    for _ in range(15):
        cage.data.vertices[0].co.x += 0.001
        cage.data.update()
        model.update_tag(refresh={"DATA"})
        start = time.perf_counter()
        bpy.context.view_layer.update()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


with_wrap = frame_seconds()
wrap.show_viewport = False
print(
    f"Blender {bpy.app.version_string}, {len(model.data.vertices)} vertices: "
    f"binding {1000 * binding:.0f} ms, frame {1000 * (with_wrap - frame_seconds()):.1f} ms"
)
