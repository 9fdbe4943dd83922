#include "warp/grid/rigidity.h"

/* A quad's part of a map. */
typedef struct patch {
    const deform_rigidity *map;
    deform_view values;
    double uvs[4][2];
} patch;

static patch find_patch(const deform_rigidity *map, uint32_t face, const uint32_t corners[4],
                        const uint32_t vertices[4]) {
    patch self = {map, dfm_map_values(map, face), {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
    for (int k = 0; !map->face_grids && k < 4; k++) {
        float uv[2];
        memcpy(uv, dfm_view_at(map->uvs, map->has_corner_uvs ? corners[k] : vertices[k]),
               sizeof uv);
        self.uvs[k][0] = (double)uv[0];
        self.uvs[k][1] = (double)uv[1];
    }
    return self;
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
        row[i] = self->values.data ? dfm_sample_map(self->map, self->values, start[0] + step[0] * i,
                                                    start[1] + step[1] * i)
                                   : 0;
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
    const patch part = find_patch(rigidity, warp->face_ids[slot], face->corners, face->vertices);
    const uint32_t width = warp->grid[0] - 1;
    float rows[2][DEFORM_MAX_WARP_GRID] = {{0}};
    /* Skin is stiffer across the long side of a cell, so rigid cells must be too. */
    const float aspect = (float)width / (float)(warp->grid[1] - 1);
    const float compliance = DFM_RIGID_COMPLIANCE * fminf(aspect, 1 / aspect);
    float sum = 0;
    memset(face->rigid_from, 0, sizeof face->rigid_from);
    memset(face->rigid_to, 0, sizeof face->rigid_to);
    for (uint32_t j = 0; j < warp->grid[1]; j++) {
        float *row = rows[j % 2];
        sample_row(&part, warp->grid, j, row);
        for (uint32_t i = 0; i <= width; i++) {
            sum += row[i];
            row[i] = dfm_stiffness_of(row[i], compliance);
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
    DFM_TRY(dfm_read_rigidity(rigidity, dfm_use_of(warp, warp->face_ids, warp->face_count), &own,
                              error));
    dfm_sample_rigidity(warp, &own);
    return DEFORM_OK;
}
