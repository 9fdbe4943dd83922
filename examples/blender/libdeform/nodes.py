"""Building Geometry Nodes in a way that Blender 3 and 4 share."""

from typing import Any

import bpy


def new_modifier(item: bpy.types.Object, name: str) -> bpy.types.Modifier:
    """At the end of the stack. The calls that give a group its sockets differ between versions,
    so Blender's own operator makes the group."""
    with bpy.context.temp_override(object=item, active_object=item):
        before: set[bpy.types.Modifier] = set(item.modifiers)
        bpy.ops.node.new_geometry_nodes_modifier()
    modifier: bpy.types.Modifier = (set(item.modifiers) - before).pop()
    modifier.name = modifier.node_group.name = name
    return modifier


def output(node: bpy.types.Node, name: str) -> bpy.types.NodeSocket:
    """Blender 3 has a socket of this name for each data type."""
    sockets: list[bpy.types.NodeSocket] = node.outputs
    return next(socket for socket in sockets if socket.name == name and socket.enabled)


class Builder:
    """Adds nodes between a new group's input and output."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree
        self.geometry: bpy.types.NodeSocket = tree.links[0].from_socket
        self._result = tree.links[0].to_socket
        self.index = self.add("GeometryNodeInputIndex").outputs[0]

    def add(self, kind: str, *inputs: Any, **properties: Any) -> bpy.types.Node:
        """Inputs are pairs of a socket's name and its value or source. Names may repeat."""
        node: bpy.types.Node = self.tree.nodes.new(kind)
        node.location = (200 * (len(self.tree.nodes) % 6), -250 * (len(self.tree.nodes) // 6 + 1))
        for name, value in properties.items():
            setattr(node, name, value)
        free = [socket for socket in node.inputs if socket.enabled]
        for name, value in inputs:
            socket = next(socket for socket in free if socket.name == name)
            free.remove(socket)
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, socket)
            else:
                socket.default_value = value
        return node

    def sample(self, geometry: bpy.types.NodeSocket, name: str,
               data_type: str) -> tuple[bpy.types.Node, bpy.types.NodeSocket]:
        """The node that names an attribute of another geometry, and its value at the same index."""
        named = self.add("GeometryNodeInputNamedAttribute", ("Name", name), data_type=data_type)
        sampler = self.add("GeometryNodeSampleIndex", ("Geometry", geometry),
                           ("Value", output(named, "Attribute")), ("Index", self.index),
                           data_type=data_type)
        return named, output(sampler, "Value")

    def change(self, kind: str, *inputs: Any, **properties: Any) -> bpy.types.Node:
        """Adds a node that the geometry passes through."""
        node = self.add(kind, ("Geometry", self.geometry), *inputs, **properties)
        self.geometry = output(node, "Geometry")
        self.tree.links.new(self.geometry, self._result)
        return node
