#include "crowd/layout.h"

#include "base/vectors.h"

/* A box around some poses of the clip, by linear blending. */
static bool measure(const scene *model, const clip *motion, deform_box *box, failure *why) {
    enum { SAMPLES = 8 };
    character actor;
    bool posed = character_bind(model, (character_options){0}, &actor, why);
    *box = EMPTY_BOX;
    for (int i = 0; posed && i < SAMPLES; i++) {
        posed =
            character_pose(&actor, motion, motion ? motion->duration * (float)i / SAMPLES : 0, why);
        character_extend_bounds(&actor, box);
    }
    character_release(&actor);
    return posed;
}

/* Multiples of an irrational number spread evenly from 0 to 1, with no pattern that shows. */
static double scatter(uint32_t index, double step) {
    return fmod(index * step, 1);
}

bool lay_out_crowd(crowd *people, failure *why) {
    const scene *model = people->shared.model;
    const clip *chosen = people->options.motion;
    deform_box box;
    if (!measure(model, chosen || model->clip_count == 0 ? chosen : model->clips, &box, why)) {
        return false;
    }
    const vec3s extent = glms_vec3_sub(vector_at(box.max, 0), vector_at(box.min, 0));
    const float scale = 1 / fmaxf(glms_vec3_max(extent), 1e-30f);
    const vec3s foot = {{box.min[0] + extent.x / 2, box.min[1], box.min[2] + extent.z / 2}};
    const float spacing = 0.62f * fmaxf(scale * fmaxf(extent.x, extent.z), 0.4f);
    people->height = scale * extent.y;
    people->radius = spacing * sqrtf((float)people->options.count) + 0.5f;
    for (uint32_t i = 0; i < people->options.count; i++) {
        instance *self = &people->instances[i];
        self->motion =
            chosen || model->clip_count == 0 ? chosen : &model->clips[i % model->clip_count];
        self->phase = scatter(i, sqrt(2));
        self->speed = 0.85 + 0.3 * scatter(i, sqrt(3));

        /* A sunflower's spiral, from the middle outward. */
        const float angle = 2 * GLM_PIf * (float)scatter(i, (3 - sqrt(5)) / 2);
        const float distance = i > 0 ? spacing * sqrtf((float)i + 1) : 0;
        const float heading = 1.6f * (float)(scatter(i, sqrt(7)) - (i > 0 ? 0.5 : 0));
        mat4s place =
            glms_translate_make((vec3s){{distance * cosf(angle), 0, distance * sinf(angle)}});
        place = glms_scale_uni(glms_rotate_y(place, heading), scale);
        self->placement = glms_translate(place, glms_vec3_negate(foot));
    }
    return true;
}
