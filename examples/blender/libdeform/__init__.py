"""libdeform in Blender: weights without painting, MOS skinning and cage wraps."""

import bpy

from . import attachment, bind_operators, panel, playback, weight_operators

bl_info = {
    "name": "libdeform",
    "description": "Weights without painting, MOS skinning and cage wraps",
    "version": (0, 1, 0),
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > Deform",
    "category": "Rigging",
}

CLASSES = (
    attachment.MutedModifier,
    attachment.Settings,
    weight_operators.AutomaticWeights,
    weight_operators.FalloffWeights,
    weight_operators.TransferWeights,
    bind_operators.BindMos,
    bind_operators.BindWrap,
    bind_operators.Unbind,
    bind_operators.CheckBindings,
    panel.Sidebar,
)


def register() -> None:
    for item in CLASSES:
        bpy.utils.register_class(item)
    bpy.types.Object.libdeform = bpy.props.PointerProperty(type=attachment.Settings)
    playback.start()


def unregister() -> None:
    playback.stop()
    del bpy.types.Object.libdeform
    for item in reversed(CLASSES):
        bpy.utils.unregister_class(item)
