#include "warp/rigidity.h"

/* The stiffness of a wholly rigid cell, where skin has 1, is 2 over this. */
#define COMPLIANCE 0.01f

static float read_value(const void *value, deform_format format) {
    if (format != DEFORM_FORMAT_F32) {
        return (float)dfm_read_index(value, format, 0) /
               (format == DEFORM_FORMAT_U8 ? 255.0f : 65535.0f);
    }
    float number;
    memcpy(&number, value, sizeof number);
    return number;
}

static deform_view values_of(const deform_rigidity *map, uint32_t face) {
    return map->face_grids ? (deform_view){map->face_grids[face], dfm_format_size(map->format)}
                           : map->image;
}

static deform_status check_values(const deform_rigidity *map, uint32_t face, deform_error *error) {
    const deform_view values = values_of(map, face);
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

deform_status dfm_read_rigidity(const deform_warp *warp, const deform_rigidity *given,
                                const uint32_t *faces, uint32_t face_count,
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
        for (uint32_t k = 0, last = 0; k < face_count; k++) {
            const uint32_t face = faces ? faces[k] : k;
            if (k == 0 || rigidity->face_grids[face] != rigidity->face_grids[last]) {
                DFM_TRY(check_values(rigidity, last = face, error));
            }
        }
        return DEFORM_OK;
    }
    const uint32_t uv_count = rigidity->has_corner_uvs ? warp->corner_count : warp->vertex_count;
    DFM_TRY(dfm_require_array(rigidity->uvs.data, uv_count, "rigidity.uvs.data", error));
    DFM_TRY(dfm_resolve_finite(&rigidity->uvs, 2, uv_count, "rigidity.uvs", error));
    DFM_TRY(dfm_resolve_view(&rigidity->image, dfm_format_size(rigidity->format),
                             rigidity->width * rigidity->height, "rigidity.image", error));
    return check_values(rigidity, 0, error);
}

/* A quad's part of a map. */
typedef struct patch {
    const deform_rigidity *map;
    deform_view values;
    double uvs[4][2];
} patch;

static patch find_patch(const deform_rigidity *map, uint32_t face, const uint32_t corners[4],
                        const uint32_t vertices[4]) {
    patch self = {map, values_of(map, face), {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
    for (int k = 0; !map->face_grids && k < 4; k++) {
        float uv[2];
        memcpy(uv, dfm_view_at(map->uvs, map->has_corner_uvs ? corners[k] : vertices[k]),
               sizeof uv);
        self.uvs[k][0] = (double)uv[0];
        self.uvs[k][1] = (double)uv[1];
    }
    return self;
}

/* In texels from the first one's centre. */
static double find_texel(const deform_rigidity *map, double place, uint32_t size) {
    if (map->face_grids) {
        return place * (size - 1);
    }
    const double wrapped = place < 0 || place > 1 ? place - floor(place) : place;
    return dfm_min(dfm_max(wrapped * size - 0.5, 0), size - 1);
}

static float sample(const patch *self, double u, double v) {
    const deform_rigidity *map = self->map;
    const double x = find_texel(map, u, map->width);
    const double y = find_texel(map, v, map->height);
    const uint32_t left = (uint32_t)x;
    const uint32_t low = (uint32_t)y;
    const float shares[2] = {(float)(x - left), (float)(y - low)};
    float rows[2];
    for (uint32_t k = 0; k < 2; k++) {
        const size_t at = (size_t)(low + (k && shares[1] > 0)) * map->width + left;
        const float first = read_value(dfm_view_at(self->values, at), map->format);
        const float next = read_value(dfm_view_at(self->values, at + (shares[0] > 0)), map->format);
        rows[k] = first + (next - first) * shares[0];
    }
    return rows[0] + (rows[1] - rows[0]) * shares[1];
}

static void sample_row(const patch *self, const uint32_t grid[2], uint32_t j, float *row) {
    const double v = (double)j / (grid[1] - 1);
    double start[2];
    double step[2];
    for (int k = 0; k < 2; k++) {
        start[k] = self->uvs[0][k] + (self->uvs[3][k] - self->uvs[0][k]) * v;
        step[k] =
            (self->uvs[1][k] + (self->uvs[2][k] - self->uvs[1][k]) * v - start[k]) / (grid[0] - 1);
    }
    for (uint32_t i = 0; i < grid[0]; i++) {
        row[i] =
            self->values.data ? sample(self, start[0] + step[0] * i, start[1] + step[1] * i) : 0;
    }
}

bool dfm_is_face_rigid(const deform_warp *warp, const deform_rigidity *rigidity,
                       const dfm_polygons *mesh, uint32_t face, float threshold) {
    const uint32_t first = mesh->face_offsets[face];
    const uint32_t last = mesh->face_offsets[face + 1] - 1;
    /* Any polygon is a fan of quads, of which the last may be a triangle. */
    for (uint32_t c = first + 1; c < last; c += 2) {
        const uint32_t corners[4] = {first, c, c + 1, c + 2 < last ? c + 2 : last};
        const uint32_t vertices[4] = {mesh->corners[first], mesh->corners[c], mesh->corners[c + 1],
                                      mesh->corners[corners[3]]};
        const patch part = find_patch(rigidity, face, corners, vertices);
        for (uint32_t j = 0; part.values.data && j < warp->grid[1]; j++) {
            float row[DEFORM_MAX_WARP_GRID];
            sample_row(&part, warp->grid, j, row);
            for (uint32_t i = 0; i < warp->grid[0]; i++) {
                if (row[i] > threshold) {
                    return true;
                }
            }
        }
    }
    return false;
}

static void store_cells(dfm_warp_face *face, uint32_t j, const float *below, const float *above,
                        uint32_t count, float *cells) {
    for (uint32_t i = 0; i < count; i++) {
        const float rigid = 0.25f * (below[i] + below[i + 1] + above[i] + above[i + 1]);
        face->has_new_rigidity = face->has_new_rigidity || cells[i] != rigid;
        cells[i] = rigid;
        if (rigid > 0) {
            const bool is_first = face->rigid_to[1] == 0;
            face->rigid_from[0] = is_first || i < face->rigid_from[0] ? i : face->rigid_from[0];
            face->rigid_from[1] = is_first ? j : face->rigid_from[1];
            face->rigid_to[0] = i >= face->rigid_to[0] ? i + 1 : face->rigid_to[0];
            face->rigid_to[1] = j + 1;
        }
    }
}

static void sample_face(const deform_warp *warp, const deform_rigidity *rigidity, uint32_t slot) {
    dfm_warp_face *face = &warp->faces[slot];
    const uint32_t first = face->first_corner;
    const patch part =
        find_patch(rigidity, warp->face_ids[slot],
                   (uint32_t[]){first, first + 1, first + 2, first + 3}, face->vertices);
    const uint32_t width = warp->grid[0] - 1;
    float rows[2][DEFORM_MAX_WARP_GRID] = {{0}};
    /* Skin is stiffer across the long side of a cell, so rigid cells must be too. */
    const float aspect = (float)width / (float)(warp->grid[1] - 1);
    const float compliance = COMPLIANCE * fminf(aspect, 1 / aspect);
    float sum = 0;
    memset(face->rigid_from, 0, sizeof face->rigid_from);
    memset(face->rigid_to, 0, sizeof face->rigid_to);
    for (uint32_t j = 0; j < warp->grid[1]; j++) {
        float *row = rows[j % 2];
        sample_row(&part, warp->grid, j, row);
        for (uint32_t i = 0; i <= width; i++) {
            sum += row[i];
            /* A lone spot of stiffness k among skin keeps about 2 / (k + 2) of its strain. */
            row[i] = 2 * row[i] / (1 - row[i] + compliance);
        }
        if (j > 0) {
            store_cells(face, j - 1, rows[(j - 1) % 2], row, width,
                        dfm_stored_rigid(warp, slot) + (size_t)(j - 1) * width);
        }
    }
    face->mean_rigidity = sum / (float)dfm_warp_points(warp);
}

void dfm_sample_rigidity(const deform_warp *warp, const deform_rigidity *rigidity) {
    for (uint32_t slot = 0; slot < warp->face_count; slot++) {
        sample_face(warp, rigidity, slot);
    }
}

deform_status deform_warp_set_rigidity(deform_warp *warp, const deform_rigidity *rigidity,
                                       deform_error *error) {
    deform_rigidity own;
    DFM_TRY(dfm_require(warp, "warp", error));
    DFM_TRY(dfm_read_rigidity(warp, rigidity, warp->face_ids, warp->face_count, &own, error));
    dfm_sample_rigidity(warp, &own);
    return DEFORM_OK;
}
