/* The head of a rig: from the host's parts to one mesh and the start of the stream. */
#include "core/status.h"
#include "geometry/mesh/polygons.h"
#include "pipeline/prototype.h"

static deform_status read_part(deform_prototype *prototype, const deform_character_desc *desc,
                               uint32_t index, dfm_polygons *polygons, dfm_pool *scratch,
                               deform_error *error) {
    deform_part *part = &prototype->model.parts[index];
    DFM_TRY(dfm_read_element(part, sizeof *part, desc->parts, index, "parts", error));
    part->size = sizeof *part;
    prototype->model.part_pointers[index] = part;
    DFM_TRY(dfm_read_polygons(&part->mesh, "mesh", scratch, polygons, error));
    DFM_TRY(dfm_check_limit(part->target_count, DEFORM_MAX_JOINTS, "target_count", error));
    DFM_TRY(dfm_check_reserved(part->reserved, error));
    for (uint32_t c = 0; c < prototype->rig->channel_count; c++) {
        if (part->channels[c].data) {
            DFM_TRY(dfm_resolve_finite(&part->channels[c], 1, part->mesh.vertex_count, "channels",
                                       error));
        }
    }
    if (desc->has_normals) {
        const deform_normals_desc normals = {.size = sizeof normals,
                                             .mesh = part->mesh,
                                             .rest_normals = part->normals,
                                             .allocator = prototype->memory.allocator,
                                             .rest_tangents = part->tangents,
                                             .uvs = part->uvs,
                                             .v_direction = part->v_direction,
                                             .backend = desc->backend};
        DFM_TRY(deform_normals_create(&normals, &prototype->model.normals[index], error));
    }
    const char *name = part->name ? part->name : "";
    part->name = dfm_pool_copy(&prototype->memory, name, strlen(name) + 1, 1);
    return part->name ? DEFORM_OK : DFM_NO_MEMORY(error);
}

static bool join_parts(deform_prototype *prototype, const dfm_polygons *polygons,
                       size_t corner_count) {
    dfm_model *model = &prototype->model;
    float *positions = DFM_NEW(&prototype->memory, float, 3 * dfm_padded(model->mesh.vertex_count));
    uint32_t *corners = DFM_NEW(&prototype->memory, uint32_t, corner_count);
    uint32_t *sizes = DFM_NEW(&prototype->memory, uint32_t, model->mesh.face_count);
    model->mesh = (deform_mesh){.vertex_count = model->mesh.vertex_count,
                                .face_count = model->mesh.face_count,
                                .positions = {positions, 3 * sizeof(float)},
                                .indices = corners,
                                .face_sizes = sizes,
                                .index_format = DEFORM_FORMAT_U32};
    dfm_vec3 low = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    dfm_vec3 high = dfm_scale(low, -1);
    for (uint32_t p = 0; positions && corners && sizes && p < model->part_count; p++) {
        const dfm_polygons *part = &polygons[p];
        for (size_t v = 0; v < part->vertex_count; v++) {
            dfm_vec3_store(positions + 3 * (model->first_points[p] + v), part->positions[v]);
            low = dfm_lower(low, part->positions[v]);
            high = dfm_upper(high, part->positions[v]);
        }
        for (uint32_t f = 0; f < part->face_count; f++) {
            *sizes++ = part->face_offsets[f + 1] - part->face_offsets[f];
        }
        for (uint32_t c = 0; c < part->face_offsets[part->face_count]; c++) {
            *corners++ = model->first_points[p] + part->corners[c];
        }
    }
    model->size =
        model->mesh.vertex_count > 0 && dfm_distance(low, high) > 0 ? dfm_distance(low, high) : 1;
    return positions && corners && sizes;
}

/* A point's first frame lies on it, with the model's axes. */
static void start_stream(const deform_prototype *prototype) {
    const dfm_model *model = &prototype->model;
    const dfm_stream *head = &prototype->head;
    const size_t count = model->mesh.vertex_count;
    for (size_t plane = DFM_POSITIONS; plane <= DFM_ORIGINS && head->planes[plane]; plane++) {
        memcpy(head->planes[plane], model->mesh.positions.data, 3 * sizeof(float) * count);
    }
    for (size_t i = 0; prototype->rig->has_frames && i < 3 * count; i++) {
        ((float *)head->planes[DFM_AXES + i % 3])[i] = 1;
    }
    for (size_t i = 0; prototype->rig->has_budget && i < count; i++) {
        ((float *)head->planes[DFM_BUDGETS])[i] = 1;
    }
    if (prototype->rig->has_tags) {
        memset(head->planes[DFM_TAGS], DEFORM_TAG_ANY, count);
    }
    for (uint32_t p = 0; p < model->part_count; p++) {
        deform_part *part = &model->parts[p];
        part->mesh =
            (deform_mesh){.vertex_count = part->mesh.vertex_count,
                          .positions = {dfm_view_at(model->mesh.positions, model->first_points[p]),
                                        3 * sizeof(float)}};
        for (size_t c = 0; c < prototype->rig->channel_count; c++) {
            float *values = (float *)head->planes[DFM_CHANNELS + c] + model->first_points[p];
            for (size_t v = 0; part->channels[c].data && v < part->mesh.vertex_count; v++) {
                memcpy(values + v, dfm_view_at(part->channels[c], v), sizeof(float));
            }
            part->channels[c] = (deform_view){values, sizeof(float)};
        }
    }
}

static deform_status read_parts(deform_prototype *prototype, const deform_character_desc *desc,
                                dfm_pool *scratch, deform_error *error) {
    dfm_model *model = &prototype->model;
    dfm_polygons *polygons = DFM_NEW(scratch, dfm_polygons, desc->part_count);
    model->part_count = desc->part_count;
    model->parts = DFM_NEW(&prototype->memory, deform_part, desc->part_count);
    model->part_pointers = DFM_NEW(&prototype->memory, const deform_part *, desc->part_count);
    model->first_points = DFM_NEW(&prototype->memory, uint32_t, desc->part_count + (size_t)1);
    model->normals =
        desc->has_normals ? DFM_NEW(&prototype->memory, deform_normals *, desc->part_count) : NULL;
    if (!polygons || !model->parts || !model->part_pointers || !model->first_points ||
        (desc->has_normals && !model->normals)) {
        return DFM_NO_MEMORY(error);
    }
    uint64_t corner_count = 0;
    for (uint32_t p = 0; p < desc->part_count; p++) {
        deform_error cause;
        if (read_part(prototype, desc, p, &polygons[p], scratch, &cause) != DEFORM_OK) {
            return dfm_blame("parts", p, model->parts[p].name, &cause, error);
        }
        model->mesh.vertex_count += polygons[p].vertex_count;
        model->first_points[p + 1] = model->mesh.vertex_count;
        model->mesh.face_count += polygons[p].face_count;
        corner_count += polygons[p].face_offsets[polygons[p].face_count];
        DFM_TRY(dfm_check_limit(model->mesh.vertex_count, DEFORM_MAX_VERTICES,
                                "parts: their vertices", error));
        DFM_TRY(dfm_check_limit(corner_count, DEFORM_MAX_ENTRIES, "parts: their corners", error));
    }
    if (!join_parts(prototype, polygons, (size_t)corner_count) ||
        !dfm_stream_allocate(&prototype->head, prototype->rig, model->mesh.vertex_count,
                             &prototype->memory)) {
        return DFM_NO_MEMORY(error);
    }
    start_stream(prototype);
    return DEFORM_OK;
}

deform_status dfm_read_model(deform_prototype *prototype, const deform_character_desc *desc,
                             deform_error *error) {
    dfm_pool scratch = {.allocator = prototype->memory.allocator};
    DFM_TRY(dfm_check_limit(desc->part_count, DEFORM_MAX_JOINTS, "part_count", error));
    return dfm_pool_end(&scratch, read_parts(prototype, desc, &scratch, error));
}
