"""libdeform in Blender: weights without painting, MOS skinning and cage wraps."""

import bpy

from . import (attachment, automatic_weights, bake, bind_operators, choices, clothes, panel,
               playback, texture_warp, weight_operators)

bl_info = {
    "name": "libdeform",
    "description": "Weights without painting, MOS skinning and cage wraps",
    "version": (0, 2, 0),
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > Deform",
    "category": "Rigging",
}

CLASSES = (
    attachment.MutedModifier,
    attachment.Settings,
    choices.RigChoices,
    choices.PartChoices,
    automatic_weights.AutomaticWeights,
    weight_operators.FalloffWeights,
    weight_operators.TransferWeights,
    clothes.FitClothes,
    bind_operators.BindMos,
    bind_operators.BindWrap,
    texture_warp.WarpTexture,
    bind_operators.Unbind,
    bind_operators.CheckBindings,
    bake.BakeToArmature,
    panel.Sidebar,
    panel.Choices,
)
OBJECT_PROPERTIES = {"libdeform": attachment.Settings, "libdeform_rig": choices.RigChoices,
                     "libdeform_part": choices.PartChoices}


def _pose_again(bone: bpy.types.PoseBone, _: bpy.types.Context) -> None:
    bone.id_data.update_tag()


def register() -> None:
    for item in CLASSES:
        bpy.utils.register_class(item)
    for name, group in OBJECT_PROPERTIES.items():
        setattr(bpy.types.Object, name, bpy.props.PointerProperty(type=group))
    setattr(bpy.types.PoseBone, "libdeform_bulge", bpy.props.FloatProperty(
        name="Bulge", description="Under MOS, a muscle swells above this bone as it bends",
        min=-10, max=10, soft_min=0, soft_max=2, update=_pose_again,
        override={"LIBRARY_OVERRIDABLE"}))
    playback.start()


def unregister() -> None:
    playback.stop()
    delattr(bpy.types.PoseBone, "libdeform_bulge")
    for name in OBJECT_PROPERTIES:
        delattr(bpy.types.Object, name)
    for item in reversed(CLASSES):
        bpy.utils.unregister_class(item)
