"""Races Blender's modifiers against the lines of `deform-bench frame`, on one thread.

blender --background --threads 1 --python tests/bench/blender_frame.py -- BIN human.glb [WORD]

BIN is the folder of deform and deform-bench, and WORD chooses among the lines. Blender's time is
that of the best frame with the modifier, less that without it. Ours is a line less its skin.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

import bpy
import numpy

BIN, MODEL, *WORDS = sys.argv[sys.argv.index("--") + 1:]
bpy.ops.wm.read_factory_settings(use_empty=True)
# The importer of Blender 3.4 uses a name that later NumPy has dropped.
setattr(numpy, "bool", bool)
bpy.ops.import_scene.gltf(filepath=MODEL)
imported = max((item for item in bpy.data.objects if item.type == "MESH"),
               key=lambda item: len(item.data.vertices))
corners = numpy.array([imported.matrix_world @ vertex.co for vertex in imported.data.vertices])
polygons = [list(face.vertices) for face in imported.data.polygons]
# A bare copy, as weights and custom normals would cost Blender more than most of its modifiers do.
bpy.ops.wm.read_factory_settings(use_empty=True)
body = bpy.data.objects.new("body", bpy.data.meshes.new("body"))
body.data.from_pydata(corners.tolist(), [], polygons)
bpy.context.collection.objects.link(body)
middle, extent = (corners.max(0) + corners.min(0)) / 2, corners.max(0) - corners.min(0)
random = numpy.random.default_rng(1)


def linked(data: Any) -> Any:
    item = bpy.data.objects.new("driver", data)
    bpy.context.collection.objects.link(item)
    return item


def frame_seconds() -> float:
    body.update_tag(refresh={"DATA"})
    start = time.process_time()
    bpy.context.view_layer.update()
    return time.process_time() - start


def shown() -> Any:
    positions = numpy.empty(3 * len(corners), numpy.float32)
    evaluated = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
    evaluated.data.vertices.foreach_get("co", positions)
    return positions


def added_seconds(switch: Callable[[bool], None]) -> float:
    seconds: dict[bool, list[float]] = {True: [], False: []}
    results = {}
    for is_on in (True, False) * 4:
        switch(is_on)
        seconds[is_on] += [frame_seconds() for _ in range(8)][1:]
        results[is_on] = shown()
    assert (results[True] != results[False]).mean() > 0.1, "the modifier does nothing"
    return min(seconds[True]) - min(seconds[False])


def modifier_seconds(modifier: Any) -> float:
    # The first modifier of a stack pays for a copy of the mesh, so a light one goes before it.
    first = body.modifiers.new("first", "DISPLACE")
    first.direction, first.strength = "X", 0.001
    bpy.context.view_layer.objects.active = body
    bpy.ops.object.modifier_move_up(modifier=first.name)
    seconds = added_seconds(lambda is_on: setattr(modifier, "show_viewport", is_on))
    body.modifiers.clear()
    return seconds


def new_modifier(kind: str, **properties: Any) -> Any:
    modifier = body.modifiers.new("raced", kind)
    for name, value in properties.items():
        setattr(modifier, name, value)
    return modifier


def bind(operator: Any, modifier: Any) -> float:
    bpy.context.view_layer.objects.active = body
    start = time.process_time()
    operator(modifier=modifier.name)
    bpy.context.view_layer.update()
    return time.process_time() - start


def shake(points: Any, name: str = "co") -> None:
    for point in points:
        getattr(point, name)[0] += random.uniform(-0.03, 0.03)
    points.id_data.update_tag()


def tube(radius: float, segments: int, sides: int, is_capped: bool) -> Any:
    turns = numpy.arange(sides) * 2 * numpy.pi / sides
    points = [middle + extent * (radius * numpy.cos(turn), radius * numpy.sin(turn), z)
              for z in numpy.linspace(-0.55, 0.55, segments + 1) for turn in turns]
    faces = [[row + i, row + (i + 1) % sides, row + sides + (i + 1) % sides, row + sides + i]
             for row in range(0, len(points) - sides, sides) for i in range(sides)]
    caps = [list(range(sides))[::-1], list(range(len(points)))[-sides:]] if is_capped else []
    mesh = bpy.data.meshes.new("cage")
    mesh.from_pydata(points, [], faces + caps)
    return linked(mesh)


def normals() -> float:
    seconds = []
    mesh = body.data.copy()
    for _ in range(15):
        mesh.vertices[0].co.x += 1e-5
        mesh.update()
        start = time.process_time()
        mesh.calc_normals()
        seconds.append(time.process_time() - start)
    return min(seconds)


def corrective_smooth() -> float:
    return modifier_seconds(new_modifier("CORRECTIVE_SMOOTH", iterations=10))


def lattice() -> float:
    item = linked(bpy.data.lattices.new("lattice"))
    item.data.points_u = item.data.points_v = item.data.points_w = 4
    item.location, item.scale = middle, extent
    shake(item.data.points, "co_deform")
    return modifier_seconds(new_modifier("LATTICE", object=item))


def bend() -> float:
    return modifier_seconds(new_modifier("SIMPLE_DEFORM", deform_method="BEND", angle=1))


def curve() -> float:
    item = linked(bpy.data.curves.new("curve", "CURVE"))
    item.data.dimensions = "3D"
    spline = item.data.splines.new("NURBS")
    spline.points.add(7)
    for point, z in zip(spline.points, numpy.linspace(-0.5, 0.5, 8)):
        point.co = (*(middle + extent * (0, 0, z)), 1)
    spline.use_endpoint_u = True
    shake(spline.points)
    return modifier_seconds(new_modifier("CURVE", object=item, deform_axis="POS_Z"))


def surface_deform() -> float:
    modifier = new_modifier("SURFACE_DEFORM", target=tube(0.5, 32, 16, False))
    bind(bpy.ops.object.surfacedeform_bind, modifier)
    assert modifier.is_bound
    shake(modifier.target.data.vertices)
    return modifier_seconds(modifier)


def shape_keys() -> float:
    body.shape_key_add()
    keys = [body.shape_key_add() for _ in range(4)]
    for key in keys:
        key.value = 0.5
        shake(key.data)

    def switch(is_on: bool) -> None:
        for key in keys:
            key.mute = not is_on

    seconds = added_seconds(switch)
    body.shape_key_clear()
    return seconds


def hook() -> float:
    modifier = new_modifier("HOOK", object=linked(None), falloff_type="NONE")
    modifier.vertex_group = body.vertex_groups.new().name
    body.vertex_groups[-1].add(range(len(corners)), 1, "REPLACE")
    modifier.object.location.x += 0.1
    return modifier_seconds(modifier)


def write_obj(path: Path, mesh: Any) -> Path:
    rows = [f"v {v.co.x} {v.co.y} {v.co.z}" for v in mesh.vertices]
    rows += ["f " + " ".join(str(v + 1) for v in face.vertices) for face in mesh.polygons]
    path.write_text("\n".join(rows))
    return path


def our_binding_ms(cage: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        said = subprocess.check_output(
            [f"{BIN}/deform", "cook", write_obj(Path(folder, "body.obj"), body.data),
             "--cage", write_obj(Path(folder, "cage.obj"), cage.data), "--bind", "volume",
             "-o", f"{folder}/cage.deform"], text=True, env={"OMP_NUM_THREADS": "1"})
    return float(re.findall(r"bound in ([\d.]+)", said)[0])


def mesh_deform() -> float:
    for segments, sides in ((1, 4), (15, 8), (7, 4)):
        body.modifiers.clear()
        modifier = new_modifier("MESH_DEFORM", object=tube(0.75, segments, sides, True))
        theirs = 1000 * bind(bpy.ops.object.meshdeform_bind, modifier)
        assert modifier.is_bound
        ours = our_binding_ms(modifier.object)
        print(f"{f'binding to {sides * (segments + 1)} vertices':36} {theirs:9.0f} {ours:9.0f} "
              f"{theirs / ours:6.1f}")
    shake(modifier.object.data.vertices)
    return modifier_seconds(modifier)


def line_multiple(line: str) -> tuple[float, float]:
    """Also the milliseconds of the direct call."""
    report = json.loads(subprocess.check_output(
        [f"{BIN}/deform-bench", "frame", MODEL, "--only", line, "--json", "--seconds", "0.4"]))
    direct = report["ns_per_vertex"]["direct_skinning"] * report["vertices"] / 1e6
    return report["multiples"][line], direct


def our_ms(line: str) -> float:
    multiple, direct = line_multiple(line)
    return (multiple - (0 if line == "normals" else SKIN_MULTIPLE)) * direct


SKIN_MULTIPLE = line_multiple("skin_module")[0]
RACES = {"normals": normals, "smoothing": corrective_smooth, "lattice": lattice, "bend": bend,
         "curve": curve, "wrap": surface_deform, "morph": shape_keys, "cluster": hook,
         "cage_parallel": mesh_deform}
print(f"Blender {bpy.app.version_string}, {len(corners)} vertices")
print(f"{'':36} {'its ms':>9} {'our ms':>9} {'ratio':>6}")
for line, race in RACES.items():
    if not WORDS or line in WORDS:
        theirs, ours = 1000 * race(), our_ms(line)
        print(f"{race.__name__ + ' / ' + line:36} {theirs:9.3f} {ours:9.3f} {theirs / ours:6.1f}")
