#include "bake/poses.h"

#include <cglm/cglm.h>
#include <math.h>
#include <string.h>

enum { MAX_CLIP_FRAMES = 1 << 20, TRIED_GENERATED_POSES = 24 };

uint32_t count_frames(const clip *motion, double fps) {
    return (uint32_t)ceil(fmax(motion->duration * fps - 1e-2, 0)) + 1;
}

double frame_time(const clip *motion, double fps, uint32_t frame) {
    return frame + 1 < count_frames(motion, fps) ? frame / fps : fmax(motion->duration, 0);
}

/* From 0 to 1, and the same on every machine. */
static float next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (float)(*state >> 40) / (float)(1 << 24);
}

/* A third of the joints turn, by up to 60 degrees about any axis. */
static const clip *generate_pose(const scene *model, const bool *is_joint, uint64_t *state,
                                 arena *memory) {
    static const float at_start = 0;
    clip *pose = NEW(memory, clip, 1);
    *pose = (clip){.name = "", .channels = NEW(memory, channel, model->node_count)};
    for (uint32_t n = 0; n < model->node_count; n++) {
        if (!is_joint[n] || model->nodes[n].matrix || next_random(state) > 1.0f / 3) {
            continue;
        }
        const float height = 2 * next_random(state) - 1;
        const float round = 2 * GLM_PIf * next_random(state);
        const float radius = sqrtf(1 - height * height);
        versor own;
        versor turn;
        versor turned;
        memcpy(own, model->nodes[n].transform.rotation, sizeof own);
        glm_quat(turn, glm_rad(60) * sqrtf(next_random(state)), radius * cosf(round), height,
                 radius * sinf(round));
        glm_quat_mul(own, turn, turned);
        const float *value = memcpy(NEW(memory, float, 4), turned, sizeof turned);
        pose->channels[pose->channel_count++] =
            (channel){n, PATH_ROTATION, INTERPOLATE_STEP, 1, 4, &at_start, value};
    }
    return pose;
}

static void add_generated(const scene *model, uint32_t count, uint64_t seed, byte_buffer *poses) {
    bool *is_joint = NEW(poses->memory, bool, model->node_count);
    for (const skin *rig = model->skins; rig < model->skins + model->skin_count; rig++) {
        for (uint32_t j = 0; j < rig->joint_count; j++) {
            is_joint[rig->joints[j]] = true;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        const bake_pose pose = {NO_INDEX, 0, generate_pose(model, is_joint, &seed, poses->memory)};
        buffer_append(poses, &pose, sizeof pose);
    }
}

static pose_list list_of(byte_buffer poses) {
    return (pose_list){(uint32_t)(poses.size / sizeof(bake_pose)), (bake_pose *)poses.data};
}

/* Cuts the clip into equal stretches, and takes a frame from each to fit. The pose to try lies as
 * far as can be from those, and between two frames, where keys are at their worst. A simulation has
 * only its frames, so at least every second is left to try. */
static void add_clip_poses(const performer *source, const scene *model, int32_t index, double share,
                           byte_buffer *fitted, byte_buffer *others) {
    const clip *motion = &model->clips[index];
    const uint32_t frames = count_frames(motion, source->fps);
    const uint32_t most = is_simulated(source) ? (frames + 1) / 2 : frames;
    const uint32_t count = (uint32_t)fmin(fmax(round(share * frames), 2), most);
    uint32_t before = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t frame = count > 1 ? (uint32_t)lround(i * (frames - 1.0) / (count - 1)) : 0;
        const uint32_t middle = (before + frame) / 2;
        const double start = frame_time(motion, source->fps, middle);
        const double end = frame_time(motion, source->fps, middle + 1);
        if (fitted) {
            const bake_pose pose = {index, frame_time(motion, source->fps, frame), NULL};
            buffer_append(fitted, &pose, sizeof pose);
        }
        if (i > 0) {
            const bake_pose pose = {index, is_simulated(source) ? start : (start + end) / 2, NULL};
            buffer_append(others, &pose, sizeof pose);
        }
        before = frame;
    }
}

bool plan_poses(const performer *source, const scene *model, const refit_options *options,
                arena *memory, pose_plan *plan, failure *why) {
    const clip *only = options->only;
    const uint32_t count = options->pose_count;
    double all_frames = 0;
    for (const clip *motion = model->clips; motion < model->clips + model->clip_count; motion++) {
        all_frames += fmax(motion->duration * source->fps, 0) + 1;
    }
    if (all_frames > MAX_CLIP_FRAMES) {
        return FAIL(why, "the clips have %g frames at %g a second, past the limit of %d",
                    all_frames, source->fps, MAX_CLIP_FRAMES);
    }
    byte_buffer fitted = {.memory = memory};
    byte_buffer others = fitted;
    byte_buffer generated = fitted;
    buffer_append(&fitted, &(bake_pose){NO_INDEX, 0, NULL}, sizeof(bake_pose));
    for (uint32_t c = 0; c < model->clip_count; c++) {
        const bool is_chosen = only == &model->clips[c];
        const double share = count / (is_chosen ? count_frames(only, source->fps) : all_frames);
        add_clip_poses(source, model, (int32_t)c, share, is_chosen || !only ? &fitted : NULL,
                       &others);
    }
    add_generated(model, options->random_count + (model->clip_count > 0 ? 0 : count), 1, &fitted);
    add_generated(model, TRIED_GENERATED_POSES, 2, &generated);
    *plan = (pose_plan){list_of(fitted), list_of(others), list_of(generated)};
    return true;
}
