#include "figure/assembly.h"

#include "core/influences/influences.h"
#include "core/status.h"
#include "core/view.h"
#include "geometry/mesh/polygons.h"

static const char *const attribute_names[] = {"mesh.positions", "normals", "tangents"};

static deform_view attribute_of(const deform_figure_part *part, size_t attribute) {
    const deform_view views[] = {part->mesh.positions, part->normals, part->tangents};
    return views[attribute];
}

static bool is_painted(const deform_figure_part *part) {
    const deform_influences *given = &part->influences;
    return part->weighting == DEFORM_WEIGHTING_PAINTED &&
           (given->per_vertex > 0 || given->offsets || given->joints.data || given->weights.data);
}

static deform_status check_joints(const deform_figure_part *part, uint32_t joint_count,
                                  deform_error *error) {
    DFM_TRY(DFM_CHECK_CHOICE(deform_weighting, part->weighting, DEFORM_WEIGHTING_PINNED,
                             "weighting", error));
    if (part->weighting == DEFORM_WEIGHTING_PINNED && part->pinned_joint >= joint_count) {
        return DFM_INVALID(error, "pinned_joint: %u, but there are %u joints", part->pinned_joint,
                           joint_count);
    }
    const uint32_t count = is_painted(part) ? part->joint_map_count : 0;
    DFM_TRY(dfm_check_limit(count, DEFORM_MAX_JOINTS, "joint_map_count", error));
    return dfm_check_indices(part->joint_map, count, joint_count, "joint_map", "joints", error);
}

static deform_status lay_out_part(dfm_assembly *work, uint32_t index, bool binds,
                                  deform_error *error) {
    deform_figure_part *part = &work->parts[index];
    dfm_figure_part *kept = &work->layout.parts[index];
    const uint32_t count = part->mesh.vertex_count;
    if (!binds) {
        part->normals = (deform_view){0};
        part->tangents = (deform_view){0};
    }
    if (!binds || work->desc.method != DEFORM_FIGURE_DQS) {
        part->linear_shares = (deform_view){0};
    }
    DFM_TRY(dfm_check_reserved(part->reserved, error));
    DFM_TRY(check_joints(part, work->desc.joint_count, error));
    DFM_TRY(dfm_check_floats(part->placement, 16, part->placement != NULL, "placement", error));
    if (!dfm_placement_of(part->placement, &kept->placement)) {
        return DFM_INVALID(error, "placement: flat, so the part would have no volume");
    }
    if (!dfm_layout_append(&work->layout, index, count)) {
        return DFM_FAIL(error, DEFORM_ERROR_LIMIT,
                        "mesh.vertex_count: %u takes the figure past the limit of %u", count,
                        DEFORM_MAX_VERTICES);
    }
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        kept->has[a] = a == DFM_POSITION || attribute_of(part, a).data;
    }
    if (count > 0 && part->weighting != DEFORM_WEIGHTING_PINNED && !is_painted(part)) {
        work->is_weighed = true;
    }
    return dfm_require_array(part->mesh.positions.data, count, "mesh.positions.data", error);
}

/* The vertices from a part's first up to the next part's. */
static uint32_t padded_count_of(const dfm_layout *layout, uint32_t part) {
    const uint32_t end =
        part + 1 < layout->part_count ? layout->ranges[part + 1].first : layout->padded_count;
    return end - layout->ranges[part].first;
}

/* Returns where the part starts in an array for all parts, which is made when first needed. */
static float *room_for(dfm_assembly *work, uint32_t index, float **array, size_t width) {
    if (!*array) {
        *array = DFM_NEW(&work->builder.scratch, float, width * work->layout.padded_count);
    }
    return *array ? *array + width * work->layout.ranges[index].first : NULL;
}

static void pad(const dfm_assembly *work, uint32_t index, float *values, size_t width) {
    const size_t end = width * padded_count_of(&work->layout, index);
    DFM_ASSERT(end == 0 || work->layout.ranges[index].count > 0);
    for (size_t i = width * work->layout.ranges[index].count; i < end; i++) {
        values[i] = values[i - width];
    }
}

static deform_status copy_attribute(dfm_assembly *work, uint32_t index, size_t attribute,
                                    deform_error *error) {
    const uint32_t width = dfm_attribute_width(attribute);
    const uint32_t count = work->layout.ranges[index].count;
    deform_view view = attribute_of(&work->parts[index], attribute);
    DFM_TRY(dfm_resolve_finite(&view, width, count, attribute_names[attribute], error));
    float *placed = room_for(work, index, &work->attributes[attribute], width);
    if (!placed) {
        return DFM_NO_MEMORY(error);
    }
    dfm_place(&work->layout.parts[index].placement, attribute, view, count, placed);
    pad(work, index, placed, width);
    if (work->parts[index].placement && dfm_check_floats(placed, width, count, "", NULL)) {
        return DFM_INVALID(error, "placement: takes %s past the range of a float",
                           attribute_names[attribute]);
    }
    return DEFORM_OK;
}

static deform_status copy_shares(dfm_assembly *work, uint32_t index, deform_error *error) {
    const uint32_t count = work->layout.ranges[index].count;
    deform_view view = work->parts[index].linear_shares;
    DFM_TRY(dfm_check_shares(view, count, "linear_shares", error));
    DFM_TRY(dfm_resolve_view(&view, sizeof(float), count, "linear_shares", error));
    float *shares = room_for(work, index, &work->linear_shares, 1);
    if (!shares) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < count; v++) {
        memcpy(shares + v, dfm_view_at(view, v), sizeof *shares);
    }
    pad(work, index, shares, 1);
    return DEFORM_OK;
}

/* The weights stay unscaled, so that the binding rounds them once, as it would the part alone. */
static deform_status copy_weights(dfm_assembly *work, uint32_t index, dfm_pool *pool,
                                  deform_error *error) {
    const deform_figure_part *part = &work->parts[index];
    const uint32_t count = part->mesh.vertex_count;
    const uint32_t *map = part->joint_map;
    dfm_influence_table table = {0};
    if (is_painted(part)) {
        DFM_TRY(dfm_read_unscaled_influences(&part->influences, count,
                                             map ? part->joint_map_count : work->desc.joint_count,
                                             pool, &table, error));
    }
    for (uint32_t v = 0; v < padded_count_of(&work->layout, index); v++) {
        const uint32_t source = v < count ? v : count - 1;
        const uint32_t end = table.offsets ? table.offsets[source + 1] : 0;
        for (uint32_t i = table.offsets ? table.offsets[source] : 0; i < end; i++) {
            dfm_rows_add(&work->given, map ? map[table.joints[i]] : table.joints[i],
                         (double)table.weights[i]);
        }
        if (part->weighting == DEFORM_WEIGHTING_PINNED) {
            dfm_rows_add(&work->given, part->pinned_joint, 1);
        }
        dfm_rows_end_unscaled(&work->given);
    }
    return work->given.failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}

static deform_status copy_part(dfm_assembly *work, uint32_t index, dfm_polygons *faces,
                               deform_error *error) {
    const deform_figure_part *part = &work->parts[index];
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (work->layout.parts[index].has[a]) {
            DFM_TRY(copy_attribute(work, index, a, error));
        }
    }
    if (part->linear_shares.data) {
        DFM_TRY(copy_shares(work, index, error));
    }
    if (work->is_weighed) {
        DFM_TRY(dfm_read_polygons(&part->mesh, "mesh", &work->builder.scratch, faces, error));
    }
    dfm_pool pool = {.allocator = work->builder.scratch.allocator};
    return dfm_pool_end(&pool, copy_weights(work, index, &pool, error));
}

/* A mirrored part's faces are turned round, so that they still face outward. */
static deform_status join_faces(dfm_assembly *work, const dfm_polygons *parts,
                                deform_error *error) {
    uint64_t face_count = 0;
    uint64_t corner_count = 0;
    for (uint32_t p = 0; p < work->desc.part_count; p++) {
        face_count += parts[p].face_count;
        corner_count += parts[p].face_offsets[parts[p].face_count];
    }
    DFM_TRY(dfm_check_limit(face_count, DEFORM_MAX_VERTICES, "parts: their faces", error));
    DFM_TRY(dfm_check_limit(corner_count, DEFORM_MAX_ENTRIES, "parts: their corners", error));
    uint32_t *sizes = DFM_NEW(&work->builder.scratch, uint32_t, (size_t)face_count);
    uint32_t *corners = DFM_NEW(&work->builder.scratch, uint32_t, (size_t)corner_count);
    if (!sizes || !corners) {
        return DFM_NO_MEMORY(error);
    }
    work->mesh.face_count = (uint32_t)face_count;
    work->mesh.face_sizes = sizes;
    work->mesh.indices = corners;
    for (uint32_t p = 0; p < work->desc.part_count; p++) {
        const bool mirrors = work->layout.parts[p].placement.handedness < 0;
        for (uint32_t f = 0; f < parts[p].face_count; f++) {
            const uint32_t *own = parts[p].corners + parts[p].face_offsets[f];
            const uint32_t size = parts[p].face_offsets[f + 1] - parts[p].face_offsets[f];
            *sizes++ = size;
            for (uint32_t c = 0; c < size; c++) {
                *corners++ = work->layout.ranges[p].first + own[mirrors ? (size - c) % size : c];
            }
        }
    }
    DFM_ASSERT(sizes == work->mesh.face_sizes + face_count);
    return DEFORM_OK;
}

static deform_status lay_out(dfm_assembly *work, bool binds, deform_error *error) {
    const deform_figure_desc *desc = &work->desc;
    deform_error cause;
    DFM_TRY(dfm_check_limit(desc->part_count, DEFORM_MAX_JOINTS, "part_count", error));
    DFM_TRY(dfm_check_limit(desc->joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_between(desc->weld_tolerance, 0, 0.1f, "weld_tolerance", error));
    DFM_TRY(dfm_require_array(desc->parts, desc->part_count, "parts", error));
    work->parts = DFM_NEW(&work->builder.scratch, deform_figure_part, desc->part_count);
    if (!work->parts || !dfm_layout_begin(&work->layout, desc->part_count, &work->builder.kept)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < desc->part_count; p++) {
        if (dfm_read_element(&work->parts[p], sizeof *work->parts, desc->parts, p, "part",
                             &cause) != DEFORM_OK ||
            lay_out_part(work, p, binds, &cause) != DEFORM_OK) {
            return dfm_blame("parts", p, work->parts[p].name, &cause, error);
        }
    }
    work->layout.is_plain = desc->part_count == 1 && !work->parts[0].placement;
    if (binds && desc->method == DEFORM_FIGURE_MOS) {
        work->is_weighed = true;
    }
    return DEFORM_OK;
}

deform_status dfm_assemble(dfm_assembly *assembly, bool binds, deform_error *error) {
    const deform_figure_desc *desc = &assembly->desc;
    dfm_pool *scratch = &assembly->builder.scratch;
    DFM_TRY(lay_out(assembly, binds, error));
    dfm_polygons *faces = DFM_NEW(scratch, dfm_polygons, desc->part_count);
    if (!faces || !dfm_rows_begin(&assembly->given, assembly->layout.padded_count,
                                  desc->joint_count, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < desc->part_count; p++) {
        deform_error cause;
        if (copy_part(assembly, p, &faces[p], &cause) != DEFORM_OK) {
            return dfm_blame("parts", p, assembly->parts[p].name, &cause, error);
        }
    }
    DFM_ASSERT(assembly->given.table.vertex_count == assembly->layout.padded_count);
    assembly->mesh = (deform_mesh){.vertex_count = assembly->layout.padded_count,
                                   .positions.data = assembly->attributes[DFM_POSITION]};
    return assembly->is_weighed ? join_faces(assembly, faces, error) : DEFORM_OK;
}

deform_status dfm_assembly_begin(const deform_figure_desc *desc, dfm_assembly *assembly,
                                 deform_error *error) {
    *assembly = (dfm_assembly){0};
    DFM_TRY(dfm_read_struct(&assembly->desc, sizeof assembly->desc, desc, "desc", error));
    return dfm_builder_begin(&assembly->builder, &assembly->desc.allocator, error);
}
