"""In Blender: scenes and measurements for the checks, with none of the add-on's code."""

import contextlib
import io
import sys
import time
import unittest
from pathlib import Path

import bpy
import numpy
from mathutils import Matrix

from launcher import DATA

# The glTF importer of Blender 3.4 uses a name that newer NumPy lacks.
numpy.__dict__.setdefault("bool", bool)

SQUAT, ARMS_UP, TWISTS = POSES = (24, 48, 72)
SKINNINGS = ("automatic_weights", "bind_mos")
ODD_PLACE = Matrix.Translation((3, -2, 1)) @ Matrix.Rotation(1, 4, (1, 2, 3))
folder = None


def clear():
    bpy.ops.wm.read_homefile(use_empty=True)


def import_human(**options):
    clear()
    bpy.ops.import_scene.gltf(filepath=str(DATA / "characters/human.glb"), **options)
    go_to(0)
    return named("body"), named("rig")


def human():
    bpy.ops.wm.open_mainfile(filepath=str(folder / "human.blend"))
    return named("body"), named("rig")


def named(name):
    return bpy.data.objects[name]


def go_to(frame):
    bpy.context.scene.frame_set(frame)


def select(*items):
    """The last is active."""
    bpy.context.view_layer.update()
    for item in bpy.context.view_layer.objects:
        item.select_set(item in items)
    bpy.context.view_layer.objects.active = items[-1] if items else None


def run(name, *items, **options):
    """As a click does, with a step of undo. Returns what it reported."""
    select(*items)
    with contextlib.redirect_stdout(io.StringIO()) as reports:
        assert getattr(bpy.ops.libdeform, name)("EXEC_DEFAULT", True, **options) == {"FINISHED"}
    return reports.getvalue()


def load(path, names, is_linked):
    """Appends or links objects into an empty scene."""
    clear()
    with bpy.data.libraries.load(path, link=is_linked) as (_, wanted):
        wanted.objects = names
    for item in wanted.objects:
        bpy.context.scene.collection.objects.link(item)


def duplicate(*items, **options):
    select(*items)
    bpy.ops.object.duplicate(**options)
    return bpy.context.active_object


def coordinates(vertices):
    array = numpy.empty(3 * len(vertices), numpy.float32)
    vertices.foreach_get("co", array)
    return array.reshape(-1, 3).astype(float)


def shown(item, frame=None):
    if frame is not None:
        go_to(frame)
    return coordinates(item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices)


def moved(matrix, points):
    return points @ numpy.array(matrix)[:3, :3].T + numpy.array(matrix)[:3, 3]


def in_world(item, frame=None):
    points = shown(item, frame)
    return moved(item.matrix_world, points)


def distances(first, second):
    return numpy.linalg.norm(first - second, axis=-1)


def weights(item):
    table = numpy.zeros((len(item.vertex_groups), len(item.data.vertices)))
    for vertex in item.data.vertices:
        for member in vertex.groups:
            table[member.group, vertex.index] = member.weight
    return dict(zip(item.vertex_groups.keys(), table))


def new_mesh(name, points, faces=()):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(list(map(tuple, points)), [], faces)
    item = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(item)
    return item


def tube(name, radius, rings=21, sides=12):
    """Round the z axis, from 0 to 2, with flat ends."""
    turns = numpy.arange(sides) * 2 * numpy.pi / sides
    points = [(radius * numpy.sin(turn), -radius * numpy.cos(turn), z)
              for z in numpy.linspace(0, 2, rings) for turn in turns]
    faces = [(row + i, row + (i + 1) % sides, row + sides + (i + 1) % sides, row + sides + i)
             for row in range(0, len(points) - sides, sides) for i in range(sides)]
    return new_mesh(name, points, faces + [range(sides)[::-1], range(len(points))[-sides:]])


def arm():
    """A tube and two bones, straight at frame 0 and bent by a right angle at frame 10."""
    clear()
    bpy.ops.object.armature_add(enter_editmode=True)
    rig = bpy.context.active_object
    rig.name = "rig"
    upper, lower = rig.data.edit_bones[0], rig.data.edit_bones.new("lower")
    upper.name, lower.head, lower.tail, lower.parent = "upper", (0, 0, 1), (0, 0, 2), upper
    bpy.ops.object.mode_set(mode="OBJECT")
    bone = rig.pose.bones["lower"]
    bone.rotation_mode = "XYZ"
    for frame in (0, 10):
        bone.rotation_euler.x = frame * numpy.pi / 20
        bone.keyframe_insert("rotation_euler", frame=frame)
    go_to(0)
    return tube("limb", 0.15), rig


def bent(points):
    """Where the arm's lower bone takes them at frame 10."""
    x, y, z = points.T
    return numpy.column_stack([x, 1 - z, 1 + y])


def caged_arm():
    limb, rig = arm()
    cage = tube("cage", 0.25, 11, 8)
    run("automatic_weights", cage, rig)
    return limb, cage, rig


def state_of(item):
    """All that is the user's."""
    keys = item.data.shape_keys.key_blocks if item.data.shape_keys else ()
    return (coordinates(item.data.vertices).tobytes(),
            [(name, column.tobytes()) for name, column in weights(item).items()],
            [(key.name, key.value, coordinates(key.data).tobytes()) for key in keys],
            [(m.name, m.type, m.show_viewport, m.show_render) for m in item.modifiers],
            [name for name in item.data.attributes.keys() if not name.startswith(".")],
            item.data.users, item.show_only_shape_key, item.active_shape_key_index,
            [blocks.keys() for blocks in (bpy.data.objects, bpy.data.meshes, bpy.data.node_groups)],
            bpy.context.scene.render.use_lock_interface)


def add_camera(place):
    """It looks back along the x axis, for small and quick renders."""
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=place, rotation=(numpy.pi / 2, 0, numpy.pi / 2))
    scene.camera = bpy.context.active_object
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.render.resolution_x = scene.render.resolution_y = 64
    scene.cycles.samples, scene.cycles.use_denoising = 1, False


def silhouettes(frames):
    """Of an animation, which Blender renders from a graph of its own."""
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end, scene.frame_step = frames[0], frames[-1], frames.step
    scene.render.filepath = str(folder / "frame#")
    bpy.ops.render.render(animation=True)
    images = [bpy.data.images.load(str(folder / f"frame{frame}.png")) for frame in frames]
    return numpy.array([image.pixels[:] for image in images])[:, 3::4] > 0.5


def step(name):
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
        getattr(bpy.ops.ed, name)()


class Check(unittest.TestCase):
    def run(self, result):
        start, faults = time.perf_counter(), len(result.errors + result.failures)
        super().run(result)
        if faults == len(result.errors + result.failures):
            print(f"ok {self.id()} ({time.perf_counter() - start:.1f} s)", flush=True)

    def reopen(self):
        """Returns the file's path. Objects must be found again by name afterwards."""
        path = str(folder / "reopened.blend")
        bpy.ops.wm.save_as_mainfile(filepath=path)
        bpy.ops.wm.open_mainfile(filepath=path)
        return path

    def assert_near(self, found, expected, tolerance=1e-5):
        self.assertEqual(numpy.shape(found), numpy.shape(expected))
        self.assertLessEqual(numpy.abs(numpy.subtract(found, expected)).max(), tolerance)

    def assert_refused(self, words, name, *items, **options):
        """From Python, an error report is an exception."""
        meshes = [item for item in items if item.type == "MESH"]
        before = list(map(state_of, meshes))
        with self.assertRaisesRegex(RuntimeError, words) as caught:
            run(name, *items, **options)
        self.assertNotIn("Traceback", str(caught.exception))
        self.assertTrue(list(map(state_of, meshes)) == before, "a refusal changed something")

    def assert_problem(self, words):
        self.assert_refused(words, "check_bindings")

    def assert_undone(self, name, operator, *items, **options):
        """Leaves the operator redone. Objects must be found again by name afterwards."""
        select(*items)
        bpy.ops.ed.undo_push()
        before = state_of(named(name)), shown(named(name))
        run(operator, *items, **options)
        after = state_of(named(name)), shown(named(name))
        self.assertTrue(before[0] != after[0])
        for direction, (state, points) in (("undo", before), ("redo", after)):
            step(direction)
            self.assertTrue(state_of(named(name)) == state, direction)
            self.assert_near(shown(named(name)), points, 0)


def main(path, modules, *patterns):
    global folder
    folder = Path(path)
    if not (folder / "human.blend").exists():
        import_human()
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "human.blend"))
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{pattern}*" for pattern in patterns] or None
    result = unittest.TextTestRunner(sys.stdout, 0, 0).run(
        loader.loadTestsFromNames(modules.split()))
    sys.stdout.flush()
    if not result.wasSuccessful() or not result.testsRun:
        sys.exit(1)
