"""The operator that writes the texture warp's corrected UVs to a layer."""

import ctypes

import bpy
import numpy

from . import abi, library, meshes, operators, stack
from .library import DeformError, Floats, Handle, borrow, call, view

# Past this share of detail smaller than a face, UVs alone leave much of the strain.
MOST_FINE_SHARE = 0.1


def _rigidity_values(name: str) -> Floats:
    """By row from v = 0: the brightest channel times the alpha."""
    image = bpy.data.images.get(name)
    if not image or not image.size[0]:
        raise DeformError(f"Choose a rigidity image: '{name}' has no pixels")
    pixels = numpy.empty((image.size[1], image.size[0], image.channels), numpy.float32)
    image.pixels.foreach_get(pixels.reshape(-1))
    alpha = pixels[..., 3] if image.channels == 4 else 1
    values: Floats = numpy.clip(pixels[..., :3].max(axis=2) * alpha, 0, 1)
    return values


def _posed_positions(item: bpy.types.Object) -> Floats:
    """Of the mesh's own vertices, so without modifiers that add or remove some."""
    muted = [modifier for modifier in item.modifiers if stack.generators([modifier], False)]
    try:
        for modifier in muted:
            modifier.show_viewport = False
        posed = meshes.positions_of(
            item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data)
    finally:
        for modifier in muted:
            modifier.show_viewport = True
    if len(posed) != len(item.data.vertices):
        raise DeformError(f"The nodes of '{item.name}' change its number of vertices")
    return posed


def _source_uvs(mesh: bpy.types.Mesh, target: str) -> Floats:
    for layer in (mesh.uv_layers.active, *mesh.uv_layers):
        if layer and layer.name != target:
            return meshes.read_array(layer.data, "uv", numpy.float32, 2)
    raise DeformError(f"'{mesh.name}' has no UV layer to correct")


class WarpTexture(operators.Operator):
    """Write UVs in which the rigid parts of the texture keep their shape in this pose"""

    bl_idname = "libdeform.warp_texture"
    bl_label = "Warp Texture"
    __annotations__ = {
        "image": bpy.props.StringProperty(
            name="Rigidity", description="On the active UVs: white is rigid, black stretches"),
        "layer": bpy.props.StringProperty(
            name="UV Layer", default="Warped", description="Is made, or written again"),
    }

    def invoke(self, context: bpy.types.Context, event: object) -> set[str]:
        result: set[str] = context.window_manager.invoke_props_dialog(self)
        return result

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop_search(self, "image", bpy.data, "images")
        self.layout.prop(self, "layer")

    def run(self, context: bpy.types.Context) -> str:
        item = context.active_object
        if not library.has_warp():
            raise DeformError("This libdeform was built without the texture warp")
        if not item or item.type != "MESH":
            raise DeformError("Select the mesh to correct")
        operators.check_editable(item, True)
        mesh, order = item.data, meshes.loop_order(item.data)
        values, uvs = _rigidity_values(self.image), _source_uvs(mesh, self.layer)
        corners = uvs[order]
        materials = meshes.read_array(mesh.polygons, "material_index", numpy.int32)
        rigidity = abi.deform_rigidity(width=values.shape[1], height=values.shape[0],
                                       has_corner_uvs=True, image=view(values), uvs=view(corners))
        warp = Handle("deform_uv_warp_create", abi.deform_uv_warp_desc(
            mesh=meshes.polygons_of(mesh).describe(), rigidity=ctypes.pointer(rigidity),
            face_groups=borrow(materials)), kind="uv_warp")
        info = abi.deform_uv_warp_info()
        call("deform_uv_warp_get_info", warp, info)
        if not info.moving_count:
            raise DeformError(f"'{self.image}' makes nothing of '{item.name}' rigid")
        call("deform_uv_warp_solve", warp, abi.deform_warp_solve_job(
            positions=view(_posed_positions(item)), scheduler=operators.scheduler(context)))
        call("deform_uv_warp_get_uvs", warp, abi.deform_buffer(borrow(corners)))
        uvs[order] = corners

        layer = mesh.uv_layers.get(self.layer) or mesh.uv_layers.new(name=self.layer)
        if not layer:
            raise DeformError(f"'{mesh.name}' has no room for another UV layer")
        layer.data.foreach_set("uv", uvs.reshape(-1))
        layer.active_render = True
        mesh.update()
        advice = (f". {info.fine_share:.0%} of the detail is smaller than a face: subdivide there"
                  if info.fine_share > MOST_FINE_SHARE else "")
        return f"Wrote the corrected UVs to '{layer.name}'{advice}"
