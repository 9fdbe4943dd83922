/* The skinning shaders in each language, run by an OpenGL driver, against the CPU. Files that are
 * given as arguments take the place of the usual characters. */
#if defined(WITH_EGL)
#include "engine/skin_programs.h"
#include "figure/halves.h"
#include "figure/poses.h"
#include "formats/read.h"
#include "scene/character.h"

/* A posed figure. Its errors are shares of `size`. */
typedef struct trial {
    const deform_figure *figure;
    const float *frames;
    uint32_t per_vertex;
    double size;
} trial;

static byte_buffer trials = {.memory = &test_memory};

static void add_trial(const deform_figure *figure, const float *frames, uint32_t per_vertex,
                      double size) {
    const size_t bytes = sizeof(float[16]) * deform_figure_frame_count(figure);
    const trial item = {figure, memcpy(ARRAY(float, bytes / 4), frames, bytes), per_vertex, size};
    buffer_append(&trials, &item, sizeof item);
}

/* Some vertices have no weight. The last rigs have linear shares. */
static void add_random_rigs(random_source *source) {
    for (uint32_t i = 0; i < 6; i++) {
        const uint32_t per_vertex = i % 2 ? 4 : 8;
        const random_rig rig = make_rig(i + 1, (rig_shape){150, 300, i == 1 ? 2 : 11, 12});
        memset(rig.weights, 0, 3 * sizeof(float) * rig.shape.per_vertex);
        const deform_skin_desc body = rig_desc(&rig, DEFORM_BACKEND_AUTO);
        const deform_figure_part cloud = {
            .size = sizeof cloud,
            .mesh = {.vertex_count = body.vertex_count, .positions = body.rest.positions},
            .normals = body.rest.normals,
            .tangents = body.rest.tangents,
            .influences = body.influences,
            .linear_shares.data = i >= 4 ? random_floats(source, body.vertex_count, 0, 1) : NULL};
        const deform_figure_desc desc = {sizeof desc,
                                         &cloud,
                                         1,
                                         body.joint_count,
                                         .method =
                                             i == 0 ? DEFORM_FIGURE_LINEAR : DEFORM_FIGURE_DQS,
                                         .allocator = lasting_allocator(),
                                         .max_influences = per_vertex};
        deform_figure *figure = bind_and_pose(desc, rig.palette).figure;
        for (int kind = 0; kind < FAR_AWAY; kind++) {
            const float *palette = random_palette(source, body.joint_count, kind);
            add_trial(figure, pose_figure(figure, palette).frames, per_vertex, 2);
        }
    }
}

/* `step` 0 only twists, by more than a turn. */
static deform_mos_adjustment *random_adjustments(random_source *source, const deform_figure *figure,
                                                 int step) {
    const size_t count = deform_figure_frame_count(figure);
    deform_mos_adjustment *all = ARRAY(deform_mos_adjustment, count);
    for (size_t c = 0; c < count; c++) {
        const float *x = random_floats(source, 4, 0, (float)step / 4);
        all[c] = (deform_mos_adjustment){
            x[0], x[1], {1, 1 + x[2], 1 + x[3]}, random_between(source, 5, 8)};
    }
    return all;
}

/* The second half of the limb is placed by a mirror. */
static void add_limbs(random_source *source) {
    const limb shape = make_limb();
    for (EACH_METHOD(method)) {
        deform_figure_desc desc =
            limb_desc(&shape, half_parts(&shape, DEFORM_WEIGHTING_PAINTED), 2, method);
        desc.max_influences = method == DEFORM_FIGURE_MOS ? 8 : 4;
        deform_figure *figure = bind_and_pose(desc, limb_pose(0, 0)).figure;
        for (int i = 0; i < (method == DEFORM_FIGURE_MOS ? 3 : 1) * FAR_AWAY; i++) {
            const int step = i / FAR_AWAY;
            const deform_figure_pose_job job = {
                sizeof job, random_palette(source, 2, i % FAR_AWAY),
                ARRAY(float, 16 * (size_t)deform_figure_frame_count(figure)),
                .adjustments = step > 0 ? random_adjustments(source, figure, step - 1) : NULL};
            assert_ok(deform_figure_pose(figure, &job, &last_error));
            add_trial(figure, job.frames, desc.max_influences, 8);
        }
    }
}

static void add_character(const char *path) {
    scene *model = ARRAY(scene, 1);
    failure why;
    if (!scene_read((scene_source){.path = path}, model, &why)) {
        printf("Left out: %s\n", why.message);
        return;
    }
    for (int method = DEFORM_FIGURE_DQS; method < METHOD_COUNT; method += 2) {
        const character_options options = {
            .skinning = {.method = (deform_figure_method)method, .max_influences = 8}};
        character *actor = ARRAY(character, 1);
        assert_true(character_bind(model, options, actor, &why));
        for (uint32_t i = 0; i < 2; i++) {
            const clip *motion =
                model->clip_count ? &model->clips[i * model->clip_count / 2] : NULL;
            deform_box box = EMPTY_BOX;
            assert_true(
                character_pose(actor, motion, motion ? motion->duration * (i + 1.0) / 3 : 0, &why));
            character_extend_bounds(actor, &box);
            for (uint32_t g = 0; g < actor->group_count; g++) {
                add_trial(actor->groups[g].figure, actor->groups[g].frames, 8,
                          distance_between(box.min, box.max));
            }
        }
    }
}

typedef struct errors {
    double position, direction;
    size_t vertex_count, direction_count;
} errors;

/* Asks for fewer attributes until the part has them all. */
static const rest_vertex *rest_of_part(const trial *item, uint32_t index, size_t count,
                                       deform_vertex_buffers *wanted, arena *memory) {
    rest_vertex *to = NEW(memory, rest_vertex, count);
    deform_shader_vertices_job job = {
        .size = sizeof job,
        .per_vertex = item->per_vertex,
        .joint_format = DEFORM_FORMAT_U16,
        .joints = {to->joints, sizeof *to},
        .weights = {to->weights, sizeof *to},
        .linear_shares = {&to->linear_share, sizeof *to},
        .rest = {{to->position, sizeof *to}, {to->normal, sizeof *to}, {to->tangent, sizeof *to}}};
    if (deform_figure_shader_vertices(item->figure, index, &job, NULL) != DEFORM_OK) {
        job.rest.tangents.data = wanted->tangents.data = NULL;
    }
    if (deform_figure_shader_vertices(item->figure, index, &job, NULL) != DEFORM_OK) {
        job.rest.normals.data = wanted->normals.data = NULL;
    }
    assert_ok(deform_figure_shader_vertices(item->figure, index, &job, &last_error));
    return to;
}

static void note_error(double *worst, double error, double limit) {
    assert_at_most(error, limit);
    *worst = error > *worst ? error : *worst;
}

static void compare_part(const trial *item, uint32_t index, errors *worst, arena *memory) {
    const deform_figure_info info = figure_info(item->figure);
    const size_t count = info.ranges[index].count;
    shaded_vertex *cpu = NEW(memory, shaded_vertex, count);
    deform_skin_job job = {.size = sizeof job,
                           .frames = item->frames,
                           .output = {{cpu->position, sizeof *cpu},
                                      {cpu->normal, sizeof *cpu},
                                      {cpu->tangent, sizeof *cpu}}};
    const rest_vertex *rest = rest_of_part(item, index, count, &job.output, memory);
    const shaded_vertex *gpu = shade(info.method, item->per_vertex, rest, count, memory);
    assert_ok(deform_figure_evaluate(item->figure, index, &job, &last_error));
    for (size_t v = 0; v < count; v++) {
        note_error(&worst->position,
                   distance_between(gpu[v].position, cpu[v].position) / item->size, 1e-5);
        worst->vertex_count++;
        /* Under a matrix that is nearly flat, rounding decides a direction. */
        if (gpu[v].fullness > 0.05f) {
            note_error(&worst->direction, distance_between(gpu[v].normal, cpu[v].normal), 1e-4);
            note_error(&worst->direction, distance_between(gpu[v].tangent, cpu[v].tangent), 1e-4);
            assert_near(gpu[v].tangent[3], cpu[v].tangent[3], 0);
            worst->direction_count++;
        }
    }
}

static void compare_all(dialect kind) {
    errors worst = {0};
    use_skin_program(kind);
    const trial *all = (const trial *)trials.data;
    for (const trial *item = all; item < all + trials.size / sizeof *all; item++) {
        arena memory = {0};
        upload_pose(item->figure, item->frames, &memory);
        for (uint32_t p = 0; p < figure_info(item->figure).part_count; p++) {
            compare_part(item, p, &worst, &memory);
        }
        arena_release(&memory);
    }
    assert_at_least((double)worst.direction_count, 0.7 * (double)worst.vertex_count);
    printf("%zu vertices: positions within %.1e of the size, directions within %.1e\n",
           worst.vertex_count, worst.position, worst.direction);
}

TEST(glsl_330_agrees_with_the_cpu) {
    compare_all(GLSL_330);
}

TEST(glsl_es_300_agrees_with_the_cpu) {
    compare_all(GLSL_ES_300);
}

TEST(hlsl_agrees_with_the_cpu) {
    if (!can_translate_hlsl()) {
        puts("This needs glslangValidator and spirv-cross.");
        skip();
    }
    compare_all(HLSL);
}

/* The driver keeps memory to the end. */
int __lsan_is_turned_off(void); // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
int __lsan_is_turned_off(void) {
    return 1;
}

int main(int argc, char **argv) {
    if (!open_context(GLSL_330)) {
        puts("Skipped: EGL has no OpenGL 3.3 without a window.");
        return 77;
    }
    static const char *const cast[] = {"frog", "spider", "trex", "robot"};
    const char *folder = getenv("DEFORM_TEST_DATA");
    random_source source = {15};
    if (argc == 1) {
        add_random_rigs(&source);
        add_limbs(&source);
    }
    for (size_t i = 0; i < (argc > 1 ? (size_t)argc - 1 : COUNT_OF(cast)); i++) {
        add_character(argc > 1 ? argv[i + 1]
                               : arena_format(&test_memory, "%s/cast/%s.glb",
                                              folder ? folder : DEFAULT_DATA, cast[i]));
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(glsl_330_agrees_with_the_cpu),
        cmocka_unit_test(glsl_es_300_agrees_with_the_cpu),
        cmocka_unit_test(hlsl_agrees_with_the_cpu),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
#else
int main(void) {
    return 77;
}
#endif
