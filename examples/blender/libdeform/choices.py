"""The user's last word on automatic weights and MOS, which the armature and each mesh keep."""

import fnmatch
from typing import Any, Collection

import bpy
import numpy
from numpy.typing import NDArray

from . import abi
from .library import DeformError
from .operators import choice

_NAMES = "Names with commas between them, in which * stands for any text and ? for one character"


def rig_properties(**options: Any) -> dict[str, Any]:
    """For an armature, and for the operators, where they stand in for the armature's."""
    return {
        "bones": choice(
            "Bones",
            ("TAILS", "Head to Tail", "Each bone is as it is drawn"),
            ("JOINTS", "Joint to Joint", "Bones run to their children: for imported rigs, whose "
             "tails are guesses"),
            ("AUTO", "Auto", "Head to Tail, unless the tails are plainly an importer's guesses"),
            default="AUTO", **options),
        "flag_means": choice(
            "Deform On",
            ("AUTO", "Auto", "Find Handles, unless the rigger has turned most bones' Deform off"),
            ("JUDGED", "Find Handles", "Roots, IK targets and poles take no weight, even if their "
             "Deform option is on"),
            ("TRUSTED", "Always a Bone", "Every bone whose Deform option is on may take weight"),
            **options),
        "only": bpy.props.StringProperty(
            name="Only", description=f"The only bones to take weight. {_NAMES}", **options),
        "leave_out": bpy.props.StringProperty(
            name="Leave Out", description=f"Bones that take no weight. {_NAMES}", **options),
        "rigid_pieces": choice(
            "Rigid Pieces",
            ("AUTO", "Auto", "A loose piece that is plainly hard goes wholly to one bone"),
            ("NONE", "None", "Every piece may bend"),
            ("ALL", "All", "Every piece goes wholly to one bone"), **options),
    }


OPERATOR_PROPERTIES = rig_properties(options={"SKIP_SAVE"})
RIGID_PIECES = {"AUTO": abi.DEFORM_RIGID_JUDGED, "NONE": abi.DEFORM_RIGID_NONE,
                "ALL": abi.DEFORM_RIGID_ALL}


class RigChoices(bpy.types.PropertyGroup):
    __annotations__ = rig_properties()


class PartChoices(bpy.types.PropertyGroup):
    __annotations__ = {
        "weighting": choice(
            "Weights",
            ("AUTOMATIC", "Automatic", "Made to match the other selected meshes"),
            ("PAINTED", "Keep Painted", "Its vertex groups stay, and the other meshes match them"),
            ("PINNED", "Pin to Bone", "All of it follows one bone")),
        "bone": bpy.props.StringProperty(name="Bone", description="The bone that it is pinned to"),
    }


def take_unset(operator: bpy.types.Operator, armature: bpy.types.Object) -> None:
    for name in OPERATOR_PROPERTIES:
        if not operator.properties.is_property_set(name):
            setattr(operator, name, getattr(armature.libdeform_rig, name))


def _matches(name: str, pattern: str) -> bool:
    # Brackets are common in bones' names, so they stand for themselves.
    return fnmatch.fnmatchcase(name, pattern.replace("[", "[[]"))


def _named(armature: bpy.types.Object, text: str, label: str, must_deform: bool) -> set[str]:
    found: set[str] = set()
    for pattern in filter(None, map(str.strip, text.split(","))):
        bones = [bone for bone in armature.data.bones if _matches(bone.name, pattern)]
        if not bones:
            raise DeformError(f"{label}: '{pattern}' matches no bone of '{armature.name}'")
        if must_deform and not any(bone.use_deform for bone in bones):
            raise DeformError(f"{label}: '{pattern}' matches only bones whose Deform option is off")
        found.update(bone.name for bone in bones)
    return found


def _poles_of(armature: bpy.types.Object) -> set[str]:
    """An IK target proves nothing, as it is often the foot or the hand itself."""
    return {constraint.pole_subtarget for bone in armature.pose.bones
            for constraint in bone.constraints
            if constraint.type == "IK" and constraint.pole_target == armature}


def roles_of(armature: bpy.types.Object, chosen: bpy.types.Operator,
             locked: Collection[str]) -> NDArray[numpy.intc]:
    """A deform_joint_role for each bone."""
    only = _named(armature, chosen.only, "Only", True)
    left_out = _named(armature, chosen.leave_out, "Leave Out", False)
    allowed = {bone.name for bone in armature.data.bones if bone.use_deform}
    if not allowed:
        raise DeformError(f"'{armature.name}' has no bone that deforms")
    # Such a rig, as Rigify's, hangs its bones from its controls, where they look like handles.
    is_marked = 2 * len(allowed) < len(armature.data.bones)
    is_judged = not only and {"AUTO": not is_marked, "JUDGED": True}.get(chosen.flag_means, False)
    allowed = (only & allowed if only else allowed) - left_out
    if not allowed:
        raise DeformError(f"Leave Out leaves '{armature.name}' no bone that deforms")
    allowed -= set(locked)
    if not allowed:
        raise DeformError(f"'{armature.name}' has no bone that deforms and whose vertex group is "
                          "unlocked")
    if is_judged:
        allowed = allowed - _poles_of(armature) or allowed
    role = abi.DEFORM_JOINT_JUDGED if is_judged else abi.DEFORM_JOINT_BONE
    return numpy.array([role if name in allowed else abi.DEFORM_JOINT_HANDLE
                        for name in armature.data.bones.keys()], numpy.intc)
