"""A binding, with what it must know of Blender's objects, as the bytes that a .blend keeps.

The library works in a *space*. A wrap's is the mesh's own, after any uneven scale of its object.
That of MOS is its figure's, whose record is kept apart, once for all its meshes.
"""

import io
import zipfile
from typing import Any, Callable, Union

import bpy
import numpy
from numpy.typing import NDArray

from . import abi, armatures, deformers, meshes, stack
from .figures import Part
from .library import DeformError, Floats, Handle, Matrices, Polygons, column_major

# In the first format, MOS has a record of its own, for a mesh that is already in the space.
# The third has wraps with more options than a scheme and a level.
FIRST_FORMAT, FIGURE_FORMAT, OPTIONS_FORMAT = 1, 2, 3

# Bones' motions and bulges in one evaluation of the scene, by armature and by its bound bones.
KnownMotions = dict[tuple[bpy.types.Object, bytes], tuple[Matrices, Floats]]


def _pack(item: bpy.types.Object, incoming: Polygons, **arrays: Any) -> bytes:
    stream = io.BytesIO()
    numpy.savez(stream, topology=meshes.topology_of(meshes.polygons_of(item.data)),
                shape=meshes.shape_of(incoming), reach=numpy.abs(incoming.positions).max() or 1,
                generators=stack.generators(stack.leading_mirrors(item), False), **arrays)
    return stream.getvalue()


def make_mos(item: bpy.types.Object, armature: bpy.types.Object, part: Part, index: int) -> bytes:
    return _pack(item, part.mesh, format=FIGURE_FORMAT, kind="MOS", space=part.placement,
                 part=index, bones=armature.data.bones.keys(),
                 rests=armatures.rest_matrices(armature))


def make_wrap(item: bpy.types.Object, cage: bpy.types.Object, options: deformers.WrapOptions,
              chooses: bool, scheduler: abi.deform_scheduler) -> tuple[bytes, bool]:
    """With `chooses`, a mesh that lies deep in the cage is bound to its volume. Also returns
    whether this one is."""
    incoming, space = stack.incoming_mesh(item), meshes.stretch_of(meshes.world_of(item))
    with meshes.evaluated_mesh(cage.evaluated_get(bpy.context.evaluated_depsgraph_get())) as mesh:
        cage_space = space @ meshes.between(cage, item)
        reference = meshes.placed(cage_space, meshes.polygons_of(mesh))
    if len(reference.face_sizes) == 0:
        raise DeformError(f"The cage '{cage.name}' has no faces")
    points = meshes.transformed(space, incoming.positions)
    if chooses:
        options = options._replace(is_volume=deformers.lies_deep_in(points, reference))
    record = deformers.Wrap(points, reference, options, scheduler=scheduler).save()
    is_plain = options == deformers.WrapOptions(options.scheme, options.level)
    packed = _pack(item, incoming, format=FIRST_FORMAT if is_plain else OPTIONS_FORMAT, kind="WRAP",
                   space=space, record=record, points=points, cage_space=cage_space,
                   cage_topology=meshes.topology_of(meshes.polygons_of(cage.data)),
                   **options._asdict(), **reference._asdict())
    return packed, options.is_volume


class Binding:
    def __init__(self, packed: bytes, load_figure: Callable[[], Handle]) -> None:
        self._deformer: Union[deformers.Mos, deformers.Wrap]
        try:
            self._data: dict[str, NDArray[Any]] = dict(numpy.load(io.BytesIO(packed)))
            if self._data["format"] > OPTIONS_FORMAT:
                raise DeformError("The binding needs a later version of the add-on")
            self._load(load_figure)
        except (zipfile.BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError) as error:
            raise DeformError(f"The binding is damaged ({error}): bind again") from error

    def _load(self, load_figure: Callable[[], Handle]) -> None:
        data = self._data
        self.is_wrap = str(data["kind"]) == "WRAP"
        self.topology, self.shape = str(data["topology"]), str(data["shape"])
        self.generators, self._reach = str(data["generators"]), float(data["reach"])
        self._space: Matrices = data["space"]
        self._to_mesh = numpy.linalg.inv(self._space)
        self._to_input = self._space
        if self.is_wrap:
            self.cage_topology = str(data["cage_topology"])
            cage = Polygons(*(data[name] for name in Polygons._fields))
            cage.check()
            options = deformers.WrapOptions(**{
                name: data[name].item() for name in deformers.WrapOptions._fields if name in data})
            self._deformer = deformers.Wrap(
                numpy.ascontiguousarray(data["points"], numpy.float32).reshape(-1, 3), cage,
                options, data["record"])
        elif data["format"] == FIRST_FORMAT:
            self._deformer = deformers.Mos(deformers.load_mos(data["record"]), 0)
        else:
            self._deformer = deformers.Mos(load_figure(), int(data["part"]))
            self._to_input = numpy.identity(4)

    def read_pose(self, item: bpy.types.Object, driver: bpy.types.Object,
                  known: KnownMotions) -> Floats:
        """From evaluated objects. The meshes of a figure share what is `known`."""
        return self._read_cage(driver) if self.is_wrap else self._read_palette(item, driver, known)

    def _read_cage(self, cage: bpy.types.Object) -> Floats:
        with meshes.evaluated_mesh(cage) as mesh:
            positions = meshes.positions_of(mesh)
        if len(positions) != len(self._data["positions"]):
            raise DeformError(f"The cage '{cage.name}' has {len(positions)} vertices, but was "
                              f"bound with {len(self._data['positions'])}: bind again")
        return meshes.transformed(self._data["cage_space"], positions)

    def _read_palette(self, item: bpy.types.Object, armature: bpy.types.Object,
                      known: KnownMotions) -> Floats:
        names, rests = self._data["bones"], self._data["rests"]
        key = armature, names.tobytes() + rests.tobytes()
        if key not in known:
            bones = armatures.find_bones(armature, names.tolist(), rests)
            known[key] = armatures.motions_of(armature)[bones], armatures.bulges_of(armature)[bones]
        motions, bulges = known[key]
        # Like the Armature modifier, from where the two objects are now.
        to_space = self._space @ meshes.between(armature, item)
        from_space: Matrices = numpy.linalg.inv(to_space)
        palette = column_major(to_space @ motions @ from_space).reshape(-1, 16)
        rows = numpy.column_stack([palette, bulges])
        # The first format may have a second joint at each bone's tail.
        return numpy.concatenate([rows, rows]) if self._data.get("uses_tails") else rows

    def positions(self, pose: Floats) -> list[Floats]:
        """Where the vertices go, if they arrive as they were bound."""
        self._deformer.pose(pose)
        return [meshes.transformed(self._to_mesh, self._deformer.evaluate())]

    def frames(self, pose: Floats) -> list[Floats]:
        """Each vertex's motion, wherever it arrives: an origin and three axes. Both methods are
        affine in that position, so four evaluations tell all."""
        self._deformer.pose(pose)
        probes = numpy.vstack([numpy.zeros(3), self._reach * self._to_input[:3, :3].T])
        origin, *ends = (
            meshes.transformed(self._to_mesh, self._deformer.evaluate(
                numpy.tile(probe, (self._deformer.vertex_count, 1))))
            for probe in probes.astype(numpy.float32))
        return [origin, *((end - origin) / numpy.float32(self._reach) for end in ends)]
