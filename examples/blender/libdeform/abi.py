"""The parts of include/deform that the add-on uses, under their C names.

tests/blender/abi_test.py holds all of this against the C compiler.
"""

from ctypes import (CFUNCTYPE, POINTER, Structure, c_bool, c_char, c_double, c_float, c_int,
                    c_size_t, c_uint32, c_uint8, c_void_p, sizeof)
from typing import Any

DEFORM_VERSION = 200
DEFORM_AUTO_SURFACE, DEFORM_AUTO_CONTAINMENT, DEFORM_AUTO_POINT_TO_LINE = range(3)
DEFORM_JOINT_JUDGED, DEFORM_JOINT_BONE, DEFORM_JOINT_HANDLE = range(3)
DEFORM_RIGID_JUDGED, DEFORM_RIGID_NONE, DEFORM_RIGID_ALL = range(3)
DEFORM_WEIGHTING_PINNED = 2
DEFORM_FIGURE_MOS = 3
DEFORM_METRIC_SURFACE, DEFORM_METRIC_EDGES, DEFORM_METRIC_SPACE = range(3)
DEFORM_SHAPING_LINEAR, DEFORM_SHAPING_CUBIC, DEFORM_SHAPING_BSPLINE = range(3)
DEFORM_SCHEME_CATMULL_CLARK, DEFORM_SCHEME_LOOP = range(2)
DEFORM_MAX_CHANNELS = 8
DEFORM_MAX_BAKED_JOINTS, DEFORM_MAX_BAKED_INFLUENCES = 1024, 8

# Unlike c_void_p, a field of this type keeps the array that it is given alive.
Data = POINTER(c_char)
Task = CFUNCTYPE(None, c_void_p, c_uint32)
ParallelFor = CFUNCTYPE(None, Task, c_void_p, c_uint32, c_void_p)


class Sized(Structure):
    """A struct that starts with its own size. Those of a subclass's `_fields_` follow."""

    _fields_: Any = [("size", c_size_t)]

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=sizeof(self), **fields)


class deform_error(Structure):
    _fields_ = [("status", c_int), ("message", c_char * 252)]


class deform_allocator(Structure):
    _fields_ = [("allocate", c_void_p), ("release", c_void_p), ("user", c_void_p)]


class deform_scheduler(Structure):
    _fields_ = [("parallel_for", ParallelFor), ("user", c_void_p)]


class deform_progress(Structure):
    _fields_ = [("report", c_void_p), ("user", c_void_p)]


class deform_view(Structure):
    _fields_ = [("data", Data), ("stride", c_size_t)]


class deform_buffer(Structure):
    _fields_ = [("data", Data), ("stride", c_size_t)]


class deform_vertex_views(Structure):
    _fields_ = [("positions", deform_view), ("normals", deform_view), ("tangents", deform_view)]


class deform_vertex_buffers(Structure):
    _fields_ = [("positions", deform_buffer), ("normals", deform_buffer),
                ("tangents", deform_buffer)]


class deform_influences(Structure):
    _fields_ = [("per_vertex", c_uint32), ("offsets", Data), ("joints", deform_view),
                ("weights", deform_view), ("joint_format", c_int), ("weight_format", c_int)]


class deform_mesh(Structure):
    _fields_ = [("vertex_count", c_uint32), ("face_count", c_uint32), ("positions", deform_view),
                ("indices", Data), ("face_sizes", Data), ("index_format", c_int)]


class deform_bytes(Structure):
    _fields_ = [("data", Data), ("size", c_size_t)]


class deform_save_job(Sized):
    _fields_ = [("data", Data), ("capacity", c_size_t), ("byte_count", POINTER(c_size_t)),
                ("following_count", c_uint32), ("name", Data)]


class deform_load_desc(Sized):
    _fields_ = [("saved", deform_bytes), ("backend", c_int), ("allocator", deform_allocator)]


class deform_surface_desc(Sized):
    _fields_ = [("mesh", deform_mesh), ("weld_tolerance", c_float),
                ("allocator", deform_allocator)]


class deform_surface_distance_job(Sized):
    _fields_ = [("metric", c_int), ("source_count", c_uint32), ("sources", Data),
                ("distances", Data)]


class deform_falloff_desc(Sized):
    _fields_ = [("surface", c_void_p), ("focal_count", c_uint32), ("falloff_count", c_uint32),
                ("focal", Data), ("falloff", Data), ("control", Data), ("metric", c_int),
                ("shaping", c_int), ("shape", c_void_p), ("user", c_void_p),
                ("min_weight", c_float), ("max_weight", c_float), ("offset_count", c_uint32),
                ("override_count", c_uint32), ("offsets", Data), ("overrides", Data),
                ("allocator", deform_allocator)]


class deform_falloff_info(Sized):
    _fields_ = [("count", c_uint32), ("vertices", Data), ("weights", Data)]


class deform_weights_desc(Sized):
    _fields_ = [("vertex_count", c_uint32), ("joint_count", c_uint32),
                ("influences", deform_influences), ("allocator", deform_allocator)]


class deform_weights_info(Sized):
    _fields_ = [("vertex_count", c_uint32), ("joint_count", c_uint32),
                ("max_influences", c_uint32), ("influences", deform_influences)]


class deform_weights_transfer_desc(Sized):
    _fields_ = [("source", c_void_p), ("surface", c_void_p), ("vertex_count", c_uint32),
                ("positions", deform_view), ("max_influences", c_uint32),
                ("scheduler", deform_scheduler), ("allocator", deform_allocator)]


class deform_garment_desc(Sized):
    _fields_ = [("body", c_void_p), ("cloth", c_void_p), ("max_distance", c_float),
                ("max_angle", c_float), ("scheduler", deform_scheduler),
                ("allocator", deform_allocator)]


class deform_weights_from_garment_desc(Sized):
    _fields_ = [("garment", c_void_p), ("source", c_void_p), ("max_influences", c_uint32),
                ("reserved", c_uint32), ("allocator", deform_allocator)]


class deform_morph_target(Structure):
    _fields_ = [("delta_count", c_uint32), ("indices", Data), ("deltas", deform_vertex_views)]


class deform_garment_morph_job(Sized):
    _fields_ = [("target", POINTER(deform_morph_target)), ("deltas", deform_buffer)]


class deform_weights_from_skeleton_desc(Sized):
    _fields_ = [("surface", c_void_p), ("joint_count", c_uint32), ("method", c_int),
                ("parents", Data), ("world", Data), ("deforms", Data), ("radii", Data),
                ("max_influences", c_uint32), ("softness", c_float), ("on_island", Data),
                ("island_count", POINTER(c_uint32)), ("scheduler", deform_scheduler),
                ("progress", deform_progress), ("allocator", deform_allocator),
                ("roles", Data), ("tips", Data), ("kept", deform_influences),
                ("rigid_pieces", c_int), ("reserved", c_uint32), ("found_roles", Data),
                ("on_rigid_piece", Data), ("rigid_piece_count", POINTER(c_uint32))]


class deform_mos_strategy(Structure):
    _fields_ = [("weigh", c_void_p), ("settings", c_void_p), ("wants_cage", c_bool)]


class deform_mos_control(Structure):
    _fields_ = [("position", c_float * 3), ("rotation", c_float * 4), ("joint", c_int),
                ("other_share", c_float), ("other_joint", c_int), ("knuckle", c_float)]


class deform_mos_info(Sized):
    _fields_ = [("vertex_count", c_uint32), ("control_count", c_uint32),
                ("controls", POINTER(deform_mos_control)), ("influences", deform_influences),
                ("offsets", c_void_p), ("joint_count", c_uint32), ("form", c_int)]


class deform_figure_part(Sized):
    _fields_ = [("name", Data), ("mesh", deform_mesh), ("normals", deform_view),
                ("tangents", deform_view), ("placement", Data), ("weighting", c_int),
                ("pinned_joint", c_uint32), ("influences", deform_influences), ("joint_map", Data),
                ("joint_map_count", c_uint32), ("reserved", c_uint32),
                ("linear_shares", deform_view)]


class deform_figure_desc(Sized):
    _fields_ = [("parts", POINTER(deform_figure_part)), ("part_count", c_uint32),
                ("joint_count", c_uint32), ("parents", Data), ("world", Data), ("method", c_int),
                ("weld_tolerance", c_float),
                ("automatic", POINTER(deform_weights_from_skeleton_desc)), ("link_count", c_uint32),
                ("spacing", c_float), ("strategy", deform_mos_strategy), ("form", c_int),
                ("backend", c_int), ("scheduler", deform_scheduler), ("progress", deform_progress),
                ("allocator", deform_allocator), ("max_influences", c_uint32),
                ("reserved", c_uint32)]


class deform_figure_pose_job(Sized):
    _fields_ = [("palette", Data), ("frames", Data), ("adjustments", Data), ("joint_twists", Data)]


class deform_range(Structure):
    _fields_ = [("first", c_uint32), ("count", c_uint32)]


class deform_figure_info(Sized):
    _fields_ = [("method", c_int), ("part_count", c_uint32), ("joint_count", c_uint32),
                ("vertex_count", c_uint32), ("max_influences", c_uint32),
                ("unweighted_vertex_count", c_uint32), ("ranges", POINTER(deform_range)),
                ("skin", c_void_p), ("mos", c_void_p)]


class deform_vertex_encodings(Structure):
    _fields_ = [("positions", c_int), ("normals", c_int), ("tangents", c_int)]


class deform_skin_job(Sized):
    _fields_ = [("palette", Data), ("output", deform_vertex_buffers),
                ("input", deform_vertex_views), ("normal_mode", c_int), ("range", c_void_p),
                ("scheduler", deform_scheduler), ("frames", Data), ("list", c_void_p),
                ("base_vertex", c_uint32), ("encodings", deform_vertex_encodings)]


class deform_part(Sized):
    _fields_ = [("name", Data), ("mesh", deform_mesh), ("normals", deform_view),
                ("influences", deform_influences), ("target_count", c_uint32),
                ("targets", c_void_p), ("channels", deform_view * DEFORM_MAX_CHANNELS),
                ("tangents", deform_view), ("uvs", deform_view), ("v_direction", c_int),
                ("reserved", c_uint32)]


class deform_module(Structure):
    _fields_ = [("type", c_void_p), ("settings", c_void_p)]


class deform_wrap_settings(Sized):
    _fields_ = [("cage", POINTER(deform_part)), ("scheme", c_int), ("level", c_uint32),
                ("has_reference", c_bool), ("searches_each_frame", c_bool),
                ("site_weights", Data), ("driver", deform_module), ("site_count", c_uint32),
                ("scales_offsets", c_bool), ("reserved", c_uint8 * 3)]


class deform_cage_settings(Sized):
    _fields_ = [("cage", POINTER(deform_part)), ("driver", deform_module),
                ("omits_slopes", c_bool), ("reserved", c_uint8 * 7)]


class deform_cage_measure_job(Sized):
    _fields_ = [("model", deform_mesh), ("cage", deform_mesh), ("allocator", deform_allocator)]


class deform_cage_fit(Sized):
    _fields_ = [("deep_share", c_float), ("is_closed", c_bool), ("wants_volume", c_bool),
                ("reserved", c_uint8 * 2)]


class deform_node(Sized):
    _fields_ = [("name", Data), ("input", Data), ("module", deform_module), ("mode", c_int),
                ("mask_tag", c_int), ("mask", c_void_p), ("weights", c_void_p),
                ("is_local", c_bool), ("reserved", c_uint8 * 7)]


class deform_rig_desc(Sized):
    _fields_ = [("nodes", POINTER(deform_node)), ("node_count", c_uint32),
                ("branch_count", c_uint32), ("branches", c_void_p), ("channel_count", c_uint32),
                ("has_budget", c_bool), ("keeps_frames", c_bool), ("allocator", deform_allocator)]


class deform_character_desc(Sized):
    _fields_ = [("rig", c_void_p), ("parts", POINTER(deform_part)), ("part_count", c_uint32),
                ("has_normals", c_bool), ("backend", c_int), ("scheduler", deform_scheduler),
                ("allocator", deform_allocator), ("saved", POINTER(deform_bytes))]


class deform_part_output(Structure):
    _fields_ = [("positions", deform_buffer), ("normals", deform_buffer)]


class deform_character_job(Sized):
    _fields_ = [("outputs", POINTER(deform_part_output)), ("time_step", c_float),
                ("reset", c_bool), ("scheduler", deform_scheduler),
                ("tangents", POINTER(deform_buffer))]


class deform_bake_desc(Sized):
    _fields_ = [("mesh", deform_mesh), ("frames", POINTER(deform_view)), ("frame_count", c_uint32),
                ("joint_count", c_uint32), ("max_influences", c_uint32), ("smoothness", c_float),
                ("normal_weight", c_float), ("reserved", c_uint32),
                ("max_error", c_float), ("max_rms_error", c_float),
                ("given_joint_count", c_uint32), ("backend", c_int), ("given_palettes", Data),
                ("start", deform_influences), ("scheduler", deform_scheduler),
                ("progress", deform_progress), ("allocator", deform_allocator)]


class deform_bake_info(Sized):
    _fields_ = [("vertex_count", c_uint32), ("frame_count", c_uint32), ("joint_count", c_uint32),
                ("given_joint_count", c_uint32), ("influences", deform_influences),
                ("palettes", Data), ("centers", Data), ("anchors", Data), ("vertex_errors", Data),
                ("mean_error", c_double), ("rms_error", c_double), ("worst_error", c_double)]


class deform_rigidity(Sized):
    _fields_ = [("width", c_uint32), ("height", c_uint32), ("format", c_int),
                ("has_corner_uvs", c_bool), ("image", deform_view), ("uvs", deform_view),
                ("face_grids", c_void_p)]


class deform_uv_warp_desc(Sized):
    _fields_ = [("mesh", deform_mesh), ("rigidity", POINTER(deform_rigidity)),
                ("face_groups", Data), ("threshold", c_float), ("leaves_fine_detail", c_bool),
                ("backend", c_int), ("allocator", deform_allocator)]


class deform_warp_solve_job(Sized):
    _fields_ = [("positions", deform_view), ("tolerance", c_float), ("max_iterations", c_uint32),
                ("reset", c_bool), ("scheduler", deform_scheduler), ("progress", deform_progress)]


class deform_uv_warp_info(Sized):
    _fields_ = [("uv_count", c_uint32), ("moving_count", c_uint32), ("patch_count", c_uint32),
                ("fine_share", c_float), ("solved_count", c_uint32), ("iteration_count", c_uint32),
                ("residual", c_float), ("backend", c_int), ("memory_size", c_size_t)]


def _fallible(*parameters: Any) -> tuple[Any, ...]:
    pointed = (POINTER(item) if issubclass(item, Sized) else item for item in parameters)
    return (c_int, *pointed, POINTER(deform_error))


_Object, _NewObject = c_void_p, POINTER(c_void_p)

# The result, then the parameters.
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "deform_version": (c_uint32,),
    "deform_bake_create": _fallible(deform_bake_desc, _NewObject),
    "deform_bake_destroy": (None, _Object),
    "deform_bake_get_info": _fallible(_Object, deform_bake_info),
    "deform_surface_create": _fallible(deform_surface_desc, _NewObject),
    "deform_surface_destroy": (None, _Object),
    "deform_surface_distance": _fallible(_Object, deform_surface_distance_job),
    "deform_falloff_create": _fallible(deform_falloff_desc, _NewObject),
    "deform_falloff_destroy": (None, _Object),
    "deform_falloff_get_info": _fallible(_Object, deform_falloff_info),
    "deform_weights_create": _fallible(deform_weights_desc, _NewObject),
    "deform_weights_transfer": _fallible(deform_weights_transfer_desc, _NewObject),
    "deform_garment_create": _fallible(deform_garment_desc, _NewObject),
    "deform_garment_destroy": (None, _Object),
    "deform_garment_morph": _fallible(_Object, deform_garment_morph_job),
    "deform_weights_from_garment": _fallible(deform_weights_from_garment_desc, _NewObject),
    "deform_weights_destroy": (None, _Object),
    "deform_weights_get_info": _fallible(_Object, deform_weights_info),
    "deform_figure_weights": _fallible(deform_figure_desc, _NewObject),
    "deform_figure_create": _fallible(deform_figure_desc, _NewObject),
    "deform_figure_save": _fallible(_Object, deform_save_job),
    "deform_figure_load": _fallible(deform_load_desc, _NewObject),
    "deform_figure_destroy": (None, _Object),
    "deform_figure_get_info": _fallible(_Object, deform_figure_info),
    "deform_figure_frame_count": (c_uint32, _Object),
    "deform_figure_pose": _fallible(_Object, deform_figure_pose_job),
    "deform_figure_evaluate": _fallible(_Object, c_uint32, deform_skin_job),
    "deform_cage_measure": _fallible(deform_cage_measure_job, deform_cage_fit),
    "deform_cage_module": (deform_module, POINTER(deform_cage_settings)),
    "deform_wrap_module": (deform_module, POINTER(deform_wrap_settings)),
    "deform_rig_create": _fallible(deform_rig_desc, _NewObject),
    "deform_rig_destroy": (None, _Object),
    "deform_character_create": _fallible(deform_character_desc, _NewObject),
    "deform_character_save": _fallible(_Object, c_uint32, deform_save_job),
    "deform_character_destroy": (None, _Object),
    "deform_character_set_pose": _fallible(_Object, c_uint32, Data, c_size_t),
    "deform_character_set_originals": _fallible(_Object, c_uint32, deform_view),
    "deform_character_evaluate": _fallible(_Object, deform_character_job),
}

# Only in a library that has MOS.
MOS_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "deform_mos_get_info": _fallible(_Object, deform_mos_info),
}

# Absent from a build without the texture warp.
WARP_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "deform_uv_warp_create": _fallible(deform_uv_warp_desc, _NewObject),
    "deform_uv_warp_destroy": (None, _Object),
    "deform_uv_warp_solve": _fallible(_Object, deform_warp_solve_job),
    "deform_uv_warp_get_uvs": _fallible(_Object, deform_buffer),
    "deform_uv_warp_get_info": _fallible(_Object, deform_uv_warp_info),
}
