#include "warp/map.h"

#include "geometry/math/vec3.h"

static float read_value(const void *value, deform_format format) {
    if (format != DEFORM_FORMAT_F32) {
        return (float)dfm_read_index(value, format, 0) /
               (format == DEFORM_FORMAT_U8 ? 255.0f : 65535.0f);
    }
    float number;
    memcpy(&number, value, sizeof number);
    return number;
}

static deform_status check_values(const deform_rigidity *map, uint32_t face, deform_error *error) {
    const deform_view values = dfm_map_values(map, face);
    const bool may_be_wrong = values.data && map->format == DEFORM_FORMAT_F32;
    for (uint32_t k = 0; may_be_wrong && k < map->width * map->height; k++) {
        const double value = (double)read_value(dfm_view_at(values, k), map->format);
        if (!(value >= 0 && value <= 1)) {
            return map->face_grids
                       ? DFM_INVALID(error, "rigidity.face_grids[%u][%u]: %g is not from 0 to 1",
                                     face, k, value)
                       : DFM_INVALID(error, "rigidity.image[%u]: %g is not from 0 to 1", k, value);
        }
    }
    return DEFORM_OK;
}

deform_status dfm_read_rigidity(const deform_rigidity *given, dfm_map_use use,
                                deform_rigidity *rigidity, deform_error *error) {
    DFM_TRY(dfm_read_struct(rigidity, sizeof *rigidity, given, "rigidity", error));
    DFM_TRY(dfm_resolve_weight_format(&rigidity->format, "rigidity.format", error));
    DFM_TRY(dfm_check_limit(rigidity->width, DEFORM_MAX_RIGIDITY_SIZE, "rigidity.width", error));
    DFM_TRY(dfm_check_limit(rigidity->height, DEFORM_MAX_RIGIDITY_SIZE, "rigidity.height", error));
    if (rigidity->width == 0 || rigidity->height == 0) {
        return DFM_INVALID(error, "rigidity.width: %u by %u has no texel", rigidity->width,
                           rigidity->height);
    }
    if (!rigidity->image.data == !rigidity->face_grids) {
        return DFM_INVALID(error, "rigidity.image: set either it or face_grids");
    }
    if (rigidity->face_grids) {
        for (uint32_t k = 0, last = 0; k < use.face_count; k++) {
            const uint32_t face = use.faces ? use.faces[k] : k;
            if (k == 0 || rigidity->face_grids[face] != rigidity->face_grids[last]) {
                DFM_TRY(check_values(rigidity, face, error));
                last = face;
            }
        }
        return DEFORM_OK;
    }
    const uint32_t uv_count = rigidity->has_corner_uvs ? use.corner_count : use.vertex_count;
    DFM_TRY(dfm_require_array(rigidity->uvs.data, uv_count, "rigidity.uvs.data", error));
    DFM_TRY(dfm_resolve_finite(&rigidity->uvs, 2, uv_count, "rigidity.uvs", error));
    DFM_TRY(dfm_resolve_view(&rigidity->image, dfm_format_size(rigidity->format),
                             rigidity->width * rigidity->height, "rigidity.image", error));
    return check_values(rigidity, 0, error);
}

/* In texels from the first one's centre. */
static double find_texel(const deform_rigidity *map, double place, uint32_t size) {
    if (map->face_grids) {
        return place * (size - 1);
    }
    const double wrapped = place < 0 || place > 1 ? place - floor(place) : place;
    return dfm_min(dfm_max(wrapped * size - 0.5, 0), size - 1);
}

float dfm_sample_map(const deform_rigidity *map, deform_view values, double u, double v) {
    const double x = find_texel(map, u, map->width);
    const double y = find_texel(map, v, map->height);
    const uint32_t left = (uint32_t)x;
    const uint32_t low = (uint32_t)y;
    const float shares[2] = {(float)(x - left), (float)(y - low)};
    float rows[2];
    for (uint32_t k = 0; k < 2; k++) {
        const size_t at = (size_t)(low + (k && shares[1] > 0)) * map->width + left;
        const float first = read_value(dfm_view_at(values, at), map->format);
        const float next = read_value(dfm_view_at(values, at + (shares[0] > 0)), map->format);
        rows[k] = first + (next - first) * shares[0];
    }
    return rows[0] + (rows[1] - rows[0]) * shares[1];
}
