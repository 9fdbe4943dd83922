/* Linear blend skinning against its peers. Each timed call makes its palette from world and
 * inverse bind matrices, then writes positions and unit normals. */
#include "benchmarks.h"
#include "make_workload.h"
#include "ogre_peer.h"
#include "race.h"

#include <cglm/cglm.h>
#include <stdio.h>
#include <string.h>

enum { DEFORM, OPTIMIZED, OGRE, CGLM_LOOP, MEMCPY, SCALE_CORRECT, CONTESTANT_COUNT };

typedef struct racer {
    const workload *work;
    skinned_output output;
    float *palette;
    deform_bind_pose *bind_pose;
    deform_skin *skin;
    deform_normal_mode normal_mode;
    const uint32_t *remap; /* Where its output has each of the file's vertices, or NULL. */
} racer;

static void run_deform(void *context) {
    const racer *self = context;
    const deform_bind_pose_job palette = {
        .size = sizeof palette, .world = self->work->world, .palette = self->palette};
    const deform_skin_job job = {
        .size = sizeof job,
        .palette = self->palette,
        .normal_mode = self->normal_mode,
        .output = {.positions.data = self->output.positions, .normals.data = self->output.normals}};
    deform_bind_pose_evaluate(self->bind_pose, &palette, NULL);
    deform_skin_evaluate(self->skin, &job, NULL);
}

static void run_cglm_loop(void *context) {
    const racer *self = context;
    const workload *work = self->work;
    mat4 *palette = (mat4 *)self->palette;
    for (size_t j = 0; j < work->joint_count; j++) {
        glm_mat4_mul(((mat4 *)work->world)[j], ((mat4 *)work->inverse_binds)[j], palette[j]);
    }
    for (size_t v = 0; v < work->vertex_count; v++) {
        mat4 blended = GLM_MAT4_ZERO_INIT;
        for (size_t i = WORKLOAD_INFLUENCES * v; i < WORKLOAD_INFLUENCES * (v + 1); i++) {
            for (int column = 0; column < 4; column++) {
                glm_vec4_muladds(palette[work->joints[i]][column], work->weights[i],
                                 blended[column]);
            }
        }
        vec4 normal = GLM_VEC4_ZERO_INIT;
        for (size_t axis = 0; axis < 3; axis++) {
            glm_vec4_muladds(blended[axis], work->positions[3 * v + axis], blended[3]);
            glm_vec4_muladds(blended[axis], work->normals[3 * v + axis], normal);
        }
        glm_vec4_normalize(normal);
        glm_vec3(blended[3], self->output.positions + 3 * v);
        glm_vec3(normal, self->output.normals + 3 * v);
    }
}

static void run_memcpy(void *context) {
    const racer *self = context;
    memcpy(self->output.positions, self->work->positions, self->work->vertex_count * sizeof(vec3));
    memcpy(self->output.normals, self->work->normals, self->work->vertex_count * sizeof(vec3));
}

/* OGRE normalises with a 12-bit estimate, which sets the tolerance for normals. */
static bool check_results(const racer *expected, const racer *found, const char *name,
                          failure *why) {
    const size_t count = expected->work->vertex_count;
    float size = 0;
    for (size_t i = 0; i < 3 * count; i++) {
        size = fmaxf(size, fabsf(expected->output.positions[i]));
    }
    for (size_t v = 0; v < count; v++) {
        const size_t place = found->remap ? found->remap[v] : v;
        float *normal = expected->output.normals + 3 * v;
        const bool compare_normal =
            found->normal_mode == DEFORM_NORMALS_BLENDED && glm_vec3_norm(normal) > 0.5f;
        if (!(glm_vec3_distance(expected->output.positions + 3 * v,
                                found->output.positions + 3 * place) <= 1e-5f * size) ||
            (compare_normal &&
             !(glm_vec3_distance(normal, found->output.normals + 3 * place) <= 1e-3f))) {
            return FAIL(why, "%s disagrees with the plain loop at vertex %zu", name, v);
        }
    }
    return true;
}

static void report(const arguments *line, const racer *ours, const contestant *contestants) {
    deform_skin_info info = {.size = sizeof info};
    deform_skin_get_info(ours->skin, &info, NULL);
    const double per_vertex = 1e9 / info.vertex_count;
    const double bytes = (double)info.memory_size / info.vertex_count;
    if (option_text(line, "--json")) {
        printf(
            "{\"backend\": \"%s\", \"vertices\": %u, \"joints\": %u, \"bytes_per_vertex\": %.1f, ",
            deform_backend_name(info.backend), info.vertex_count, info.joint_count, bytes);
        print_json_times("ns_per_vertex", contestants, MEMCPY + 1, per_vertex);
        printf(", ");
        print_json_times("other_ns_per_vertex", contestants + MEMCPY + 1,
                         CONTESTANT_COUNT - MEMCPY - 1, per_vertex);
        printf("}\n");
    } else {
        printf("%u vertices, %u joints, backend %s, binding %.1f bytes a vertex\n",
               info.vertex_count, info.joint_count, deform_backend_name(info.backend), bytes);
        print_time_table("ns a vertex", contestants, CONTESTANT_COUNT, per_vertex,
                         &contestants[contestants[OGRE].run ? OGRE : CGLM_LOOP]);
        printf("deform takes %.2fx the time of memcpy\n",
               contestants[DEFORM].seconds / contestants[MEMCPY].seconds);
    }
}

static bool bind_ours(racer *racers, deform_backend backend, arena *memory, failure *why) {
    const workload *work = racers[DEFORM].work;
    const deform_skin_desc desc = workload_skin_desc(work, backend);
    uint32_t *remap = NEW(memory, uint32_t, work->vertex_count);
    const deform_bind_pose_desc joints = {.size = sizeof joints,
                                          .joint_count = work->joint_count,
                                          .inverse_binds = work->inverse_binds,
                                          .backend = backend};
    deform_error error;
    if (deform_bind_pose_create(&joints, &racers[DEFORM].bind_pose, &error) ||
        deform_skin_create(&desc, &racers[DEFORM].skin, &error) ||
        deform_skin_optimize_order(&desc, remap, &error)) {
        return FAIL(why, "%s", error.message);
    }
    racers[SCALE_CORRECT].bind_pose = racers[OPTIMIZED].bind_pose = racers[DEFORM].bind_pose;
    racers[SCALE_CORRECT].skin = racers[DEFORM].skin;
    racers[SCALE_CORRECT].normal_mode = DEFORM_NORMALS_SCALE_CORRECT;
    racers[OPTIMIZED].remap = remap;
    const workload reordered = remap_workload(work, remap, memory);
    const deform_skin_desc optimized = workload_skin_desc(&reordered, backend);
    return deform_skin_create(&optimized, &racers[OPTIMIZED].skin, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

static bool compare(const arguments *line, const workload *work, deform_backend backend,
                    arena *memory, failure *why) {
    contestant contestants[CONTESTANT_COUNT] = {
        {.name = "deform", .run = run_deform},
        {.name = "deform_optimized", .run = run_deform},
        {.name = "ogre"},
        {.name = "cglm_loop", .run = run_cglm_loop},
        {.name = "memcpy", .run = run_memcpy},
        {.name = "deform_scale_correct", .run = run_deform}};
    racer racers[CONTESTANT_COUNT];
    for (size_t c = 0; c < CONTESTANT_COUNT; c++) {
        racers[c] = (racer){.work = work,
                            .output = new_output(work, memory),
                            .palette = aligned_words(16 * (size_t)work->joint_count, memory),
                            .normal_mode = DEFORM_NORMALS_BLENDED};
        contestants[c].context = &racers[c];
    }
#if defined(WITH_OGRE)
    contestants[OGRE].context = ogre_peer_create(work, racers[OGRE].output);
    contestants[OGRE].run = contestants[OGRE].context ? ogre_peer_run : NULL;
#endif
    bool agreed =
        bind_ours(racers, backend, memory, why) && race(line, contestants, CONTESTANT_COUNT, why);
    for (size_t c = 0; agreed && c < CONTESTANT_COUNT; c++) {
        agreed = !contestants[c].run || c == MEMCPY ||
                 check_results(&racers[CGLM_LOOP], &racers[c], contestants[c].name, why);
    }
    if (agreed) {
        report(line, &racers[DEFORM], contestants);
    }
#if defined(WITH_OGRE)
    ogre_peer_destroy(contestants[OGRE].context);
#endif
    deform_bind_pose_destroy(racers[DEFORM].bind_pose);
    deform_skin_destroy(racers[DEFORM].skin);
    deform_skin_destroy(racers[OPTIMIZED].skin);
    return agreed;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    uint32_t copies = 1;
    deform_backend backend = DEFORM_BACKEND_AUTO;
    workload work;
    if (!read_backend(line, &backend, why) ||
        !option_count(line, "--copies", 1, 100000, &copies, why) ||
        !make_workload(model, copies, &work, why)) {
        return false;
    }
    if (option_text(line, "--shuffle")) {
        work = shuffle_workload(&work, &model->memory);
    }
    return compare(line, &work, backend, &model->memory, why);
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

static const option lbs_options[] = {
    {"--copies", "N", "repeat the vertices, to leave the cache", false},
    {"--shuffle", NULL, "put the vertices in a random order first", false},
    {0},
};

const command lbs_benchmark = {
    "lbs",
    "FILE [--json]",
    "Times linear blend skinning against OGRE, a plain cglm loop and memcpy.",
    (const option *const[]){race_options, lbs_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
