"""Calling the shared library: errors, lifetimes, arrays and threads."""

import ctypes
import functools
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy
from numpy.typing import NDArray

from . import abi

Floats = NDArray[numpy.float32]
Indices = NDArray[numpy.uint32]
Matrices = NDArray[numpy.float64]
Record = NDArray[numpy.uint8]


class DeformError(Exception):
    """A refusal, in words for the user."""


@functools.lru_cache(maxsize=None)
def load() -> ctypes.CDLL:
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    try:
        library = ctypes.CDLL(str(Path(__file__).with_name(f"libdeform.{suffix}")))
    except OSError as error:
        raise DeformError(f"The add-on was not packaged for this system: {error}") from error
    if (not all(hasattr(library, name) for name in abi.FUNCTIONS)
            or library.deform_version() < abi.DEFORM_VERSION):
        raise DeformError("The library is older than the add-on: restart Blender after an upgrade")
    optional = {name: kinds for name, kinds in (abi.MOS_FUNCTIONS | abi.WARP_FUNCTIONS).items()
                if hasattr(library, name)}
    for name, (result, *parameters) in (abi.FUNCTIONS | optional).items():
        getattr(library, name).restype = result
        getattr(library, name).argtypes = parameters
    return library


def has_mos() -> bool:
    return hasattr(load(), "deform_mos_pose")


def has_warp() -> bool:
    return hasattr(load(), "deform_uv_warp_create")


def require_mos() -> None:
    if not has_mos():
        raise DeformError("This libdeform was built without MOS")


def call(name: str, *arguments: object) -> None:
    """Calls a function that returns a status, and supplies its last argument."""
    error = abi.deform_error()
    if getattr(load(), name)(*arguments, error):
        raise DeformError(error.message.decode(errors="replace"))


class Handle:
    """An object from `deform_KIND_*`, or of another `kind`, which is destroyed with its last
    reference. What it `needs` outlives it."""

    def __init__(self, name: str, *arguments: object, needs: object = None, kind: str = "") -> None:
        self.address = self._as_parameter_ = ctypes.c_void_p()
        call(name, *arguments, ctypes.byref(self.address))
        destroy = getattr(load(), f"deform_{kind or name.split('_')[1]}_destroy")
        ending = weakref.finalize(self, lambda address, _: destroy(address), self.address, needs)
        ending.atexit = False


def borrow(array: NDArray[Any]) -> "ctypes.Array[ctypes.c_char]":
    """The memory of a packed array, for an abi.Data."""
    return (ctypes.c_char * array.nbytes).from_buffer(array.data)


def view(array: NDArray[Any]) -> abi.deform_view:
    return abi.deform_view(borrow(array))


def save(name: str, *arguments: object) -> Record:
    count = ctypes.c_size_t()
    job = abi.deform_save_job(byte_count=ctypes.pointer(count))
    call(name, *arguments, job)
    record = numpy.empty(count.value, numpy.uint8)
    job.data, job.capacity = borrow(record), count
    call(name, *arguments, job)
    return record


def copy_out(data: Any, count: int, dtype: type[numpy.generic]) -> NDArray[Any]:
    return numpy.frombuffer(ctypes.string_at(data, count * numpy.dtype(dtype).itemsize), dtype)


def column_major(matrices: Matrices) -> Floats:
    return numpy.ascontiguousarray(matrices.transpose(0, 2, 1), numpy.float32)


class Polygons(NamedTuple):
    positions: Floats
    corners: Indices
    face_sizes: Indices

    def check(self) -> None:
        """For arrays from a file: the library cannot see where they end."""
        if ([array.dtype for array in self] != [numpy.float32, numpy.uint32, numpy.uint32]
                or self.positions.shape[1:] != (3,) or self.face_sizes.ndim != 1
                or self.face_sizes.sum(dtype=numpy.uint64) != self.corners.size):
            raise ValueError("its faces and arrays disagree")

    def describe(self) -> abi.deform_mesh:
        return abi.deform_mesh(len(self.positions), len(self.face_sizes), view(self.positions),
                               borrow(self.corners), borrow(self.face_sizes))

    def surface(self) -> Handle:
        return Handle("deform_surface_create", abi.deform_surface_desc(mesh=self.describe()))


def scheduler(thread_count: int) -> abi.deform_scheduler:
    """Python's threads do: ctypes lets go of the interpreter while a task runs."""

    def parallel_for(task: Callable[[int, int], None], context: int, count: int, _: int) -> None:
        indices = iter(range(count))

        def work() -> None:
            for index in indices:
                task(context, index)

        with ThreadPoolExecutor(thread_count - 1) as pool:
            try:
                for _ in range(min(thread_count, count) - 1):
                    pool.submit(work)
            finally:  # Every task must run, even if the system has no thread to give.
                work()

    if thread_count < 2:
        return abi.deform_scheduler()
    return abi.deform_scheduler(abi.ParallelFor(parallel_for))
