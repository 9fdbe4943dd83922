/* Creating a UV warp, and reading it. */
#include "warp/uv/output.h"
#include "warp/uv/seams.h"
#include "warp/uv/state.h"

static bool list_moving_uvs(const dfm_atlas *atlas, const dfm_uv_place *places,
                            dfm_builder *builder, deform_uv_warp *warp) {
    uint32_t *firsts = DFM_NEW(&builder->scratch, uint32_t, warp->patches.count);
    uint32_t *keys = DFM_NEW(&builder->scratch, uint32_t, atlas->uv_count);
    warp->is_face_moving = DFM_NEW(&builder->kept, bool, warp->face_count);
    if (!firsts || !keys || !warp->is_face_moving) {
        return false;
    }
    for (uint32_t p = 0; p < warp->patches.count; p++) {
        firsts[p] = warp->patches.at[p].node_count;
    }
    const uint32_t node_count = dfm_counts_to_starts(firsts, warp->patches.count);
    for (uint32_t k = 0; k < atlas->uv_count; k++) {
        const uint32_t node = atlas->node_of_uv[k];
        const bool moves = node != DFM_NONE && places[node].patch != DFM_NONE;
        keys[k] = moves ? firsts[places[node].patch] + places[node].node : DFM_NONE;
    }
    for (size_t corner = 0; corner < 3 * (size_t)atlas->drawn_count; corner++) {
        const dfm_atlas_triangle *triangle = &atlas->triangles[corner / 3];
        if (places[triangle->nodes[corner % 3]].patch != DFM_NONE) {
            warp->is_face_moving[triangle->face] = true;
        }
    }
    return dfm_lists_by_key(&warp->uvs_of_node, node_count, keys, atlas->uv_count, &builder->kept);
}

static bool bind_atlas(const deform_uv_warp_desc *desc, const deform_rigidity *map,
                       const dfm_atlas *atlas, dfm_builder *builder, deform_uv_warp *warp) {
    dfm_pool *scratch = &builder->scratch;
    dfm_detail detail;
    dfm_uv_place *places = DFM_NEW(scratch, dfm_uv_place, atlas->node_count);
    warp->uv_count = atlas->uv_count;
    warp->rest_uvs = DFM_NEW(&builder->kept, float, 2 * (size_t)atlas->uv_count);
    if (!places || !warp->rest_uvs || !dfm_find_seams(atlas, desc->face_groups, scratch) ||
        !dfm_find_detail(atlas, map, desc->threshold, desc->leaves_fine_detail, scratch, &detail) ||
        !dfm_cut_patches(atlas, &detail, warp->kernels->lanes, builder, &warp->patches, places)) {
        return false;
    }
    warp->fine_share = detail.fine_share;
    for (size_t k = 0; k < atlas->uv_count; k++) {
        memcpy(warp->rest_uvs + 2 * k, dfm_view_at(map->uvs, k), 2 * sizeof(float));
    }
    return list_moving_uvs(atlas, places, builder, warp);
}

static bool add_own_instance(deform_uv_warp *warp, dfm_pool *pool) {
    warp->state = DFM_NEW(pool, char, warp->patches.state_size);
    warp->work = DFM_NEW(pool, char, warp->patches.work_size);
    for (uint32_t p = 0; warp->state && p < warp->patches.count; p++) {
        const dfm_uv_instance instance =
            dfm_uv_instance_of(&warp->patches.at[p], warp->state, NULL);
        dfm_uv_put_to_rest(&instance);
    }
    return warp->state && warp->work;
}

static deform_status build_uv_warp(const deform_uv_warp_desc *desc, bool is_shared,
                                   dfm_builder *builder, deform_uv_warp **result,
                                   deform_error *error) {
    deform_uv_warp made = {0};
    dfm_polygons mesh;
    deform_rigidity map;
    dfm_atlas atlas;
    DFM_TRY(dfm_check_between(desc->threshold, 0, 1, "threshold", error));
    DFM_TRY(dfm_choose_kernels(desc->backend, &made.kernels, error));
    DFM_TRY(dfm_read_polygons(&desc->mesh, "mesh", &builder->scratch, &mesh, error));
    const dfm_map_use use = {mesh.vertex_count, mesh.face_offsets[mesh.face_count], 0, NULL};
    DFM_TRY(dfm_read_rigidity(desc->rigidity, use, &map, error));
    if (map.face_grids) {
        return DFM_INVALID(error, "rigidity.face_grids: a UV warp needs an image and uvs");
    }
    DFM_TRY(dfm_make_atlas(&mesh, &map, &builder->scratch, &atlas, error));
    made.vertex_count = mesh.vertex_count;
    made.has_corner_uvs = map.has_corner_uvs;
    made.face_count = mesh.face_count;
    deform_uv_warp *warp = DFM_NEW(&builder->kept, deform_uv_warp, 1);
    if (!warp || !bind_atlas(desc, &map, &atlas, builder, &made) ||
        (!is_shared && !add_own_instance(&made, &builder->kept))) {
        return DFM_NO_MEMORY(error);
    }
    made.memory = builder->kept;
    *warp = made;
    *result = warp;
    return DEFORM_OK;
}

deform_status dfm_create_uv_warp(const deform_uv_warp_desc *desc, bool is_shared,
                                 deform_uv_warp **warp, deform_error *error) {
    deform_uv_warp_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_require(warp, "warp", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build_uv_warp(&own, is_shared, &builder, warp, error));
}

deform_status deform_uv_warp_create(const deform_uv_warp_desc *desc, deform_uv_warp **warp,
                                    deform_error *error) {
    return dfm_create_uv_warp(desc, false, warp, error);
}

void deform_uv_warp_destroy(deform_uv_warp *warp) {
    if (warp) {
        dfm_pool_release(&warp->memory);
    }
}

deform_status dfm_get_warped_uvs(const deform_uv_warp *warp, void *state, deform_buffer uvs,
                                 deform_error *error) {
    DFM_TRY(dfm_require_array(uvs.data, warp->uv_count, "uvs.data", error));
    DFM_TRY(dfm_resolve_buffer(&uvs, 2 * sizeof(float), warp->uv_count, "uvs", error));
    dfm_copy_uvs(warp->rest_uvs, warp->uv_count, uvs);
    uint32_t first = 0;
    for (uint32_t p = 0; state && p < warp->patches.count; p++) {
        const dfm_uv_patch *patch = &warp->patches.at[p];
        const dfm_uv_instance instance = dfm_uv_instance_of(patch, state, NULL);
        if (instance.progress->is_warped) {
            dfm_shift_uvs(warp->rest_uvs, &warp->uvs_of_node,
                          (deform_range){first, patch->node_count}, instance.system.shifts,
                          patch->uv_unit, uvs);
        }
        first += patch->node_count;
    }
    return DEFORM_OK;
}

deform_status deform_uv_warp_get_uvs(const deform_uv_warp *warp, deform_buffer uvs,
                                     deform_error *error) {
    DFM_TRY(dfm_require(warp, "warp", error));
    return dfm_get_warped_uvs(warp, warp->state, uvs, error);
}

deform_status deform_uv_warp_get_info(const deform_uv_warp *warp, deform_uv_warp_info *info,
                                      deform_error *error) {
    DFM_TRY(dfm_require(warp, "warp", error));
    deform_uv_warp_info values;
    memset(&values, 0, sizeof values);
    values.uv_count = warp->uv_count;
    values.moving_count = warp->uvs_of_node.offsets[warp->uvs_of_node.count];
    values.patch_count = warp->patches.count;
    values.fine_share = warp->fine_share;
    values.backend = warp->kernels->backend;
    values.memory_size = warp->memory.bytes;
    for (uint32_t p = 0; p < warp->patches.count; p++) {
        const dfm_uv_progress *progress =
            dfm_uv_instance_of(&warp->patches.at[p], warp->state, NULL).progress;
        values.solved_count += progress->iterations > 0;
        values.iteration_count += progress->iterations;
        values.residual = fmaxf(values.residual, progress->residual);
    }
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
