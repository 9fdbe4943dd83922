/* The game-loop example's crowd, without a window. */
#include "crowd/cook.h"
#include "crowd/crowd.h"
#include "formats/read.h"
#include "scene/shapes.h"
#include "support/host.h"

#include <stdio.h>
#include <stdlib.h>

#if defined(DEFORM_WITH_MOS)
enum { METHOD_COUNT = 4 };
#else
enum { METHOD_COUNT = 3 };
#endif
enum { JOINTS = 4, KEYS = 12 };

static failure why;

static void assert_done(bool done) {
    assert_string_equal(done ? "" : why.message, "");
}

typedef struct scale_range {
    float low, high;
} scale_range;

static primitive *make_limb(random_source *source) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_tube(&maker, (tube){.length = JOINTS, .radius = 0.6, .segments = 16, .sides = 8});
    const size_t count = maker.vertex_count;
    uint32_t *triangles = ARRAY(uint32_t, 6 * (size_t)maker.face_count);
    for (size_t i = 0; i < 6 * (size_t)maker.face_count; i++) {
        static const size_t corners[] = {0, 1, 2, 0, 2, 3};
        triangles[i] = ((const uint32_t *)maker.corners.data)[i / 6 * 4 + corners[i % 6]];
    }
    uint32_t *joints = ARRAY(uint32_t, 2 * count);
    float *weights = ARRAY(float, 2 * count);
    for (size_t v = 0; v < count; v++) {
        const float x = made_position(&maker, v)[0];
        joints[2 * v] = (uint32_t)glm_clamp(x - 0.5f, 0, JOINTS - 2);
        joints[2 * v + 1] = joints[2 * v] + 1;
        weights[2 * v + 1] = (float)random_below(source, 3) / 2;
        weights[2 * v] = 1 - weights[2 * v + 1];
    }
    deform_morph_target *target = ARRAY(deform_morph_target, 1);
    *target =
        (deform_morph_target){.delta_count = maker.vertex_count,
                              .deltas.positions.data = random_floats(source, 3 * count, -1, 1)};
    primitive *shape = ARRAY(primitive, 1);
    *shape = (primitive){.vertex_count = maker.vertex_count,
                         .file_vertex_count = maker.vertex_count,
                         .positions = made_position(&maker, 0),
                         .influence_count = 2,
                         .joints = joints,
                         .weights = weights,
                         .targets = target,
                         .face_count = 2 * maker.face_count,
                         .corners = triangles,
                         .triangle_count = 2 * maker.face_count,
                         .triangles = triangles};
    return shape;
}

/* A limb whose clip turns and scales its joints and morphs it by `morphing`.
 */
static scene make_thrashing_limb(scale_range scales, float morphing) {
    static const uint32_t joint_nodes[JOINTS] = {0, 1, 2, 3};
    static const float times[KEYS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    random_source source = {5};
    const scene model = {.node_count = JOINTS + 1,
                         .mesh_count = 1,
                         .skin_count = 1,
                         .clip_count = 1,
                         .nodes = ARRAY(node, JOINTS + 1),
                         .meshes = ARRAY(mesh, 1),
                         .skins = ARRAY(skin, 1),
                         .clips = ARRAY(clip, 1)};
    float *inverse_binds = make_chain(JOINTS, -1, &test_memory).world;
    channel *tracks = ARRAY(channel, 2 * JOINTS + 1);
    model.meshes[0] = (mesh){
        .name = "", .primitive_count = 1, .primitives = make_limb(&source), .target_count = 1};
    model.skins[0] = (skin){"", JOINTS, joint_nodes, inverse_binds, false};
    model.clips[0] = (clip){"", KEYS - 1, 2 * JOINTS + 1, tracks, NULL};
    for (uint32_t j = 0; j < JOINTS; j++) {
        model.nodes[j] = (node){"",       (int32_t)j - 1, NO_INDEX,
                                NO_INDEX, true,           .transform = DEFORM_TRANSFORM_IDENTITY};
        model.nodes[j].transform.translation[0] = j > 0 ? 1.0f : 0.0f;
        *tracks++ = (channel){j,
                              PATH_ROTATION,
                              INTERPOLATE_LINEAR,
                              KEYS,
                              4,
                              times,
                              random_floats(&source, (size_t)4 * KEYS, -1, 1)};
        *tracks++ = (channel){j,
                              PATH_SCALE,
                              INTERPOLATE_LINEAR,
                              KEYS,
                              3,
                              times,
                              random_floats(&source, (size_t)3 * KEYS, scales.low, scales.high)};
    }
    model.nodes[JOINTS] = (node){"", NO_INDEX, 0, 0, true, .transform = DEFORM_TRANSFORM_IDENTITY};
    *tracks = (channel){JOINTS,
                        PATH_WEIGHTS,
                        INTERPOLATE_LINEAR,
                        KEYS,
                        1,
                        times,
                        random_floats(&source, KEYS, -morphing, morphing)};
    return model;
}

/* Returns everyone's vertices. */
static crowd_vertex *gather(const scene *model, int method, uint32_t count, crowd *people) {
    static uint32_t task_count;
    const crowd_options options = {.count = count,
                                   .method = (deform_figure_method)method,
                                   .scheduler = backward_scheduler(&task_count),
                                   .thread_count = 2};
    assert_done(crowd_create(model, options, people, &why));
    assert_done(crowd_animate(people, 0, &why));
    crowd_cull(people, NULL);
    crowd_vertex *slots = NEW(&people->memory, crowd_vertex, (size_t)count * people->slot_size);
    assert_done(crowd_skin(people, slots, &why));
    return slots;
}

/* How many of the vertices that `method` gives lie outside the bounds that `bounded_as` gives. */
static size_t count_escapes(const scene *model, int method, int bounded_as, uint32_t count) {
    crowd people;
    crowd other = {0};
    const crowd_vertex *slot = gather(model, method, count, &people);
    if (bounded_as != method) {
        gather(model, bounded_as, count, &other);
    }
    size_t escapes = 0;
    for (uint32_t i = 0; i < count; i++, slot += people.slot_size) {
        const deform_box *box = &(other.instances ? other : people).instances[i].bounds;
        for (uint32_t p = 0; p < people.shared.part_count; p++) {
            for (size_t k = 0; k < 3 * (size_t)people.shared.parts[p].shape->vertex_count; k++) {
                const float value = slot[people.first_vertices[p] + k / 3].position[k % 3];
                escapes += !(value >= box->min[k % 3] && value <= box->max[k % 3]);
            }
        }
    }
    crowd_release(&people);
    crowd_release(&other);
    return escapes;
}

TEST(bounds_hold_under_every_method_where_the_linear_ones_do_not) {
    const scale_range scales[] = {{1, 1}, {0.5f, 0.5f}, {0.3f, 2}, {-2, 2}};
    size_t linear_escapes[METHOD_COUNT] = {0};
    for (size_t i = 0; i < 2 * COUNT_OF(scales); i++) {
        scene model = make_thrashing_limb(scales[i / 2], i % 2 ? 5.0f : 0.0f);
        assert_done(cook_character(&model, true, &why));
        for (int method = 0; method < METHOD_COUNT; method++) {
            assert_int_equal(count_escapes(&model, method, method, 200), 0);
            linear_escapes[method] += count_escapes(&model, method, DEFORM_FIGURE_LINEAR, 200);
        }
        scene_release(&model);
    }
    for (int method = DEFORM_FIGURE_DQS; method < METHOD_COUNT; method++) {
        assert_true(method == DEFORM_FIGURE_LINKS || linear_escapes[method] > 0);
    }
}

TEST(bounds_hold_real_characters) {
    const char *names[] = {"Fox", "KayKitKnight", "Mannequiny", "RecursiveSkeletons"};
    const char *folder = getenv("DEFORM_TEST_DATA");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *path =
            arena_format(&test_memory, "%s/characters/%s.glb",
                         folder ? folder : TESTS_FOLDER "/../../shared/data", names[i]);
        FILE *present = fopen(path, "rb");
        if (!present) {
            skip();
            return;
        }
        fclose(present);
        scene model;
        assert_done(scene_read((scene_source){.path = path}, &model, &why));
        assert_done(cook_character(&model, true, &why));
        for (int method = 0; method < METHOD_COUNT; method++) {
            assert_int_equal(count_escapes(&model, method, method, 20), 0);
        }
        scene_release(&model);
    }
}

/* Triangles keep their order, so their corners tie cooked vertices to the file's. */
TEST(each_slot_holds_what_the_uncooked_character_gives_at_that_instances_time) {
    const scene original = make_thrashing_limb((scale_range){0.5f, 1.5f}, 1);
    scene cooked = make_thrashing_limb((scale_range){0.5f, 1.5f}, 1);
    assert_done(cook_character(&cooked, true, &why));
    const primitive *before = original.meshes->primitives;
    const primitive *after = cooked.meshes->primitives;
    assert_memory_not_equal(before->positions, after->positions, 12 * (size_t)after->vertex_count);
    crowd people;
    character actor;
    const crowd_vertex *slot = gather(&cooked, DEFORM_FIGURE_LINEAR, 20, &people);
    assert_done(character_bind(&original, (character_options){0}, &actor, &why));
    for (uint32_t i = 0; i < 20; i++, slot += people.slot_size) {
        const double phase = people.instances[i].phase;
        assert_true(i == 0 || phase != people.instances[i - 1].phase);
        assert_done(character_pose(&actor, original.clips, phase * (KEYS - 1), &why));
        for (size_t c = 0; c < 3 * (size_t)after->triangle_count; c++) {
            assert_at_most(
                distance_between(slot[after->triangles[c]].position,
                                 actor.parts->positions + 3 * (size_t)before->triangles[c]),
                1e-5);
        }
    }
    character_release(&actor);
    crowd_release(&people);
    scene_release(&cooked);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounds_hold_under_every_method_where_the_linear_ones_do_not),
        cmocka_unit_test(bounds_hold_real_characters),
        cmocka_unit_test(each_slot_holds_what_the_uncooked_character_gives_at_that_instances_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
