"""Putting a binding on an object, and taking it off.

The modifier's node group keeps the binding, so it is saved, appended, undone and purged with the
object. Those of a figure's meshes all point to one more, empty group, which keeps the figure's
record for as long as any of them needs it.
"""

import uuid
from typing import Optional, Sequence

import bpy

from . import carrier, nodes, stack

NAME = "libdeform"
BINDING, IDENTITY = "libdeform_binding", "libdeform_identity"
FIGURE, RECORD = "libdeform_figure", "libdeform_record"
LOCKED_INTERFACE = "libdeform_locked_interface"


class MutedModifier(bpy.types.PropertyGroup):
    __annotations__ = {"show_viewport": bpy.props.BoolProperty(),
                       "show_render": bpy.props.BoolProperty()}


class Settings(bpy.types.PropertyGroup):
    """On the object, where Blender updates the pointer when both objects are duplicated."""

    __annotations__ = {"driver": bpy.props.PointerProperty(type=bpy.types.Object),
                       "muted": bpy.props.CollectionProperty(type=MutedModifier)}


def modifier_of(item: bpy.types.Object) -> Optional[bpy.types.Modifier]:
    modifier: bpy.types.Modifier
    for modifier in item.modifiers:
        if modifier.type == "NODES" and modifier.node_group and BINDING in modifier.node_group:
            return modifier
    return None


def is_bound(item: bpy.types.Object) -> bool:
    """Also if the modifier was removed by hand, as there is still something to restore."""
    return bool(item.libdeform.driver or item.libdeform.muted or modifier_of(item))


def new_figure(record: bytes) -> bpy.types.NodeTree:
    figure: bpy.types.NodeTree = bpy.data.node_groups.new(".libdeform figure", "GeometryNodeTree")
    figure[RECORD], figure[IDENTITY] = record, uuid.uuid4().hex
    return figure


def _figure_of(item: bpy.types.Object) -> Optional[bpy.types.NodeTree]:
    modifier = modifier_of(item)
    return modifier.node_group.get(FIGURE) if modifier else None


def companions_of(items: Sequence[bpy.types.Object]) -> list[bpy.types.Object]:
    """The other meshes that were bound together with these, and follow the same armature."""
    figures = {(figure, item.libdeform.driver) for item in items if (figure := _figure_of(item))}
    return [other for other in (bpy.context.scene.objects if figures else ())
            if other not in items and (figure := _figure_of(other))
            and (figure, other.libdeform.driver) in figures]


def attach(item: bpy.types.Object, driver: bpy.types.Object, binding: bytes,
           replaced: Sequence[bpy.types.Modifier],
           figure: Optional[bpy.types.NodeTree] = None) -> None:
    """Replaces any earlier binding. The `replaced` modifiers are switched off until `detach`."""
    detach(item)
    place = stack.place_for(item, replaced)
    for other in replaced:
        muted = item.libdeform.muted.add()
        muted.name = other.name
        muted.show_viewport, muted.show_render = other.show_viewport, other.show_render
        other.show_viewport = other.show_render = False
    item.libdeform.driver = driver
    modifier = nodes.new_modifier(item, NAME)
    modifier.show_in_editmode = False
    with bpy.context.temp_override(object=item):
        bpy.ops.object.modifier_move_to_index(modifier=modifier.name, index=place)
    carrier.build_tree(modifier.node_group)
    modifier.node_group[BINDING], modifier.node_group[IDENTITY] = binding, uuid.uuid4().hex
    if figure:
        modifier.node_group[FIGURE] = figure

    # A render runs the handlers on its own thread, beside the viewport unless that is locked.
    scene = bpy.context.scene
    if not scene.render.use_lock_interface:
        scene.render.use_lock_interface = scene[LOCKED_INTERFACE] = True


def detach(item: bpy.types.Object) -> None:
    if modifier := modifier_of(item):
        tree, figure = modifier.node_group, _figure_of(item)
        item.modifiers.remove(modifier)
        if tree.users == 0:
            carrier.remove_tree(tree)
        if figure and figure.users == 0:
            bpy.data.node_groups.remove(figure)
    # One that was renamed is taken to be the first that is off and not otherwise accounted for.
    settings = item.libdeform
    renamed = (other for other in item.modifiers
               if other.type == "ARMATURE" and other.name not in settings.muted
               and not other.show_viewport and not other.show_render)
    for muted in settings.muted:
        if other := item.modifiers.get(muted.name) or next(renamed, None):
            other.show_viewport, other.show_render = muted.show_viewport, muted.show_render
    item.property_unset("libdeform")
    scene = bpy.context.scene
    if LOCKED_INTERFACE in scene and not any(map(modifier_of, scene.objects)):
        scene.render.use_lock_interface = False
        del scene[LOCKED_INTERFACE]
