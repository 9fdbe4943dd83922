"""In Blender: the add-on against Automatic Weights and Surface Deform.

A time runs from the click, or the change of frame, until Blender has evaluated the scene. On
one thread it is processor time, which other programs disturb less.
"""

import statistics
import time
from pathlib import Path

import bpy
import numpy

import stage
from launcher import DATA
from sheet import Sheet
from stage import POSES, distances, go_to, select, shown

REPEATS, FRAMES = 3, 24


def say(text=""):
    print(f"= {text}")


def milliseconds(action, *arguments, **options):
    clock = time.process_time if bpy.context.scene.render.threads == 1 else time.perf_counter
    bpy.context.view_layer.update()
    start = clock()
    action(*arguments, **options)
    bpy.context.view_layer.update()
    return 1000 * (clock() - start)


def frame_milliseconds():
    return statistics.median(milliseconds(go_to, frame) for frame in range(1, FRAMES + 1))


def accuracy(errors):
    return f"error {1000 * errors.mean():.2f} mm, 99% {1000 * numpy.percentile(errors, 99):.1f} mm"


def race_weights(path):
    # Blender's method needs the seams welded.
    body, rig = stage.import_human(merge_vertices=True)
    expected = numpy.array([shown(body, frame) for frame in POSES])
    say(f"Automatic weights: {len(body.data.vertices)} vertices, {len(rig.data.bones)} bones; "
        "errors are from the file's own weights")
    sheet = Sheet(columns=6, cell=(1.1, 2.1), turn=0.45, error_range=0.03)
    ours = bpy.ops.libdeform.automatic_weights
    for column, (name, operator, options) in enumerate((
            ("Blender", bpy.ops.object.parent_set, {"type": "ARMATURE_AUTO"}),
            ("libdeform", ours, {}), ("libdeform, joint to joint", ours, {"bones": "JOINTS"}))):
        times = []
        for _ in range(REPEATS):
            go_to(0)
            body.vertex_groups.clear()
            body.modifiers.clear()
            select(body, rig)
            times.append(milliseconds(operator, **options))
        again = milliseconds(operator, **options)
        poses = numpy.array([shown(body, frame) for frame in POSES])
        errors = distances(poses, expected)
        say(f"  {name:26}{statistics.median(times):6.0f} ms, over old weights {again:5.0f} ms, "
            f"{accuracy(errors)}")
        for pose in range(len(POSES)) if column < 2 else ():
            sheet.add(2 * pose + column, name, body.data, poses[pose], errors[pose])

    skinned = frame_milliseconds()
    binding = milliseconds(bpy.ops.libdeform.bind_mos)
    say(f"MOS: binding {binding:.0f} ms, frame {frame_milliseconds():.1f} ms; "
        f"the Armature modifier's frame {skinned:.1f} ms")
    sheet.render(path)


def caged(name, levels, thickness, axis):
    """A mesh as the cage of its own subdivision, thickened so as to lie off the surface that our
    wrap uses. A shape key twists the cage by a radian a metre."""
    stage.clear()
    bpy.ops.wm.obj_import(filepath=str(DATA / "meshes" / name))
    cage = bpy.context.selected_objects[0]
    select(cage)
    bpy.ops.object.transform_apply()
    model = stage.duplicate(cage)
    model.modifiers.new("subdivision", "SUBSURF").levels = levels
    bpy.ops.object.modifier_apply(modifier="subdivision")
    model.modifiers.new("thicken", "DISPLACE").strength = 2 * thickness
    bpy.ops.object.modifier_apply(modifier="thicken")

    def twisted(item):
        points = stage.coordinates(item.data.vertices)
        across = [index for index in range(3) if index != axis]
        turned = (points[:, across] @ (1, 1j)) * numpy.exp(1j * points[:, axis])
        points[:, across] = numpy.column_stack([turned.real, turned.imag])
        return points

    cage.shape_key_add()
    key = cage.shape_key_add()
    key.data.foreach_set("co", twisted(cage).ravel())
    for frame in (0, FRAMES):
        key.value = frame / FRAMES
        key.keyframe_insert("value", frame=frame)
    go_to(0)
    return model, cage, twisted(model)


def bind_surface_deform(model, cage):
    """It refuses concave faces. The cage is split only as far as it needs, and off the clock."""
    modifier = model.modifiers.new("wrap", "SURFACE_DEFORM")
    modifier.target = cage
    for split in (None, bpy.ops.mesh.vert_connect_concave, bpy.ops.mesh.quads_convert_to_tris):
        if split:
            select(cage)
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.select_all(action="SELECT")
            split()
            bpy.ops.object.mode_set(mode="OBJECT")
        select(model)
        taken = milliseconds(bpy.ops.object.surfacedeform_bind, modifier="wrap")
        if modifier.is_bound:
            say(f"  Surface Deform took the cage with {len(cage.data.polygons)} faces")
            return taken
    raise RuntimeError("Surface Deform does not bind")


def bind_wrap(model, cage):
    select(model, cage)
    return milliseconds(bpy.ops.libdeform.bind_wrap)


def race_wraps(case, path=None):
    sheet = Sheet(columns=3, cell=(1.9, 2.2), turn=-2.3, error_range=None)
    for column, (name, bind) in enumerate((("Surface Deform", bind_surface_deform),
                                           ("libdeform", bind_wrap)), 1):
        model, cage, expected = caged(*case)
        if column == 1:
            say(f"Wrap: {len(model.data.vertices)} vertices on the {len(cage.data.polygons)} faces "
                f"of {case[0]}; errors are from the twist itself")
            sheet.add(0, "The cage, twisted", cage.data, shown(cage, FRAMES), is_flat=True)
            go_to(0)
        binding, frame = bind(model, cage), frame_milliseconds()
        posed = shown(model, FRAMES)
        sheet.add(column, name, model.data, posed)
        model.shape_key_add()
        say(f"  {name:16}binding {binding:5.0f} ms, frame {frame:5.1f} ms, with shape keys "
            f"{frame_milliseconds():5.1f} ms, {accuracy(distances(posed, expected))}")
    if path:
        sheet.render(path)


def main(folder):
    say(f"Blender {bpy.app.version_string}, {bpy.context.scene.render.threads} thread(s)")
    race_weights(Path(folder, "blender-weights.png"))
    race_wraps(("human.obj", 2, 0.001, 2))
    race_wraps(("spot_control_mesh.obj", 4, 0.02, 1), Path(folder, "blender-wrap.png"))
    say(f"Pictures: {folder}/blender-weights.png and blender-wrap.png")
