#include "hardening/scenarios.h"

static void edit_weights(deform_weights *weights, const deform_surface *surface) {
    CALL(deform_weights_normalize, NEEDED(weights),
         JOB(deform_weights_normalize_job, .locked = NULL));
    CALL(deform_weights_smooth, NEEDED(weights),
         JOB(deform_weights_smooth_job, FIELD(surface, object, surface),
             FIELD(iterations, count, 2, 10000), FIELD(strength, number, 0.5f),
             FIELD(mask, optional_floats, body.shares, body.vertex_count)));
    CALL(deform_weights_remove_rogues, NEEDED(weights),
         JOB(deform_weights_remove_rogues_job, FIELD(surface, object, surface),
             FIELD(min_share, number, 0.5f), FIELD(reserved, reserved, 0)));
    CALL(deform_weights_prune, NEEDED(weights),
         JOB(deform_weights_prune_job, .max_influences = 2, FIELD(min_weight, number, 0.1f)));
}

static void dress(const deform_surface *surface, const deform_weights *source) {
    const uint32_t vertices = body.vertex_count;
    deform_garment *garment = NULL;
    deform_weights *weights = NULL;
    CALL(deform_garment_create,
         DESC(deform_garment_desc, .body = object("body", surface), FIELD(cloth, object, surface),
              FIELD(max_distance, number, 0), FIELD(max_angle, number, 0.5f)),
         RESULT(garment));
    CALL(deform_garment_get_info, NEEDED(garment), INFO(deform_garment_info));
    CALL(deform_weights_from_garment,
         DESC(deform_weights_from_garment_desc, FIELD(garment, object, garment),
              FIELD(source, object, source), FIELD(reserved, reserved, 0)),
         RESULT(weights));
    CALL(deform_garment_morph, NEEDED(garment),
         JOB(deform_garment_morph_job,
             FIELD(
                 target, object,
                 (&(deform_morph_target){
                     FIELD(delta_count, count, vertices, DEFORM_MAX_ENTRIES),
                     FIELD(indices, optional_indices, body.counting, vertices, vertices),
                     .deltas.positions = optional_view("positions", body.positions, 3, vertices)})),
             FIELD(deltas, buffer, 3, vertices)));
    deform_weights_destroy(weights);
    deform_garment_destroy(garment);
}

void try_weight_tables(void) {
    const uint32_t vertices = body.vertex_count;
    deform_surface *surface = body_surface();
    deform_weights *weights = NULL;
    CALL(deform_weights_create,
         DESC(deform_weights_desc, FIELD(vertex_count, count, vertices, DEFORM_MAX_VERTICES),
              FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
              .influences = body_influences()),
         RESULT(weights));
    edit_weights(weights, surface);
    CALL(deform_weights_get_info, NEEDED(weights), INFO(deform_weights_info));
    CALL(deform_weights_export, NEEDED(weights),
         JOB(deform_weights_export_job, FIELD(per_vertex, count, 2, DEFORM_MAX_ENTRIES),
             FIELD(joint_format, choice, DEFORM_FORMAT_U32),
             FIELD(weight_format, choice, DEFORM_FORMAT_U16), FIELD(joints, buffer, 2, vertices),
             FIELD(weights, buffer, 1, vertices)));
    dress(surface, weights);
    deform_weights *source = weights;
    weights = NULL;
    CALL(deform_weights_transfer,
         DESC(deform_weights_transfer_desc, FIELD(source, object, source),
              FIELD(surface, object, surface),
              FIELD(vertex_count, count, vertices, DEFORM_MAX_VERTICES),
              FIELD(positions, view, body.positions, 3, vertices)),
         RESULT(weights));
    CALL(deform_solve_drag,
         JOB(deform_solve_drag_job, VECTOR(rest_position, 1, 2, 3), VECTOR(target, 1, 2, 4),
             FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
             FIELD(influence_count, count, 3, DEFORM_MAX_DRAG_INFLUENCES),
             FIELD(palette, matrices, body.palette),
             FIELD(joints, indices, body.counting, 3, body.joint_count),
             FIELD(weights, floats, body.shares, 3)));
    deform_weights_destroy(weights);
    deform_weights_destroy(source);
    deform_surface_destroy(surface);
}

const deform_vertex_value *vertex_edit(const char *name, uint32_t total) {
    const deform_vertex_value value = {index_below(name, 0, body.vertex_count), number(name, 0.5f)};
    return object(name, watched_copy(&value, total * sizeof value));
}

static const deform_falloff_desc *falloff_desc(const deform_surface *surface,
                                               deform_metric metric) {
    const uint32_t vertices = body.vertex_count;
    const uint32_t one = vertices > 0;
    return DESC(deform_falloff_desc, FIELD(surface, object, surface),
                .focal_count = count("focal", one, DEFORM_MAX_VERTICES),
                .falloff_count = count("falloff", vertices / 2, DEFORM_MAX_VERTICES),
                FIELD(focal, indices, body.counting, one, vertices),
                FIELD(falloff, indices, body.counting, vertices / 2, vertices),
                FIELD(control, optional_floats, body.shares, 3), FIELD(metric, choice, metric),
                FIELD(shaping, choice, DEFORM_SHAPING_CUBIC), FIELD(min_weight, number, 0.1f),
                FIELD(max_weight, number, 0.9f),
                .offset_count = count("offsets", one, DEFORM_MAX_VERTICES),
                .override_count = count("overrides", one, DEFORM_MAX_VERTICES),
                FIELD(offsets, vertex_edit, one), FIELD(overrides, vertex_edit, one));
}

void try_falloffs(void) {
    deform_surface *surface = body_surface();
    for (deform_metric metric = 0; metric <= DEFORM_METRIC_SPACE; metric++) {
        deform_falloff *falloff = NULL;
        deform_weights *weights = NULL;
        CALL(deform_falloff_create, falloff_desc(surface, metric), RESULT(falloff));
        CALL(deform_falloff_get_info, NEEDED(falloff), INFO(deform_falloff_info));
        CALL(deform_weights_from_falloffs,
             DESC(deform_weights_from_falloffs_desc,
                  FIELD(falloff_count, count, 2, DEFORM_MAX_JOINTS),
                  FIELD(blending, choice, DEFORM_BLENDING_ANCHOR),
                  FIELD(falloffs, object, ((const deform_falloff *[]){falloff, NEEDED(falloff)}))),
             RESULT(weights));
        deform_weights_destroy(weights);
        deform_falloff_destroy(falloff);
    }
    deform_surface_destroy(surface);
}

void try_automatic_weights(void) {
    deform_surface *surface = body_surface();
    for (deform_auto_method method = 0; method <= DEFORM_AUTO_POINT_TO_LINE; method++) {
        deform_weights *weights = NULL;
        CALL(deform_weights_from_skeleton, body_skeleton("desc", surface, method), RESULT(weights));
        deform_weights_destroy(weights);
    }
    deform_surface_destroy(surface);
}
