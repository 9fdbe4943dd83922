/* Creating a warp, and reading it. */
#include "warp/grid/rigidity.h"
#include "warp/uv/state.h"

enum { DEFAULT_GRID = 33, DEFAULT_TASKS = 8, MAX_TASKS = 1024 };

static deform_status read_settings(const deform_warp_desc *desc, deform_warp *warp,
                                   deform_error *error) {
    for (int axis = 0; axis < 2; axis++) {
        const uint32_t points = warp->grid[axis] =
            desc->grid[axis] ? desc->grid[axis] : DEFAULT_GRID;
        DFM_TRY(dfm_check_limit(points, DEFORM_MAX_WARP_GRID, axis ? "grid[1]" : "grid[0]", error));
        if (points < 3 || ((points - 1) & (points - 2)) != 0) {
            return DFM_INVALID(error, "grid[%d]: %u is not 3, 5, 9, 17, 33, 65, 129 or 257", axis,
                               points);
        }
    }
    DFM_TRY(dfm_check_between(desc->threshold, 0, 1, "threshold", error));
    DFM_TRY(dfm_check_between(desc->turn, 0, 1, "turn", error));
    DFM_TRY(dfm_check_between(desc->damping, 0, 1, "damping", error));
    DFM_TRY(dfm_check_limit(desc->max_tasks, MAX_TASKS, "max_tasks", error));
    DFM_TRY(dfm_check_limit(desc->face_count, DEFORM_MAX_VERTICES, "face_count", error));
    const uint32_t longest = warp->grid[warp->grid[1] > warp->grid[0]];
    /* Without levels, news crosses the grid as a wave, which must last that long. */
    const float usual = desc->is_flat ? fminf(13 / (float)longest, 0.7f) : 0.7f;
    warp->inertia = 1 - (desc->damping > 0 ? desc->damping : usual);
    warp->turn = desc->turn > 0 ? desc->turn : 0.25f;
    warp->task_count = desc->max_tasks > 0 ? desc->max_tasks : DEFAULT_TASKS;
    return dfm_choose_kernels(desc->backend, &warp->kernels, error);
}

static deform_status choose_faces(const deform_warp_desc *desc, const deform_warp *warp,
                                  const dfm_polygons *mesh, deform_rigidity *rigidity,
                                  bool *is_chosen, deform_error *error) {
    DFM_TRY(dfm_check_indices(desc->faces, desc->face_count, mesh->face_count, "faces", "faces",
                              error));
    for (uint32_t k = 0; k < desc->face_count; k++) {
        is_chosen[desc->faces[k]] = true;
    }
    const dfm_map_use use =
        dfm_use_of(warp, desc->faces, desc->faces ? desc->face_count : mesh->face_count);
    DFM_TRY(dfm_read_rigidity(desc->rigidity, use, rigidity, error));
    if (desc->uv_warp && desc->uv_warp->face_count != mesh->face_count) {
        return DFM_INVALID(error, "uv_warp: it has %u faces, but the mesh has %u",
                           desc->uv_warp->face_count, mesh->face_count);
    }
    for (uint32_t f = 0; !desc->faces && f < mesh->face_count; f++) {
        is_chosen[f] = (desc->uv_warp && desc->uv_warp->is_face_moving[f]) ||
                       dfm_is_face_rigid(warp, rigidity, mesh, f, desc->threshold);
    }
    return DEFORM_OK;
}

static bool takes_grid(const deform_warp_desc *desc, const dfm_polygons *mesh, uint32_t face) {
    const uint32_t size = mesh->face_offsets[face + 1] - mesh->face_offsets[face];
    return size == 4 || (size == 3 && desc->warps_triangles);
}

static bool allocate(deform_warp *warp, bool is_flat, dfm_pool *pool) {
    const size_t count = warp->face_count;
    const size_t points = dfm_warp_points(warp);
    warp->task_count = warp->task_count < count ? warp->task_count : warp->face_count;
    warp->face_ids = DFM_NEW(pool, uint32_t, count);
    warp->skipped = DFM_NEW(pool, uint32_t, warp->skipped_count);
    warp->faces = DFM_NEW(pool, dfm_warp_face, count);
    warp->links = DFM_NEW(pool, int32_t, DFM_SIDES * count);
    warp->shifts = DFM_NEW(pool, float, 2 * points * count + DFM_ROW_PADDING);
    warp->rigid = DFM_NEW(pool, float, count *(warp->grid[0] - 1) * (warp->grid[1] - 1));
    warp->order = DFM_NEW(pool, uint32_t, count);
    warp->spare = DFM_NEW(pool, uint32_t, count);
    warp->workspaces = DFM_NEW(pool, dfm_levels, warp->task_count);
    bool has_all = warp->face_ids && warp->skipped && warp->faces && warp->links && warp->shifts &&
                   warp->rigid && warp->order && warp->spare && warp->workspaces;
    for (uint32_t task = 0; has_all && task < warp->task_count; task++) {
        has_all =
            dfm_levels_create(&warp->workspaces[task], warp->kernels, warp->grid, is_flat, pool);
    }
    return has_all;
}

static void list_faces(const deform_warp_desc *desc, const deform_warp *warp,
                       const dfm_polygons *mesh, const deform_rigidity *rigidity,
                       const bool *is_chosen) {
    for (uint32_t f = 0, slot = 0, skipped = 0; f < mesh->face_count; f++) {
        if (is_chosen[f] && !takes_grid(desc, mesh, f)) {
            warp->skipped[skipped++] = f;
        } else if (is_chosen[f]) {
            dfm_warp_face *face = &warp->faces[slot];
            const uint32_t last = mesh->face_offsets[f + 1] - 1;
            for (uint32_t k = 0; k < 4; k++) {
                face->corners[k] = k < 3 ? mesh->face_offsets[f] + k : last;
                face->vertices[k] = mesh->corners[face->corners[k]];
                face->rest_corners[k] = mesh->positions[face->vertices[k]];
            }
            if (warp->has_uvs) {
                dfm_read_face_uvs(rigidity, face, face->rest_uvs);
            }
            face->unit = dfm_quad_unit(face->rest_corners);
            face->solved = face->rest = dfm_shape_of(face->rest_corners, face->unit);
            warp->face_ids[slot++] = f;
        }
    }
}

static deform_status build(const deform_warp_desc *desc, dfm_builder *builder, deform_warp **result,
                           deform_error *error) {
    deform_warp made = {0};
    dfm_polygons mesh;
    deform_rigidity rigidity;
    DFM_TRY(read_settings(desc, &made, error));
    DFM_TRY(dfm_read_polygons(&desc->mesh, "mesh", &builder->scratch, &mesh, error));
    made.vertex_count = mesh.vertex_count;
    made.mesh_face_count = mesh.face_count;
    made.corner_count = mesh.face_offsets[mesh.face_count];
    bool *is_chosen = DFM_NEW(&builder->scratch, bool, mesh.face_count);
    if (!is_chosen) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(choose_faces(desc, &made, &mesh, &rigidity, is_chosen, error));
    for (uint32_t f = 0; f < mesh.face_count; f++) {
        made.face_count += is_chosen[f] && takes_grid(desc, &mesh, f);
        made.skipped_count += is_chosen[f] && !takes_grid(desc, &mesh, f);
    }
    DFM_TRY(dfm_check_limit((uint64_t)made.face_count * dfm_warp_points(&made), DEFORM_MAX_ENTRIES,
                            "grid: points in all chosen faces", error));
    deform_warp *warp = DFM_NEW(&builder->kept, deform_warp, 1);
    if (!warp || !allocate(&made, desc->is_flat, &builder->kept)) {
        return DFM_NO_MEMORY(error);
    }
    made.has_uvs = !rigidity.face_grids;
    list_faces(desc, &made, &mesh, &rigidity, is_chosen);
    DFM_TRY(dfm_link_quads(&mesh, made.face_ids, made.face_count, &builder->scratch, made.links,
                           error));
    dfm_sample_rigidity(&made, &rigidity);
    made.memory = builder->kept;
    *warp = made;
    *result = warp;
    return DEFORM_OK;
}

deform_status deform_warp_create(const deform_warp_desc *desc, deform_warp **warp,
                                 deform_error *error) {
    deform_warp_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_require(warp, "warp", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, warp, error));
}

void deform_warp_destroy(deform_warp *warp) {
    if (warp) {
        dfm_pool_release(&warp->memory);
    }
}

deform_status deform_warp_get_points(const deform_warp *warp, uint32_t face, deform_buffer points,
                                     deform_error *error) {
    DFM_TRY(dfm_require(warp, "warp", error));
    DFM_TRY(dfm_check_face(face, warp->mesh_face_count, error));
    DFM_TRY(dfm_require(points.data, "points.data", error));
    const size_t count = dfm_warp_points(warp);
    DFM_TRY(dfm_resolve_buffer(&points, 2 * sizeof(float), (uint32_t)count, "points", error));
    const uint32_t slot = dfm_find_slot(warp->face_ids, warp->face_count, face);
    const float *shifts = slot == DFM_NONE ? NULL : dfm_stored_level(warp, slot).shift[0];
    const float cell[2] = {1 / (float)(warp->grid[0] - 1), 1 / (float)(warp->grid[1] - 1)};
    for (uint32_t j = 0, at = 0; j < warp->grid[1]; j++) {
        for (uint32_t i = 0; i < warp->grid[0]; i++, at++) {
            const float place[2] = {(float)i * cell[0] + (shifts ? shifts[at] : 0),
                                    (float)j * cell[1] + (shifts ? shifts[count + at] : 0)};
            memcpy(dfm_buffer_at(points, at), place, sizeof place);
        }
    }
    return DEFORM_OK;
}

deform_status deform_warp_get_info(const deform_warp *warp, deform_warp_info *info,
                                   deform_error *error) {
    DFM_TRY(dfm_require(warp, "warp", error));
    deform_warp_info values = {.grid = {warp->grid[0], warp->grid[1]},
                               .face_count = warp->face_count,
                               .skipped_count = warp->skipped_count,
                               .faces = warp->face_ids,
                               .skipped = warp->skipped,
                               .solved_count = warp->solved_count,
                               .backend = warp->kernels->backend,
                               .memory_size = warp->memory.bytes};
    for (uint32_t slot = 0; slot < warp->face_count; slot++) {
        values.iteration_count += warp->faces[slot].iterations;
        values.residual = fmaxf(values.residual, warp->faces[slot].residual);
    }
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
