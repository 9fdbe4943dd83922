"""The library's MOS and wrap bindings, over arrays."""

import ctypes
from typing import NamedTuple, Optional

import numpy

from . import abi, library
from .library import DeformError, Floats, Handle, Polygons, Record, borrow, call, view

_NO_ADJUSTMENT = numpy.array([0, 0, 1, 1, 1, 0], numpy.float32)


def _bytes_of(record: Record) -> abi.deform_bytes:
    return abi.deform_bytes(borrow(record), record.nbytes)


def load_mos(record: Record) -> Handle:
    """A figure. The record of a lone MOS binding gives one of a single part.
    A bad record raises a ValueError."""
    library.require_mos()
    try:
        return Handle("deform_figure_load", abi.deform_load_desc(saved=_bytes_of(record)))
    except DeformError as error:
        raise ValueError(error) from error


class Mos:
    """One part of a figure. It has its own pose, as its object may move apart from the others."""

    def __init__(self, figure: Handle, part: int) -> None:
        info = abi.deform_figure_info()
        call("deform_figure_get_info", figure, info)
        if not 0 <= part < info.part_count:
            raise ValueError(f"it is part {part} of {info.part_count}")
        self._figure, self._part, self._joint_count = figure, part, info.joint_count
        self.vertex_count: int = info.ranges[part].count
        frame_count = library.load().deform_figure_frame_count(figure)
        self._frames = numpy.empty((frame_count, 16), numpy.float32)
        mos = abi.deform_mos_info()
        if info.mos:
            call("deform_mos_get_info", info.mos, mos)
        self._control_joints = [mos.controls[index].joint for index in range(mos.control_count)]

    def pose(self, joints: Floats) -> None:
        """A row for each joint: its matrix, and then its bulge."""
        if len(joints) != self._joint_count:
            raise DeformError("The binding was made for other bones")
        palette, bulges = numpy.ascontiguousarray(joints[:, :16]), joints[:, 16]
        job = abi.deform_figure_pose_job(palette=borrow(palette), frames=borrow(self._frames))
        if bulges.any():
            adjustments = numpy.tile(_NO_ADJUSTMENT, (len(self._control_joints), 1))
            adjustments[:, 0] = bulges[self._control_joints]
            job.adjustments = borrow(adjustments)
        call("deform_figure_pose", self._figure, job)

    def evaluate(self, inputs: Optional[Floats] = None) -> Floats:
        """Poses the vertices as they were bound, or these in their place."""
        result = numpy.empty((self.vertex_count, 3), numpy.float32)
        job = abi.deform_skin_job(frames=borrow(self._frames))
        job.output.positions.data = borrow(result)
        if inputs is not None:
            job.input.positions = view(inputs)
        call("deform_figure_evaluate", self._figure, self._part, job)
        return result


class WrapOptions(NamedTuple):
    """All but the last are for a wrap to the cage's surface."""

    scheme: int = 0
    level: int = 0
    site_count: int = 1
    scales_offsets: bool = False
    is_volume: bool = False


def lies_deep_in(points: Floats, cage: Polygons) -> bool:
    fit = abi.deform_cage_fit()
    job = abi.deform_cage_measure_job(model=abi.deform_mesh(len(points), 0, view(points)),
                                      cage=cage.describe())
    call("deform_cage_measure", job, fit)
    return bool(fit.wants_volume)


class Wrap:
    """A rig of one wrap or cage, and a character on it. A record spares most of the binding."""

    def __init__(self, points: Floats, cage: Polygons, options: WrapOptions,
                 record: Optional[Record] = None,
                 scheduler: abi.deform_scheduler = abi.deform_scheduler()) -> None:
        self.vertex_count = len(points)
        self._points, self._has_inputs = points, False
        self._settings: abi.Sized
        described = ctypes.pointer(abi.deform_part(mesh=cage.describe()))
        if options.is_volume:
            self._settings = abi.deform_cage_settings(cage=described)
            module = library.load().deform_cage_module(self._settings)
        else:
            self._settings = abi.deform_wrap_settings(
                cage=described, scheme=options.scheme, level=options.level,
                site_count=options.site_count, scales_offsets=options.scales_offsets)
            module = library.load().deform_wrap_module(self._settings)
        node = abi.deform_node(module=module)
        rig = Handle("deform_rig_create",
                     abi.deform_rig_desc(nodes=ctypes.pointer(node), node_count=1))
        part = abi.deform_part(mesh=abi.deform_mesh(len(points), 0, view(points)))
        self._character = Handle("deform_character_create", abi.deform_character_desc(
            rig=rig.address, parts=ctypes.pointer(part), part_count=1, scheduler=scheduler,
            saved=None if record is None else ctypes.pointer(_bytes_of(record))), needs=rig)

    def save(self) -> Record:
        return library.save("deform_character_save", self._character, 0)

    def pose(self, cage: Floats) -> None:
        call("deform_character_set_pose", self._character, 0, borrow(cage), cage.size)

    def evaluate(self, inputs: Optional[Floats] = None) -> Floats:
        """Poses the points as they were bound, or these in their place."""
        if inputs is not None or self._has_inputs:
            call("deform_character_set_originals", self._character, 0,
                 view(self._points if inputs is None else inputs))
            self._has_inputs = inputs is not None
        result = numpy.empty_like(self._points)
        output = abi.deform_part_output(abi.deform_buffer(borrow(result)))
        call("deform_character_evaluate", self._character,
             abi.deform_character_job(outputs=ctypes.pointer(output)))
        return result
