/* A binding with few controls on each vertex stays close to the full one. */
#include "figure/halves.h"
#include "support/puppets.h"

/* A wide trunk with a short spine and three limbs inside it, so that many controls share a vertex.
 */
static puppet *make_hub(void) {
    puppet *hub = new_puppet();
    int32_t spine = -1;
    for (int k = 0; k < 5; k++) {
        const double y = 1.2 * k;
        spine = add_joint(hub, spine, (place){0, y, 0}, (place){0, y + 1.2, 0});
        if (k >= 1 && k <= 3) {
            const place way = {cos(2 * k), 0.3, sin(2 * k)};
            const place knee = {way.x, y + way.y, way.z};
            const int32_t thigh = add_joint(hub, spine, (place){0.3 * way.x, y, 0.3 * way.z}, knee);
            add_joint(hub, thigh, knee, (place){1.5 * way.x, y + 1, 1.5 * way.z});
        }
    }
    add_rod(hub, (place){0, 0, 0}, (place){0, 6, 0}, 1.8);
    return hub;
}

static float *bent_palette(const puppet *hub, random_source *source) {
    float *palette = ARRAY(float, 16 * (size_t)hub->joint_count);
    for (size_t j = 0; j < hub->joint_count; j++) {
        float turn[16];
        turn_about(hub->parents[j] < 0 ? palette + 16 * j : turn, hub->world + 16 * j + 12,
                   random_floats(source, 3, -1, 1), 30);
        if (hub->parents[j] >= 0) {
            multiply(palette + 16 * (size_t)hub->parents[j], turn, palette + 16 * j);
        }
    }
    return palette;
}

static deform_figure *bind_hub(const puppet *hub, uint32_t max_influences) {
    const deform_figure_part whole = {.size = sizeof whole, .mesh = made_mesh(&hub->maker)};
    const deform_figure_desc desc = {sizeof desc,
                                     &whole,
                                     1,
                                     hub->joint_count,
                                     hub->parents,
                                     hub->world,
                                     DEFORM_FIGURE_MOS,
                                     .allocator = lasting_allocator(),
                                     .max_influences = max_influences};
    deform_figure *figure = NULL;
    assert_ok(deform_figure_create(&desc, &figure, &last_error));
    return figure;
}

static const float *posed_hub(deform_figure *figure, const float *palette) {
    float *positions = ARRAY(float, 3 * (size_t)figure_info(figure).vertex_count);
    const deform_skin_job job = {sizeof job, .output.positions.data = positions,
                                 .frames = pose_figure(figure, palette).frames};
    assert_ok(deform_figure_evaluate(figure, 0, &job, &last_error));
    return positions;
}

TEST(few_controls_stand_in_for_many) {
    const puppet *hub = make_hub();
    const size_t count = hub->maker.vertex_count;
    deform_figure *full = bind_hub(hub, 0);
    assert_in_range(figure_info(full).max_influences, 9, 48);
    for (uint32_t limit = 4; limit <= 8; limit += 4) {
        deform_figure *thin = bind_hub(hub, limit);
        assert_int_equal(figure_info(thin).max_influences, limit);
        random_source source = {3};
        double sum = 0;
        for (int pose = 0; pose < 10; pose++) {
            const float *palette = bent_palette(hub, &source);
            const float *found = posed_hub(thin, palette);
            const float *expected = posed_hub(full, palette);
            for (size_t v = 0; v < count; v++) {
                sum += distance_between(found + 3 * v, expected + 3 * v);
            }
        }
        /* Fading out the lightest controls would give at least twice these, and handing weight
         * over without sharing it out anew 0.025 and 0.0028. */
        assert_at_most(sum / 10 / (double)count, limit == 4 ? 0.035 : 0.0025);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(few_controls_stand_in_for_many),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
