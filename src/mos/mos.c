/* Binding. The offset is (sum w F)^-1 (m - sum w p), and that sum is singular where
 * rest frames oppose each other. So every frame is measured against its own rest orientation: the
 * sum is then the identity, whatever the roll of the joints. */
#include "mos/mos.h"

#include "core/status.h"
#include "geometry/math/quaternion.h"
#include "geometry/mesh/polygons.h"
#include "mos/pivots.h"

static void find_offsets(deform_mos *mos, const dfm_influence_table *table, bool has_offsets) {
    float *positions = mos->rest.attributes[DFM_POSITION];
    const uint32_t lanes = mos->rest.lanes;
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        dfm_vec3 center = {0, 0, 0};
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            center = dfm_add(
                center, dfm_scale(dfm_mos_pivot(mos, table->joints[i]), (double)table->weights[i]));
        }
        const dfm_vec3 given = dfm_vec3_in_blocks(positions, v, lanes);
        const dfm_vec3 offset = has_offsets ? given : dfm_sub(given, center);
        dfm_vec3_to_blocks(mos->centers, v, lanes, center);
        dfm_vec3_to_blocks(positions, v, lanes, offset);
        if (mos->offsets) {
            dfm_vec3_store(mos->offsets + 3 * (size_t)v, offset);
        }
    }
}

/* A control that is driven directly follows joint 0, until its frame is written over. */
static bool lay_out_controls(deform_mos *mos, dfm_pool *pool) {
    const size_t padded_count = (size_t)mos->control_count + DFM_MAX_LANES;
    const dfm_control_blocks blocks = {.control_count = mos->control_count,
                                       .joints = DFM_NEW(pool, uint32_t, padded_count),
                                       .other_joints = DFM_NEW(pool, uint32_t, padded_count),
                                       .values =
                                           DFM_NEW(pool, float, DFM_CONTROL_VECTORS *padded_count)};
    if (!blocks.joints || !blocks.other_joints || !blocks.values) {
        return false;
    }
    for (size_t c = 0; c < mos->control_count; c++) {
        const deform_mos_control *control = &mos->controls[c];
        if (control->joint < 0) {
            continue;
        }
        blocks.joints[c] = (uint32_t)control->joint;
        blocks.other_joints[c] = (uint32_t)control->other_joint;
        float values[DFM_CONTROL_VECTORS] = {[DFM_CONTROL_SHARE] = control->other_share};
        dfm_vec3_store(values + DFM_CONTROL_POSITION, dfm_mos_pivot(mos, c));
        for (size_t k = 0; k < 3; k++) {
            values[DFM_CONTROL_KNUCKLE + k] = control->knuckle * mos->axes[3 * c + k];
        }
        for (uint32_t k = 0; k < DFM_CONTROL_VECTORS; k++) {
            blocks.values[dfm_lane_index(c, k, DFM_CONTROL_VECTORS, mos->rest.lanes)] = values[k];
        }
    }
    mos->control_blocks = blocks;
    return true;
}

deform_status dfm_mos_finish(deform_mos *made, const dfm_influence_table *table, bool has_offsets,
                             dfm_builder *builder, deform_mos **result, deform_error *error) {
    DFM_ASSERT(table->vertex_count == made->rest.vertex_count);
    DFM_ASSERT(table->joint_count == made->control_count);
    dfm_pool *kept = &builder->kept;
    deform_mos *mos = DFM_NEW(kept, deform_mos, 1);
    made->centers = DFM_NEW(kept, float, 3 * ((size_t)table->vertex_count + DFM_MAX_LANES));
    made->axes = DFM_NEW(kept, float, 3 * (size_t)made->control_count);
    if (!mos || !made->axes || !made->centers) {
        return DFM_NO_MEMORY(error);
    }
    if (made->form == DEFORM_MOS_LITERAL) {
        made->table = *table;
        made->offsets = DFM_NEW(kept, float, 3 * (size_t)table->vertex_count);
        if (!made->offsets || !dfm_keep_influences(&made->table, kept)) {
            return DFM_NO_MEMORY(error);
        }
    }
    for (size_t c = 0; c < made->control_count; c++) {
        deform_mos_control *control = &made->controls[c];
        if (control->joint < 0) {
            made->has_direct = true;
        }
        control->other_joint = control->other_share > 0 ? control->other_joint : control->joint;
        dfm_vec3_store(made->axes + 3 * c,
                       dfm_rotate(dfm_quat_of(control->rotation), (dfm_vec3){1, 0, 0}));
    }
    find_offsets(made, table, has_offsets);
    if (!lay_out_controls(made, kept)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_mos_prepare_bounds(made, table, builder, error));
    made->memory = *kept;
    *mos = *made;
    *result = mos;
    return DEFORM_OK;
}

static bool keep_extras(deform_mos *made, dfm_mos_extras given, dfm_pool *kept) {
    dfm_mos_extras *own = &made->extras;
    own->muscle_count = given.muscle_count;
    if (given.levers) {
        own->levers = dfm_pool_copy(kept, given.levers, made->control_count, 3 * sizeof(float));
    }
    if (given.muscle_count > 0) {
        own->muscles = dfm_pool_copy(kept, given.muscles, given.muscle_count, sizeof(dfm_muscle));
    }
    return (own->levers || !given.levers) && (own->muscles || given.muscle_count == 0);
}

deform_status dfm_mos_bind(const deform_mos_desc *desc, const dfm_influence_table *weighed,
                           dfm_mos_extras extras, dfm_builder *builder, deform_mos **result,
                           deform_error *error) {
    DFM_TRY(DFM_CHECK_CHOICE(deform_mos_form, desc->form, DEFORM_MOS_LITERAL, "form", error));
    DFM_TRY(dfm_check_reserved(desc->reserved, error));
    dfm_influence_table limited = *weighed;
    const dfm_influence_table *table = &limited;
    if (!dfm_taper_table(&limited, desc->max_influences, &builder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    deform_mos made = {
        .form = desc->form, .joint_count = desc->joint_count, .control_count = desc->control_count};
    DFM_TRY(dfm_choose_kernels(desc->backend, &made.kernels, error));
    DFM_TRY(dfm_rest_blocks_build(&desc->rest, desc->vertex_count, made.kernels->lanes,
                                  &builder->kept, &made.rest, error));
    DFM_TRY(
        dfm_weight_blocks_build(table, made.kernels->lanes, false, builder, &made.weights, error));
    DFM_TRY(dfm_check_bonds(table, error));
    made.controls =
        dfm_pool_copy(&builder->kept, desc->controls, desc->control_count, sizeof *desc->controls);
    if (!made.controls || !keep_extras(&made, extras, &builder->kept) ||
        !dfm_bonds_build(&made.bonds, table, builder)) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t c = 0; c < made.control_count; c++) {
        dfm_quat_store(made.controls[c].rotation, dfm_quat_of(made.controls[c].rotation));
    }
    return dfm_mos_finish(&made, table, false, builder, result, error);
}

deform_status dfm_mos_check_controls(const deform_mos_control *controls, uint32_t control_count,
                                     uint32_t joint_count, deform_error *error) {
    DFM_TRY(dfm_check_limit(joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_count(control_count, 1, DEFORM_MAX_JOINTS, "control_count", error));
    DFM_TRY(dfm_require(controls, "controls", error));
    DFM_TRY(dfm_resolve_finite(&(deform_view){controls, sizeof *controls}, 7, control_count,
                               "controls", error));
    for (uint32_t c = 0; c < control_count; c++) {
        const deform_mos_control *control = &controls[c];
        if (control->joint < -1 || control->joint >= (int32_t)joint_count) {
            return DFM_INVALID(error, "controls[%u].joint: %d, but there are %u joints", c,
                               control->joint, joint_count);
        }
        if (!(control->other_share >= 0 && control->other_share <= 1)) {
            return DFM_INVALID(error, "controls[%u].other_share: %g, but it runs from 0 to 1", c,
                               (double)control->other_share);
        }
        if (!isfinite(control->knuckle)) {
            return DFM_INVALID(error, "controls[%u].knuckle: not finite", c);
        }
        if (control->other_share > 0 &&
            (control->joint < 0 || (uint32_t)control->other_joint >= joint_count)) {
            return DFM_INVALID(
                error, "controls[%u].other_joint: %d, but a share needs two of the %u joints", c,
                control->other_joint, joint_count);
        }
    }
    return DEFORM_OK;
}

static deform_status build(const deform_mos_desc *desc, dfm_builder *builder, deform_mos **mos,
                           deform_error *error) {
    deform_mos_weigh_job job = {.controls = desc->cage,
                                .closed = desc->closed,
                                .count = desc->vertex_count,
                                .positions = desc->rest.positions};
    DFM_TRY(dfm_mos_check_controls(desc->controls, desc->control_count, desc->joint_count, error));
    DFM_TRY(dfm_check_limit(desc->vertex_count, DEFORM_MAX_VERTICES, "vertex_count", error));
    DFM_TRY(
        dfm_require_array(job.positions.data, desc->vertex_count, "rest.positions.data", error));
    DFM_TRY(dfm_resolve_finite(&job.positions, 3, desc->vertex_count, "rest.positions", error));
    job.controls.vertex_count = desc->control_count;
    job.controls.positions = (deform_view){desc->controls, sizeof *desc->controls};
    dfm_polygons cage;
    DFM_TRY(dfm_read_polygons(&job.controls, "cage", &builder->scratch, &cage, error));
    job.controls.indices = cage.corners;
    job.controls.index_format = DEFORM_FORMAT_U32;
    dfm_rows rows;
    if (!dfm_rows_begin(&rows, desc->vertex_count, desc->control_count, &builder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    /* The literal form keeps to the method's own formulas. */
    const bool is_turning = desc->form == DEFORM_MOS_TURNING;
    DFM_TRY(dfm_mos_weigh(is_turning ? dfm_rounded_strategy(desc->strategy) : desc->strategy, job,
                          0, &rows, error));
    dfm_mos_extras extras = {0};
    if (is_turning && cage.face_count > 0 &&
        (desc->strategy.weigh == deform_mos_catmull_clark().weigh ||
         dfm_goes_by_distance(desc->strategy))) {
        extras.levers = dfm_find_levers(&cage, &builder->scratch);
        if (!extras.levers) {
            return DFM_NO_MEMORY(error);
        }
    }
    return dfm_mos_bind(desc, &rows.table, extras, builder, mos, error);
}

deform_status deform_mos_create(const deform_mos_desc *desc, deform_mos **mos,
                                deform_error *error) {
    deform_mos_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(mos, "mos", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, mos, error));
}

void deform_mos_destroy(deform_mos *mos) {
    if (mos) {
        dfm_pool_release(&mos->memory);
    }
}

deform_status deform_mos_get_info(const deform_mos *mos, deform_mos_info *info,
                                  deform_error *error) {
    DFM_TRY(dfm_require(mos, "mos", error));
    deform_mos_info values;
    DFM_CLEAR(values);
    values.vertex_count = mos->rest.vertex_count;
    values.control_count = mos->control_count;
    values.controls = mos->controls;
    dfm_describe_influences(&mos->table, &values.influences);
    values.offsets = mos->offsets;
    values.joint_count = mos->joint_count;
    values.form = mos->form;
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}

uint32_t deform_mos_frame_count(const deform_mos *mos) {
    return mos ? dfm_mos_stamp(mos).frame_count : 0;
}
