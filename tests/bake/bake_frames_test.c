#include "bake/takes.h"

static void wave(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    (void)vertex;
    posed[0] = rest[0];
    posed[1] = rest[1];
    posed[2] = 0.2 * rest[0] *
               (sin(5 * rest[0] + 2 * rest[1] - 6 * time) - sin(5.0 * rest[0] + 2 * rest[1]));
}

static take flag(uint32_t side, uint32_t frame_count) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_grid(&maker, side, side, 1, 1);
    return film(&maker, frame_count, wave);
}

TEST(reports_the_errors_of_rigid_joints_and_convex_weights) {
    const take shot = flag(11, 19);
    for (EACH_BACKEND(backend)) {
        deform_bake_desc desc = desc_of(shot, 10);
        desc.backend = backend;
        desc.max_influences = backend % 2 ? 3 : 6;
        const baked made = bake_of(desc);
        const misfit found = misfit_of(&made, shot, made.info.palettes);
        assert_int_equal(made.info.joint_count, 10);
        assert_int_equal(made.info.influences.per_vertex, desc.max_influences);
        assert_near(made.info.mean_error, found.mean, 1e-6);
        assert_near(made.info.rms_error, found.rms, 1e-6);
        assert_near(made.info.worst_error, found.worst, 1e-6);
        assert_at_most(found.rms, 0.008); /* The flag moves by 0.11. */
        for (size_t i = 0; i < (size_t)10 * shot.frame_count; i++) {
            assert_similarity(made.info.palettes + 16 * i, 1);
        }
        double worst = 0;
        for (size_t v = 0; v < shot.mesh.vertex_count; v++) {
            const float *weights = made.weights + v * desc.max_influences;
            double sum = 0;
            for (size_t k = 0; k < desc.max_influences; k++) {
                assert_true(weights[k] >= 0 && (k == 0 || weights[k] <= weights[k - 1]));
                sum += weights[k];
            }
            assert_near(sum, 1, 1e-6);
            worst = made.info.vertex_errors[v] > worst ? made.info.vertex_errors[v] : worst;
        }
        assert_near(worst, found.worst, 1e-6);
        deform_bake_destroy(made.bake);
    }
}

enum { PIECES = 5, PIECE_VERTICES = 5 * 7 };

/* Each piece turns right round, about an axis of its own. */
static void tumble(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    const uint32_t piece = vertex / PIECE_VERTICES;
    const double angle = PI * time * (1 + piece);
    const uint32_t a = piece % 3;
    const uint32_t b = (a + 1) % 3;
    posed[a] = cos(angle) * rest[a] - sin(angle) * rest[b];
    posed[b] = sin(angle) * rest[a] + cos(angle) * rest[b];
    posed[3 - a - b] = rest[3 - a - b] + time * piece;
}

/* The tubes touch end to end, so vertices that coincide at rest must part. */
TEST(finds_rigid_pieces_exactly_and_leaves_out_spare_joints) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (int i = 0; i < PIECES; i++) {
        add_tube(&maker, (tube){{i, 0, 0}, 1, 0.2, 4, 6, false});
    }
    const take shot = film(&maker, 9, tumble);
    const baked made = bake_of(desc_of(shot, 32));
    for (size_t i = 0; i < PIECES; i++) {
        const size_t joint = made.joints[4 * i * PIECE_VERTICES];
        assert_vector(made.info.centers + 3 * joint, (double)i + 0.5, 0, 0, 0.03);
    }
    assert_in_range(made.info.joint_count, PIECES, PIECES + 2);
    assert_at_most(misfit_of(&made, shot, made.info.palettes).worst, 1e-4);
    deform_bake_destroy(made.bake);
}

static void wring(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    (void)vertex;
    const double angle = 2 * time * rest[0];
    posed[0] = rest[0];
    posed[1] = cos(angle) * rest[1] - sin(angle) * rest[2] + time * rest[0] * rest[0];
    posed[2] = sin(angle) * rest[1] + cos(angle) * rest[2];
}

TEST(keeps_seams_closed) {
    enum { RINGS = 13, SIDES = 8 };
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_tube(&maker, (tube){{0, 0, 0}, 1, 0.2, RINGS - 1, SIDES, false});
    const take shot = film(&maker, 6, wring);
    const baked made = bake_of(desc_of(shot, 6));
    /* Each copy at a seam counts. */
    assert_near(made.info.mean_error / misfit_of(&made, shot, made.info.palettes).mean, 1, 1e-4);
    for (size_t first = 0; first < maker.vertex_count; first += SIDES + 1) {
        assert_memory_equal(made.joints + 4 * first, made.joints + 4 * (first + SIDES), 16);
        assert_memory_equal(made.weights + 4 * first, made.weights + 4 * (first + SIDES), 16);
    }
    deform_bake_destroy(made.bake);
}

TEST(adds_joints_until_the_error_is_reached) {
    const take shot = flag(11, 8);
    for (int i = 0; i < 3; i++) {
        deform_bake_desc desc = desc_of(shot, 0);
        desc.max_error = (const float[]){0.06f, 0.01f, 0}[i];
        desc.max_rms_error = i == 2 ? 0.0007f : 0;
        const baked made = bake_of(desc);
        const misfit found = misfit_of(&made, shot, made.info.palettes);
        assert_true(i == 2 ? found.rms <= desc.max_rms_error : found.worst <= desc.max_error);
        desc.joint_count = made.info.joint_count * 2 / 3;
        const baked cut = bake_of(desc);
        assert_true(i == 2 ? cut.info.rms_error > desc.max_rms_error
                           : cut.info.worst_error > desc.max_error);
        deform_bake_destroy(cut.bake);
        deform_bake_destroy(made.bake);
    }
}

static double roughness(take shot, uint32_t side, float smoothness) {
    deform_bake_desc desc = desc_of(shot, 8);
    desc.smoothness = smoothness;
    const baked made = bake_of(desc);
    double sum = 0;
    for (size_t v = 0; v + side + 1 < shot.mesh.vertex_count; v++) {
        for (uint32_t j = 0; j < made.info.joint_count; j++) {
            sum += pow(weight_of(&made, v, j) - weight_of(&made, v + side + 1, j), 2);
        }
    }
    deform_bake_destroy(made.bake);
    return sum;
}

TEST(smoothness_evens_out_the_weights) {
    const take shot = flag(19, 6);
    assert_at_most(roughness(shot, 19, 100), 0.85 * roughness(shot, 19, 0.01f));
}

static void ripple(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    (void)vertex;
    posed[0] = rest[0];
    posed[1] = rest[1];
    posed[2] = 0.03 * time * sin(15 * rest[0] + 9 * time);
}

/* The mean angle, in the last frame, between the skinned normal and the surface's own. */
static double shading_error(take shot, float normal_weight) {
    deform_bake_desc desc = desc_of(shot, 6);
    desc.normal_weight = normal_weight;
    const baked made = bake_of(desc);
    const float *palette =
        made.info.palettes + (size_t)16 * made.info.joint_count * (shot.frame_count - 1);
    double sum = 0;
    for (size_t v = 0; v < shot.mesh.vertex_count; v++) {
        double x = 0;
        double z = 0;
        for (size_t i = 4 * v; i < 4 * v + 4; i++) {
            x += made.weights[i] * palette[16 * made.joints[i] + 8];
            z += made.weights[i] * palette[16 * made.joints[i] + 10];
        }
        sum += fabs(atan2(-x, z) - atan(0.45 * cos(15.0 * shot.rest[3 * v] + 9)));
    }
    deform_bake_destroy(made.bake);
    return sum / shot.mesh.vertex_count;
}

TEST(joints_turn_normals_with_the_surface) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_grid(&maker, 47, 3, 1, 1);
    const take shot = film(&maker, 12, ripple);
    assert_at_most(shading_error(shot, 1), 0.85 * shading_error(shot, 1e-9f));
}

TEST(gives_the_same_bits_with_any_scheduler) {
    const take shot = flag(35, 17); /* Enough to be sampled, and to be cut into tasks. */
    uint32_t task_count = 0;
    deform_bake_desc desc = desc_of(shot, 4);
    const baked alone = bake_of(desc);
    desc.scheduler = backward_scheduler(&task_count);
    const baked shared = bake_of(desc);
    assert_at_least(task_count, 100);
    assert_memory_equal(alone.joints, shared.joints, (size_t)16 * shot.mesh.vertex_count);
    assert_memory_equal(alone.weights, shared.weights, (size_t)16 * shot.mesh.vertex_count);
    assert_memory_equal(alone.info.palettes, shared.info.palettes, (size_t)64 * 4 * 17);
    deform_bake_destroy(alone.bake);
    deform_bake_destroy(shared.bake);
}

static double unit;

static void wave_far_away(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    wave((float[]){(float)(rest[0] / unit), (float)(rest[1] / unit), 0}, vertex, time, posed);
    for (size_t k = 0; k < 3; k++) {
        posed[k] = unit * (posed[k] + 300 * time);
    }
}

TEST(fits_alike_at_any_size_and_distance) {
    const baked plain = bake_of(desc_of(flag(11, 8), 8));
    for (int i = 0; i < 2; i++) {
        unit = i ? 1e-4 : 1e4;
        mesh_maker maker = new_mesh_maker(&test_memory);
        add_grid(&maker, 11, 11, unit, unit);
        const take shot = film(&maker, 8, wave_far_away);
        const baked made = bake_of(desc_of(shot, 8));
        assert_near(misfit_of(&made, shot, made.info.palettes).rms / unit, plain.info.rms_error,
                    0.25 * plain.info.rms_error);
        deform_bake_destroy(made.bake);
    }
    deform_bake_destroy(plain.bake);
}

TEST(follows_frames_that_were_not_fitted) {
    const baked made = bake_of(desc_of(flag(11, 12), 8));
    const take finer = flag(11, 31);
    const deform_bake_follow_job job = {.size = sizeof job,
                                        .frame_count = 31,
                                        .frames = finer.frames,
                                        .palettes = ARRAY(float, (size_t)16 * 8 * 31)};
    assert_ok(deform_bake_follow(made.bake, &job, &last_error));
    assert_at_most(misfit_of(&made, finer, job.palettes).rms, 1.1 * made.info.rms_error);
    deform_bake_destroy(made.bake);
}

TEST(takes_a_single_point_and_a_single_frame) {
    const float places[] = {1, 2, 3, 4, 5, 6};
    const take shot = {
        {.vertex_count = 1, .positions.data = places}, places, 1, &(deform_view){places + 3, 0}};
    const baked made = bake_of(desc_of(shot, 0));
    assert_int_equal(made.info.joint_count, 1);
    assert_similarity(made.info.palettes, 1);
    assert_vector(made.info.centers, 1, 2, 3, 1e-6);
    assert_at_most(misfit_of(&made, shot, made.info.palettes).worst, 1e-6);
    deform_bake_destroy(made.bake);
}

typedef struct watcher {
    float done, stop;
    int calls;
} watcher;

static bool watch(float done, void *user) {
    watcher *seen = user;
    assert_true(done >= seen->done && done <= 1);
    seen->done = done;
    seen->calls++;
    return done < seen->stop;
}

TEST(reports_progress_and_can_be_cancelled) {
    memory_counter counter = {0};
    watcher seen = {.stop = 2};
    deform_bake_desc desc = desc_of(flag(7, 4), 6);
    desc.progress = (deform_progress){watch, &seen};
    desc.allocator = counting_allocator(&counter);
    deform_bake_destroy(bake_of(desc).bake);
    assert_true(seen.done == 1 && seen.calls > 20);
    seen = (watcher){.stop = 0.5f};
    deform_bake *bake = NULL;
    assert_fails(deform_bake_create(&desc, &bake, &last_error), DEFORM_ERROR_CANCELLED, "progress");
    assert_true(!bake && seen.done < 0.7f && counter.live_bytes == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reports_the_errors_of_rigid_joints_and_convex_weights),
        cmocka_unit_test(finds_rigid_pieces_exactly_and_leaves_out_spare_joints),
        cmocka_unit_test(keeps_seams_closed),
        cmocka_unit_test(adds_joints_until_the_error_is_reached),
        cmocka_unit_test(smoothness_evens_out_the_weights),
        cmocka_unit_test(joints_turn_normals_with_the_surface),
        cmocka_unit_test(gives_the_same_bits_with_any_scheduler),
        cmocka_unit_test(fits_alike_at_any_size_and_distance),
        cmocka_unit_test(follows_frames_that_were_not_fitted),
        cmocka_unit_test(takes_a_single_point_and_a_single_frame),
        cmocka_unit_test(reports_progress_and_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
