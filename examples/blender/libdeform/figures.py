"""The library's figures, over arrays: several meshes weighed or bound as one."""

import ctypes
from typing import Any, NamedTuple, Optional, Sequence

import numpy
from numpy.typing import NDArray

from . import abi, library, weights
from .library import Floats, Handle, Matrices, Polygons, borrow, column_major
from .weights import Entries


class Skeleton(NamedTuple):
    parents: NDArray[numpy.int32]
    world: Matrices
    tips: Optional[Floats]
    roles: NDArray[numpy.intc]


class Part(NamedTuple):
    """With neither `painted` weights nor a `pinned_joint`, its weights are automatic."""

    name: str
    mesh: Polygons
    placement: Matrices
    painted: Optional[Entries] = None
    pinned_joint: Optional[int] = None

    def describe(self) -> abi.deform_figure_part:
        part = abi.deform_figure_part(
            name=ctypes.create_string_buffer(self.name.encode()), mesh=self.mesh.describe(),
            placement=borrow(column_major(self.placement[None])))
        if self.painted is not None:
            part.influences = self.painted.describe(len(self.mesh.positions))
        elif self.pinned_joint is not None:
            part.weighting, part.pinned_joint = abi.DEFORM_WEIGHTING_PINNED, self.pinned_joint
        return part


class Pieces(NamedTuple):
    """Connected sets of faces of some kind: how many, and the names of the parts that have any."""

    total: int
    parts: list[str]


class Decisions(NamedTuple):
    handles: list[int]  # The joints that were given no skin.
    rigid: Pieces
    islands: Pieces


class Figure:
    """The options are those of deform_weights_from_skeleton_desc."""

    def __init__(self, parts: Sequence[Part], skeleton: Skeleton,
                 scheduler: abi.deform_scheduler, **options: Any) -> None:
        self._parts = parts
        self._starts = numpy.cumsum([0, *(len(part.mesh.positions) for part in parts)]).tolist()
        self._found_roles = numpy.empty_like(skeleton.roles)
        self._on_rigid, self._on_island = numpy.zeros((2, self._starts[-1]), bool)
        self._rigid_count, self._island_count = ctypes.c_uint32(), ctypes.c_uint32()
        automatic = abi.deform_weights_from_skeleton_desc(
            roles=borrow(skeleton.roles), found_roles=borrow(self._found_roles),
            tips=None if skeleton.tips is None else borrow(skeleton.tips),
            on_island=borrow(self._on_island), island_count=ctypes.pointer(self._island_count),
            on_rigid_piece=borrow(self._on_rigid),
            rigid_piece_count=ctypes.pointer(self._rigid_count), **options)
        self._desc = abi.deform_figure_desc(
            parts=(abi.deform_figure_part * len(parts))(*(part.describe() for part in parts)),
            part_count=len(parts), joint_count=len(skeleton.parents),
            parents=borrow(skeleton.parents), world=borrow(column_major(skeleton.world)),
            automatic=ctypes.pointer(automatic), scheduler=scheduler)

    def weigh(self) -> tuple[list[Entries], Decisions]:
        """The weights of each part."""
        found = weights.entries_of(Handle("deform_figure_weights", self._desc, kind="weights"))
        return ([found.of_vertices(*span) for span in zip(self._starts, self._starts[1:])],
                self._decisions())

    def bind_mos(self, spacing: float) -> tuple[library.Record, Decisions]:
        library.require_mos()
        self._desc.method, self._desc.spacing = abi.DEFORM_FIGURE_MOS, spacing
        figure = Handle("deform_figure_create", self._desc)
        return library.save("deform_figure_save", figure), self._decisions()

    def _decisions(self) -> Decisions:
        return Decisions(numpy.flatnonzero(self._found_roles == abi.DEFORM_JOINT_HANDLE).tolist(),
                         Pieces(self._rigid_count.value, self._parts_with(self._on_rigid)),
                         Pieces(self._island_count.value, self._parts_with(self._on_island)))

    def _parts_with(self, flags: NDArray[numpy.bool_]) -> list[str]:
        return [part.name for part, first, end in zip(self._parts, self._starts, self._starts[1:])
                if flags[first:end].any()]
