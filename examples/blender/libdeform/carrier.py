"""How a result reaches a mesh without changing it.

Results go into the attributes of a *carrier*: a mesh of loose vertices that is in no scene. The
node group of a modifier on the user's object copies them from there.
"""

from typing import Optional, Sequence

import bmesh
import bpy

from . import nodes
from .library import DeformError, Floats

HELPER, STAMP = "libdeform_helper", "libdeform_stamp"
HELPER_NAME, SCRATCH = ".libdeform", ".libdeform scratch"
VECTORS = ("origin", "x", "y", "z")


def build_tree(tree: bpy.types.NodeTree) -> None:
    builder = nodes.Builder(tree)
    add, output = builder.add, nodes.output
    # It feeds nothing, but makes Blender evaluate the armature or cage even while that is hidden.
    add("GeometryNodeObjectInfo", name="Driver")
    carrier = output(add("GeometryNodeObjectInfo", name="Carrier"), "Geometry")
    counts = [output(add("GeometryNodeAttributeDomainSize", ("Geometry", geometry)), "Point Count")
              for geometry in (builder.geometry, carrier)]
    fits = add("ShaderNodeMath", *(("Value", count) for count in counts), ("Value", 0.5),
               operation="COMPARE").outputs[0]
    index = add("GeometryNodeInputIndex").outputs[0]

    def sample(name: str) -> bpy.types.NodeSocket:
        field = add("GeometryNodeInputNamedAttribute", ("Name", name), data_type="FLOAT_VECTOR")
        return output(add("GeometryNodeSampleIndex", ("Geometry", carrier),
                          ("Value", output(field, "Attribute")), ("Index", index),
                          data_type="FLOAT_VECTOR"), "Value")

    moved = origin = sample(VECTORS[0])
    incoming = add("ShaderNodeSeparateXYZ", ("Vector", add("GeometryNodeInputPosition").outputs[0]))
    for name, coordinate in zip(VECTORS[1:], incoming.outputs):
        moved = add("ShaderNodeVectorMath", ("Vector", sample(name)), ("Vector", coordinate),
                    ("Vector", moved), operation="MULTIPLY_ADD").outputs[0]
    for name, position in (("Replace", origin), ("Carry", moved)):
        builder.change("GeometryNodeSetPosition", ("Selection", fits), ("Position", position),
                       name=name, mute=True)


def remove_tree(tree: bpy.types.NodeTree) -> None:
    used = {node.inputs[0].default_value for node in tree.nodes if node.type == "OBJECT_INFO"}
    bpy.data.node_groups.remove(tree)
    for item in used:
        if item and HELPER in item and item.users == 0:
            bpy.data.meshes.remove(item.data)


def _new_helper() -> bpy.types.Object:
    helper: bpy.types.Object = bpy.data.objects.new(HELPER_NAME, bpy.data.meshes.new(HELPER_NAME))
    helper[HELPER] = True
    return helper


def _depend_on(socket: bpy.types.NodeSocket, driver: Optional[bpy.types.Object]) -> None:
    """Nodes cannot depend on a pose, but can on an empty mesh that the armature deforms."""
    present = socket.default_value
    if not driver or driver.type != "ARMATURE":
        if present != driver:
            socket.default_value = driver
    elif not present or HELPER not in present or present.modifiers[0].object != driver:
        helper = _new_helper()
        modifier = helper.modifiers.new("Armature", "ARMATURE")
        modifier.object, modifier.use_bone_envelopes = driver, True
        socket.default_value = helper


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
        self.tree: bpy.types.NodeTree = modifier.node_group
        if any(name not in self.tree.nodes for name in ("Driver", "Carrier", "Replace", "Carry")):
            raise DeformError(f"The node group '{self.tree.name}' was changed: bind again")
        carrier = self.tree.nodes["Carrier"].inputs[0].default_value
        if carrier and carrier.data in taken:
            self.tree = modifier.node_group = self.tree.copy()
        if not carrier or carrier.data in taken:
            carrier = _new_helper()
            self.tree.nodes["Carrier"].inputs[0].default_value = carrier
        self._mesh: bpy.types.Mesh = carrier.data
        taken.add(self._mesh)
        _depend_on(self.tree.nodes["Driver"].inputs[0], item.libdeform.driver)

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
