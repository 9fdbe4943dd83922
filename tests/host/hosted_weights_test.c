/* Making and editing weights, in a host that owns all memory and threads. */
#include "host/subject.h"

static deform_surface *surface;

static deform_status export_and_destroy(deform_weights *weights, const work *call) {
    const deform_weights_export_job job = {.size = sizeof job,
                                           .per_vertex = 4,
                                           .joints.data = call->output + AFTER_VERTICES,
                                           .weights.data = call->output};
    const deform_status status = deform_weights_export(weights, &job, call->error);
    deform_weights_destroy(weights);
    return status;
}

static deform_status weigh_by_skeleton(const work *call) {
    deform_weights_from_skeleton_desc desc = subject_skeleton(surface);
    desc.method = *(const deform_auto_method *)call->object;
    desc.scheduler = call->scheduler;
    deform_weights *weights = NULL;
    TRY(deform_weights_from_skeleton(&desc, &weights, call->error));
    return export_and_destroy(weights, call);
}

TEST(automatic_weights_by_each_method) {
    begin_watch();
    surface = subject_surface();
    for (deform_auto_method method = 0; method <= DEFORM_AUTO_POINT_TO_LINE; method++) {
        check_work(weigh_by_skeleton, &method,
                   method == DEFORM_AUTO_SURFACE ? ALLOCATES | USES_WORKERS : ALLOCATES);
    }
    deform_surface_destroy(surface);
    end_watch();
}

static deform_status weigh_by_falloff(const work *call) {
    const uint32_t *vertices = call->object;
    const deform_falloff_desc desc = {.size = sizeof desc,
                                      .surface = surface,
                                      .focal_count = 100,
                                      .falloff_count = 2000,
                                      .focal = vertices,
                                      .falloff = vertices + 100,
                                      .allocator = host_allocator()};
    deform_falloff *falloff = NULL;
    TRY(deform_falloff_create(&desc, &falloff, call->error));
    const deform_weights_from_falloffs_desc blend = {sizeof blend, 1, DEFORM_BLENDING_ANCHOR,
                                                     (const deform_falloff *[]){falloff},
                                                     host_allocator()};
    deform_weights *weights = NULL;
    TRY(deform_weights_from_falloffs(&blend, &weights, call->error));
    deform_falloff_destroy(falloff);
    return export_and_destroy(weights, call);
}

TEST(falloff_weights) {
    uint32_t *vertices = ARRAY(uint32_t, VERTICES);
    for (uint32_t v = 0; v < VERTICES; v++) {
        vertices[v] = v;
    }
    begin_watch();
    surface = subject_surface();
    check_work(weigh_by_falloff, vertices, ALLOCATES);
    deform_surface_destroy(surface);
    end_watch();
}

static deform_status transfer_and_edit(const work *call) {
    const deform_weights_transfer_desc desc = {.size = sizeof desc,
                                               .source = call->object,
                                               .surface = surface,
                                               .vertex_count = VERTICES,
                                               .positions = body.mesh.positions,
                                               .scheduler = call->scheduler,
                                               .allocator = host_allocator()};
    const deform_weights_remove_rogues_job rogues = {.size = sizeof rogues, .surface = surface};
    const deform_weights_smooth_job smooth = {.size = sizeof smooth, .surface = surface};
    const deform_weights_prune_job prune = {.size = sizeof prune, .max_influences = 2};
    const deform_weights_normalize_job normalize = {.size = sizeof normalize};
    deform_weights *weights = NULL;
    TRY(deform_weights_transfer(&desc, &weights, call->error));
    TRY(deform_weights_remove_rogues(weights, &rogues, call->error));
    TRY(deform_weights_smooth(weights, &smooth, call->error));
    TRY(deform_weights_prune(weights, &prune, call->error));
    TRY(deform_weights_normalize(weights, &normalize, call->error));
    return export_and_destroy(weights, call);
}

static deform_status drag_vertex(const work *call) {
    const deform_solve_drag_job job = {.size = sizeof job,
                                       .rest_position = {4, 1, 0},
                                       .target = {4, 2, 0},
                                       .joint_count = JOINTS,
                                       .influence_count = 2,
                                       .palette = body.palette,
                                       .joints = (uint32_t[]){0, 1},
                                       .weights = call->output};
    return deform_solve_drag(&job, call->error);
}

TEST(weight_tools) {
    const deform_weights_desc desc = {sizeof desc, VERTICES, JOINTS, body.skin.influences,
                                      host_allocator()};
    deform_weights *source = NULL;
    begin_watch();
    surface = subject_surface();
    assert_ok(deform_weights_create(&desc, &source, &last_error));
    check_work(transfer_and_edit, source, ALLOCATES | USES_WORKERS);
    check_work(drag_vertex, NULL, SERIAL);
    deform_weights_destroy(source);
    deform_surface_destroy(surface);
    end_watch();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(automatic_weights_by_each_method),
        cmocka_unit_test(falloff_weights),
        cmocka_unit_test(weight_tools),
    };
    make_subject();
    return RUN_IN_HOST(tests);
}
