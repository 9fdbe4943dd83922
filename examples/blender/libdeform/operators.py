"""What the operators share: undo, reports, and which objects they act on."""

from typing import Any, Iterable

import bpy

from . import abi, library
from .library import DeformError


def choice(name: str, *items: tuple[str, str, str], **options: Any) -> Any:
    return bpy.props.EnumProperty(name=name, items=items, **options)


def constant(prefix: str, identifier: str) -> int:
    value: int = getattr(abi, f"DEFORM_{prefix}_{identifier}")
    return value


class Operator(bpy.types.Operator):
    """Properties are put in `__annotations__` by hand, as Blender's notation is not a type."""

    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        # Edit Mode's undo would not take back changes to objects.
        cls.poll_message_set("Works in Object, Pose and Weight Paint Mode")
        return context.mode in ("OBJECT", "POSE", "PAINT_WEIGHT")

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            self.report({"INFO"}, self.run(context))
        except DeformError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}

    def run(self, context: bpy.types.Context) -> str:
        """Returns what it did. It raises a DeformError only before it has changed anything."""
        raise NotImplementedError


def scheduler(context: bpy.types.Context) -> abi.deform_scheduler:
    return library.scheduler(context.scene.render.threads)


def check_editable(item: bpy.types.Object, changes_mesh: bool) -> None:
    for block in (item, item.data) if changes_mesh else (item,):
        if block.library or block.override_library:
            raise DeformError(f"'{block.name}' is linked from another file: make it local first")


def driver_and_meshes(context: bpy.types.Context, kind: str, role: str,
                      changes_mesh: bool) -> tuple[bpy.types.Object, list[bpy.types.Object]]:
    """The active object and the other selected meshes. An only armature need not be active."""
    driver = context.active_object
    armatures = [item for item in context.selected_objects if item.type == "ARMATURE"]
    if kind == "ARMATURE" and len(armatures) == 1:
        driver = armatures[0]
    items = [item for item in context.selected_objects if item.type == "MESH" and item != driver]
    if not driver or driver.type != kind or not items:
        raise DeformError(f"Select the meshes to change, and then {role}")
    for item in items:
        check_editable(item, changes_mesh)
        if not item.data.vertices:
            raise DeformError(f"'{item.name}' has no vertices")
    context.view_layer.update()
    return driver, items


def names_of(items: list[bpy.types.Object]) -> str:
    return f"'{items[0].name}'" if len(items) == 1 else f"{len(items)} meshes"


def listed(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)
