/* The grid after the UV warp. A face's rest shape becomes that of the texels which it now shows. */
#include "warp/grid/rigidity.h"

/* UVs that make a face's squared size this many times greater or less are no UV warp's. */
#define MOST_SLID_RATIO 1e3

/* The mean of a quad's two sides along u, and likewise along v. */
static void find_mean_sides(const dfm_vec3 corners[4], dfm_vec3 sides[2]) {
    sides[0] = dfm_lerp(dfm_sub(corners[1], corners[0]), dfm_sub(corners[2], corners[3]), 0.5);
    sides[1] = dfm_lerp(dfm_sub(corners[3], corners[0]), dfm_sub(corners[2], corners[1]), 0.5);
}

/* Moves each rest corner along the face, as far as its UV has slid. */
static dfm_quad_shape find_slid_shape(const dfm_warp_face *face, float uvs[4][2]) {
    dfm_vec3 rest_uvs[4];
    dfm_vec3 corners[4];
    dfm_vec3 uv_sides[2];
    dfm_vec3 sides[2];
    for (int k = 0; k < 4; k++) {
        rest_uvs[k] = (dfm_vec3){(double)face->rest_uvs[k][0], (double)face->rest_uvs[k][1], 0};
    }
    find_mean_sides(rest_uvs, uv_sides);
    find_mean_sides(face->rest_corners, sides);
    const double uv_area = dfm_cross(uv_sides[0], uv_sides[1]).z;
    const double per_area = uv_area != 0 ? 1 / uv_area : 0;
    for (int k = 0; k < 4; k++) {
        const dfm_vec3 slide =
            dfm_sub((dfm_vec3){(double)uvs[k][0], (double)uvs[k][1], 0}, rest_uvs[k]);
        const dfm_vec3 along_u = dfm_scale(sides[0], dfm_cross(slide, uv_sides[1]).z * per_area);
        const dfm_vec3 along_v = dfm_scale(sides[1], dfm_cross(uv_sides[0], slide).z * per_area);
        corners[k] = dfm_add(face->rest_corners[k], dfm_add(along_u, along_v));
    }
    const double unit = dfm_quad_unit(corners);
    const bool is_sound =
        unit < MOST_SLID_RATIO * face->unit && face->unit < MOST_SLID_RATIO * unit;
    return dfm_shape_of(is_sound ? corners : face->rest_corners, face->unit);
}

deform_status deform_warp_follow_uvs(deform_warp *warp, const deform_rigidity *rigidity,
                                     deform_error *error) {
    deform_rigidity own;
    DFM_TRY(dfm_require(warp, "warp", error));
    DFM_TRY(dfm_read_rigidity(rigidity, dfm_use_of(warp, NULL, 0), &own, error));
    if (own.face_grids || !warp->has_uvs) {
        return DFM_INVALID(error, "%s: it has face_grids, and so no UVs to follow",
                           own.face_grids ? "rigidity" : "warp");
    }
    for (uint32_t slot = 0; slot < warp->face_count; slot++) {
        dfm_warp_face *face = &warp->faces[slot];
        float uvs[4][2];
        dfm_read_face_uvs(&own, face, uvs);
        const dfm_quad_shape slid = find_slid_shape(face, uvs);
        face->has_new_rigidity = face->has_new_rigidity || !dfm_is_same_shape(&face->rest, &slid);
        face->rest = slid;
    }
    dfm_sample_rigidity(warp, &own);
    return DEFORM_OK;
}
