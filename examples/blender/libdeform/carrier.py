"""How a result reaches a mesh without changing it.

Results go into the attributes of a *carrier*: a mesh of loose vertices that is in no scene. The
node group of a modifier on the user's object copies them from there.
"""

from typing import Sequence

import bmesh
import bpy

from . import nodes
from .library import DeformError, Floats

HELPER, LINK, STAMP = "libdeform_helper", "libdeform_link", "libdeform_stamp"
HELPER_NAME, SCRATCH = ".libdeform", ".libdeform scratch"
VECTORS = ("origin", "x", "y", "z")


def build_tree(tree: bpy.types.NodeTree) -> None:
    builder = nodes.Builder(tree)
    add, output = builder.add, nodes.output
    add("GeometryNodeObjectInfo", name="Driver")
    carrier = output(add("GeometryNodeObjectInfo", name="Carrier"), "Geometry")
    counts = [output(add("GeometryNodeAttributeDomainSize", ("Geometry", geometry)), "Point Count")
              for geometry in (builder.geometry, carrier)]
    fits = add("ShaderNodeMath", *(("Value", count) for count in counts), ("Value", 0.5),
               operation="COMPARE").outputs[0]
    origin, *axes = (builder.sample(carrier, name, "FLOAT_VECTOR")[1] for name in VECTORS)
    moved = origin
    incoming = add("ShaderNodeSeparateXYZ", ("Vector", add("GeometryNodeInputPosition").outputs[0]))
    for axis, coordinate in zip(axes, incoming.outputs):
        moved = add("ShaderNodeVectorMath", ("Vector", axis), ("Vector", coordinate),
                    ("Vector", moved), operation="MULTIPLY_ADD").outputs[0]
    for name, position in (("Replace", origin), ("Carry", moved)):
        builder.change("GeometryNodeSetPosition", ("Selection", fits), ("Position", position),
                       name=name, mute=True)


def remove_tree(tree: bpy.types.NodeTree) -> None:
    used = {node.inputs[0].default_value for node in tree.nodes if node.type == "OBJECT_INFO"}
    used.add(tree.get(LINK))
    bpy.data.node_groups.remove(tree)
    for item in used:
        if item and HELPER in item and item.users == 0:
            bpy.data.meshes.remove(item.data)


def _new_helper() -> bpy.types.Object:
    helper: bpy.types.Object = bpy.data.objects.new(HELPER_NAME, bpy.data.meshes.new(HELPER_NAME))
    helper[HELPER] = True
    return helper


def _link_to(tree: bpy.types.NodeTree, driver: bpy.types.Object) -> bpy.types.Object:
    """Nodes cannot depend on a pose, but can on an empty mesh that the armature deforms."""
    if driver.type != "ARMATURE":
        return driver
    if not tree.get(LINK) or tree[LINK].modifiers[0].object != driver:
        tree[LINK] = _new_helper()
        modifier = tree[LINK].modifiers.new("Armature", "ARMATURE")
        modifier.object, modifier.use_bone_envelopes = driver, True
    link: bpy.types.Object = tree[LINK]
    return link


def _fill(mesh: bpy.types.Mesh, vectors: Sequence[Floats]) -> None:
    if vectors and len(mesh.vertices) != len(vectors[0]):
        mesh.clear_geometry()
        mesh.vertices.add(len(vectors[0]))
    for name, values in zip(VECTORS, vectors):
        if name not in mesh.attributes:
            mesh.attributes.new(name, "FLOAT_VECTOR", "POINT")
        mesh.attributes[name].data.foreach_set("vector", values.reshape(-1))
    for name in VECTORS[len(vectors):]:
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])


def _fill_linked(mesh: bpy.types.Mesh, vectors: Sequence[Floats]) -> None:
    """`foreach_set` skips data from another file, but a BMesh can replace it in memory."""
    scratch = bpy.data.meshes.get(SCRATCH) or bpy.data.meshes.new(SCRATCH)
    _fill(scratch, vectors)
    copy = bmesh.new()
    copy.from_mesh(scratch)
    copy.to_mesh(mesh)
    copy.free()


class Output:
    """An object's own node group and carrier. Those in `taken` belong to other objects."""

    def __init__(self, item: bpy.types.Object, modifier: bpy.types.Modifier,
                 taken: set[bpy.types.Mesh]) -> None:
        self.modifier = modifier
        self.tree: bpy.types.NodeTree = modifier.node_group
        if any(name not in self.tree.nodes for name in ("Driver", "Carrier", "Replace", "Carry")):
            raise DeformError(f"The node group '{self.tree.name}' was changed: bind again")
        carrier = self.tree.nodes["Carrier"].inputs[0].default_value
        if not carrier or carrier.data in taken or (self.tree.library and not item.library):
            if carrier:
                self.tree = modifier.node_group = self.tree.copy()
            carrier = _new_helper()
            self.tree.nodes["Carrier"].inputs[0].default_value = carrier
        self._mesh: bpy.types.Mesh = carrier.data
        taken.add(self._mesh)

    def depend_on(self, driver: bpy.types.Object, is_needed: bool) -> bool:
        """Makes Blender evaluate an armature or cage even if it is hidden; returns whether that is
        new. One in view is let go, or the mesh is evaluated both before and after each write."""
        socket, link = self.tree.nodes["Driver"].inputs[0], _link_to(self.tree, driver)
        wanted = link if is_needed else None
        if socket.default_value == wanted:
            return False
        socket.default_value = wanted
        return is_needed

    def holds(self, stamp: str) -> bool:
        return bool(self._mesh.get(STAMP) == stamp)

    def write(self, stamp: str, vectors: Sequence[Floats]) -> None:
        """Positions; an origin and three axes; or nothing, which lets the mesh pass as it is."""
        mesh = self._mesh
        (_fill_linked if mesh.library or mesh.override_library else _fill)(mesh, vectors)
        for name, count in (("Replace", 1), ("Carry", 4)):
            if self.tree.nodes[name].mute != (len(vectors) != count):
                self.tree.nodes[name].mute = len(vectors) != count
        mesh[STAMP] = stamp
        mesh.update_tag()
