"""Keeps bound objects in step with the timeline, with edits and with renders.

Blender calls the handlers with the graph that it has just evaluated, and evaluates once more
whatever they change.
"""

import contextlib
import threading
import weakref
from typing import Any, Iterator, MutableMapping, Optional, Union

import bpy
import numpy

from . import attachment, carrier, deformers, meshes, stack
from .bindings import Binding, KnownMotions
from .library import DeformError, Handle

# Why an object was last left undeformed, by its full name. A handler has nowhere to report to.
problems: dict[str, str] = {}

_bindings: dict[str, Union[Binding, str]] = {}
_figures: MutableMapping[str, Handle] = weakref.WeakValueDictionary()
_digests: dict[int, tuple[str, str]] = {}
_running = threading.Lock()


def _load_figure(tree: bpy.types.NodeTree) -> Handle:
    """Once for all its meshes."""
    keeper = tree.get(attachment.FIGURE)
    if not keeper:
        raise DeformError("The node group that kept its figure is gone: bind again")
    identity = keeper[attachment.IDENTITY]
    figure = _figures.get(identity)
    if not figure:
        record = numpy.frombuffer(bytearray(keeper[attachment.RECORD]), numpy.uint8)
        figure = _figures[identity] = deformers.load_mos(record)
    return figure


def _binding_of(tree: bpy.types.NodeTree) -> Binding:
    identity = tree.get(attachment.IDENTITY)
    if identity not in _bindings:
        try:
            _bindings[identity] = Binding(tree[attachment.BINDING], lambda: _load_figure(tree))
        except DeformError as error:
            _bindings[identity] = str(error)
    binding = _bindings[identity]
    if isinstance(binding, str):
        raise DeformError(binding)
    return binding


def _digests_of(mesh: bpy.types.Mesh) -> tuple[str, str]:
    if mesh.as_pointer() not in _digests:
        polygons = meshes.polygons_of(mesh)
        _digests[mesh.as_pointer()] = meshes.topology_of(polygons), meshes.shape_of(polygons)
    return _digests[mesh.as_pointer()]


def _driver_of(item: bpy.types.Object, binding: Binding) -> bpy.types.Object:
    driver: Optional[bpy.types.Object] = item.libdeform.driver
    role, kind = ("cage", "MESH") if binding.is_wrap else ("armature", "ARMATURE")
    # Our pointer keeps a deleted object in the file, but in no collection.
    if not driver or driver.type != kind or not driver.users_collection:
        raise DeformError(f"Its {role} is gone: bind again")
    if binding.is_wrap and _digests_of(driver.data)[0] != binding.cage_topology:
        raise DeformError(f"The topology of the cage '{driver.name}' has changed: bind again")
    return driver


def _is_hidden(item: bpy.types.Object, scene: bpy.types.Scene) -> bool:
    """Whether the viewport may skip it. One that only the eye icon hides is still evaluated."""

    def shows(layer: Any) -> bool:
        return not layer.exclude and not layer.collection.hide_viewport and (
            layer.collection.objects.get(item.name) == item or any(map(shows, layer.children)))

    return item.hide_viewport or not all(shows(view.layer_collection) for view in scene.view_layers)


def _deform(item: bpy.types.Object, output: carrier.Output, graph: bpy.types.Depsgraph,
            known: KnownMotions) -> bool:
    """Returns whether it changed."""
    in_render = graph.mode == "RENDER"
    evaluated = item.evaluated_get(graph)
    *before, own = evaluated.modifiers[:item.modifiers.find(output.modifier.name) + 1]
    if not stack.is_on(own, in_render):
        return False
    binding = _binding_of(output.tree)
    driver = _driver_of(item, binding)
    topology, shape = _digests_of(item.data)
    if topology != binding.topology:
        raise DeformError("Its topology has changed: bind again")
    if stack.generators(before, in_render) != binding.generators:
        raise DeformError(f"The modifiers above '{own.name}' now give other vertices: bind again")
    arrives_as_bound = (shape == binding.shape and not item.data.shape_keys
                        and not any(stack.is_on(other, in_render) for other in before))
    pose = binding.read_pose(evaluated, driver.evaluated_get(graph), known)
    stamp = str(hash((arrives_as_bound, pose.tobytes())))
    if output.holds(stamp):
        return False
    output.write(stamp, binding.positions(pose) if arrives_as_bound else binding.frames(pose))
    return True


def _note(item: bpy.types.Object, error: DeformError) -> None:
    if problems.get(item.name_full) != str(error):
        print(f"libdeform: '{item.name}' is not deformed. {error}")
    problems[item.name_full] = str(error)


def _open_outputs() -> dict[bpy.types.Object, carrier.Output]:
    outputs: dict[bpy.types.Object, carrier.Output] = {}
    taken: set[bpy.types.Mesh] = set()
    names: set[str] = set()
    has_bindings = any(attachment.BINDING in tree for tree in bpy.data.node_groups)
    for item in list(bpy.data.objects) if has_bindings else ():
        if item.type == "MESH" and (modifier := attachment.modifier_of(item)):
            names.add(item.name_full)
            try:
                outputs[item] = carrier.Output(item, modifier, taken)
            except DeformError as error:
                _note(item, error)
    identities = {output.tree.get(attachment.IDENTITY) for output in outputs.values()}
    for identity in _bindings.keys() - identities:
        del _bindings[identity]
    for name in problems.keys() - names:
        del problems[name]
    return outputs


def _refresh(outputs: dict[bpy.types.Object, carrier.Output], graph: bpy.types.Depsgraph) -> None:
    if any([output.depend_on(driver, graph.mode == "RENDER" or _is_hidden(driver, graph.scene))
            for item, output in outputs.items() if (driver := item.libdeform.driver)]):
        graph.update()
    # A cage may itself be bound. It then goes first, and Blender must evaluate it anew.
    upstream = {item: stack.upstream_of(item) for item in outputs
                if item.evaluated_get(graph).is_evaluated}
    changed: set[bpy.types.Object] = set()
    known: KnownMotions = {}
    for item in sorted(upstream, key=lambda item: len(upstream[item])):
        if changed & upstream[item]:
            graph.update()
            changed.clear()
            known.clear()
        try:
            if _deform(item, outputs[item], graph, known):
                changed.add(item)
            problems.pop(item.name_full, None)
        except DeformError as error:
            _note(item, error)
            if not outputs[item].holds(""):
                outputs[item].write("", [])
                changed.add(item)


@bpy.app.handlers.persistent
def refresh(_: Optional[bpy.types.Scene], graph: bpy.types.Depsgraph) -> None:
    for update in graph.updates if _digests else ():
        if isinstance(update.id, bpy.types.Mesh):
            _digests.pop(update.id.original.as_pointer(), None)
    if _running.acquire(blocking=False):
        try:
            _refresh(_open_outputs(), graph)
        finally:
            _running.release()


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """While many meshes are attached, or each would have all the earlier ones posed again."""
    with _running:
        yield


@bpy.app.handlers.persistent
def _before_frame(scene: bpy.types.Scene, *_: Any, in_render: bool = False) -> None:
    """A driver that is first depended on after a change of frame misses its animation."""
    for item, output in _open_outputs().items():
        if (driver := item.libdeform.driver) and (in_render or _is_hidden(driver, scene)):
            output.depend_on(driver, True)


@bpy.app.handlers.persistent
def _before_render(scene: bpy.types.Scene, *_: Any) -> None:
    _before_frame(scene, in_render=True)


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    problems.clear()
    _bindings.clear()
    _figures.clear()
    _digests.clear()


@bpy.app.handlers.persistent
def _forget_meshes(*_: Any) -> None:
    _digests.clear()


def _handlers() -> list[tuple[list[Any], Any]]:
    lists = bpy.app.handlers
    return [(lists.frame_change_post, refresh), (lists.depsgraph_update_post, refresh),
            (lists.frame_change_pre, _before_frame), (lists.render_init, _before_render),
            (lists.undo_post, _forget_meshes), (lists.redo_post, _forget_meshes),
            (lists.load_pre, _forget)]


def start() -> None:
    for handlers, handler in _handlers():
        handlers.append(handler)


def stop() -> None:
    for handlers, handler in _handlers():
        handlers.remove(handler)
    _forget()
