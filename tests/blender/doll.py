"""In Blender: a character of several objects, at rest at frame 0 and posed at frame 10.

Its trunk is two open halves that meet at the waist, where it bends. The pouch sits on the trunk's
side but is nearer to the arm's bone than to the spine. The strap runs across the waist.
"""

import bpy
import numpy
from mathutils import Matrix

from stage import clear, coordinates, go_to, in_world, moved, named, new_mesh, tube

SIDES, WAIST = 12, 1.5
NAMES = ("arm", "hair", "pouch", "shirt", "strap", "trousers")
# A name, a parent, a head and a tail.
BONES = (("root", None, (0, 0, 0), (0, 0.5, 0)),
         ("hips", "root", (0, 0, 0.6), (0, 0, 1.53)),
         ("chest", "hips", (0, 0, 1.53), (0, 0, 2.13)),
         ("head", "chest", (0, 0, 2.13), (0, 0, 2.45)),
         ("arm[0]", "chest", (0.55, 0, 2), (0.55, 0, 1.4)),
         ("arm[1]", "arm[0]", (0.55, 0, 1.4), (0.55, 0, 0.8)),
         ("target", "root", (0.55, 0, 1.4), (0.55, 0.05, 1.2)))
TURNS = {"chest": (0.7, 0, 0), "head": (0, 0.6, 0), "arm[0]": (0, 0, 1), "arm[1]": (0.8, 0, 0),
         "target": (0, 0, 2)}


def _rod(name, radius, foot, length, rings, open_end=None):
    item = tube(name, radius, rings, SIDES)
    points = coordinates(item.data.vertices) * (1, 1, length / 2) + foot
    faces = [tuple(face.vertices) for face in item.data.polygons]
    if open_end:
        del faces[-2 if open_end == "BOTTOM" else -1]
    bpy.data.meshes.remove(item.data)
    return new_mesh(name, points, faces)


def _rig():
    bpy.ops.object.armature_add(enter_editmode=True)
    rig = bpy.context.active_object
    rig.name, bones = "rig", rig.data.edit_bones
    bones.remove(bones[0])
    for name, parent, head, tail in BONES:
        bone = bones.new(name)
        bone.head, bone.tail, bone.parent = head, tail, bones.get(parent or "")
    bpy.ops.object.mode_set(mode="OBJECT")
    for name, turn in TURNS.items():
        bone = rig.pose.bones[name]
        bone.rotation_mode = "XYZ"
        for frame in (0, 10):
            bone.rotation_euler = numpy.multiply(turn, frame / 10)
            bone.keyframe_insert("rotation_euler", frame=frame)
    return rig


def build():
    """Returns the meshes, and then the armature."""
    clear()
    rig = _rig()
    _rod("trousers", 0.35, (0, 0, 0.5), 1, 11, "TOP")
    _rod("shirt", 0.35, (0, 0, WAIST), 1, 11, "BOTTOM")
    _rod("arm", 0.08, (0.55, 0, 0.75), 1.3, 14)
    _rod("hair", 0.2, (0, 0, 2.51), 0.1, 2)
    _rod("pouch", 0.03, (0.38, 0, 0.75), 0.1, 2)
    _rod("strap", 0.02, (0, -0.38, 0.8), 1.2, 13)
    go_to(0)
    return [*meshes(), rig]


def meshes():
    return [named(name) for name in NAMES]


def scatter(place=Matrix()):
    """Gives each mesh a transform of its own, but leaves the doll as it looks, in a new place."""
    named("rig").matrix_world = place
    for index, item in enumerate(meshes()):
        own = (Matrix.Translation((index, -2, 1)) @ Matrix.Rotation(index, 4, (1, 2, 3))
               @ Matrix.Diagonal(((-1) ** index * 3, 0.5, 1 + index, 1)))
        item.matrix_world = place @ own
        item.data.transform(own.inverted())
        if own.is_negative:
            item.data.flip_normals()


def posed(frame=10):
    return numpy.concatenate([in_world(item, frame) for item in meshes()])


def gap_at_waist():
    return abs(in_world(named("trousers"), 10)[-SIDES:] - in_world(named("shirt"))[:SIDES]).max()


def slip(name, bone):
    """How far a mesh is from where the bone alone would take it."""
    rest, found = in_world(named(name), 0), in_world(named(name), 10)
    pose = named("rig").pose.bones[bone]
    return abs(found - moved(pose.matrix @ pose.bone.matrix_local.inverted(), rest)).max()


def stretch(name):
    """The most that a distance within a mesh changes."""
    rest, found = (numpy.linalg.norm(points - points[:, None], axis=2)
                   for points in (in_world(named(name), 0), in_world(named(name), 10)))
    return abs(found - rest).max()
