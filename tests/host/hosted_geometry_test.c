/* Surfaces, normals and subdivision, in a host that owns all memory and threads. */
#include "host/subject.h"

static deform_status search_surface(const work *call) {
    enum { PLACES = 1000 };
    uint32_t *found = (uint32_t *)call->output + AFTER_VERTICES;
    const deform_surface_select_job select = {.size = sizeof select,
                                              .radius = 3,
                                              .capacity = VERTICES,
                                              .vertices = found + 1,
                                              .found_count = found};
    const deform_surface_closest_job closest = {
        sizeof closest, PLACES, body.target.deltas.positions, (deform_surface_hit *)call->output,
        call->scheduler};
    TRY(deform_surface_select(call->object, &select, call->error));
    return deform_surface_closest(call->object, &closest, call->error);
}

static deform_status measure_distances(const work *call) {
    for (size_t metric = 0; metric <= DEFORM_METRIC_SPACE; metric++) {
        const deform_surface_distance_job job = {sizeof job, (deform_metric)metric, 2,
                                                 (uint32_t[]){5, 4000},
                                                 call->output + metric * VERTICES};
        TRY(deform_surface_distance(call->object, &job, call->error));
    }
    return DEFORM_OK;
}

TEST(surface_and_distance) {
    begin_watch();
    deform_surface *surface = subject_surface();
    check_work(search_surface, surface, USES_WORKERS);
    check_work(measure_distances, surface, ALLOCATES);
    deform_surface_destroy(surface);
    end_watch();
}

static deform_status triangulate(const work *call) {
    const deform_triangulate_job job = {sizeof job, body.mesh, (uint32_t *)call->output,
                                        host_allocator()};
    return deform_triangulate(&job, call->error);
}

TEST(triangulation) {
    begin_watch();
    check_work(triangulate, NULL, ALLOCATES);
    end_watch();
}

static deform_status find_normals(const work *call) {
    const deform_normals_job job = {.size = sizeof job,
                                    .positions = body.mesh.positions,
                                    .normals.data = call->output,
                                    .scheduler = call->scheduler};
    return deform_normals_evaluate(call->object, &job, call->error);
}

TEST(recomputed_normals) {
    const deform_normals_desc desc = {
        .size = sizeof desc, .mesh = body.mesh, .allocator = host_allocator()};
    deform_normals *normals = NULL;
    begin_watch();
    assert_ok(deform_normals_create(&desc, &normals, &last_error));
    check_work(find_normals, normals, USES_WORKERS);
    deform_normals_destroy(normals);
    end_watch();
}

static deform_status subdivide(const work *call) {
    const deform_vertex_buffers output = vertex_output(call);
    const deform_subdivision_job job = {sizeof job,     body.cage.positions, output.positions,
                                        output.normals, output.tangents,     NULL,
                                        call->scheduler};
    return deform_subdivision_evaluate(call->object, &job, call->error);
}

TEST(subdivision_by_each_scheme) {
    deform_subdivision_desc desc = {
        .size = sizeof desc, .cage = body.cage, .level = 3, .allocator = host_allocator()};
    begin_watch();
    for (; desc.scheme <= DEFORM_SCHEME_LOOP; desc.scheme++) {
        deform_subdivision *subdivision = NULL;
        assert_ok(deform_subdivision_create(&desc, &subdivision, &last_error));
        check_work(subdivide, subdivision, USES_WORKERS);
        deform_subdivision_destroy(subdivision);
    }
    end_watch();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(surface_and_distance),
        cmocka_unit_test(triangulation),
        cmocka_unit_test(recomputed_normals),
        cmocka_unit_test(subdivision_by_each_scheme),
    };
    make_subject();
    return RUN_IN_HOST(tests);
}
