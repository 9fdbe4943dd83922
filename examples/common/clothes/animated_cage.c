#include "clothes/animated_cage.h"

#include "formats/read.h"
#include "scene/animation.h"

#include <string.h>

bool read_animated_cage(scene_source source, const char *clip_name, character_options options,
                        animated_cage *cage, failure *why) {
    *cage = (animated_cage){0};
    if (!scene_read(source, &cage->model, why)) {
        return false;
    }
    if (cage->model.clip_count == 0) {
        return FAIL(why, "%s: the cage has no clip that could move it", source.path);
    }
    if ((clip_name && !find_clip(&cage->model, clip_name, &cage->motion, why)) ||
        !character_bind(&cage->model, options, &cage->actor, why)) {
        return FAIL(why, "%s: %s", source.path, why->message);
    }
    cage->points = NEW(&cage->actor.memory, float, 3 * (size_t)cage->actor.vertex_count);
    return true;
}

bool animate_cage(animated_cage *cage, double time, failure *why) {
    if (!character_pose(&cage->actor, cage->motion, time, why)) {
        return FAIL(why, "the cage: %s", why->message);
    }
    float *next = cage->points;
    for (uint32_t i = 0; i < cage->actor.part_count; i++) {
        const size_t count = 3 * (size_t)cage->actor.parts[i].shape->file_vertex_count;
        memcpy(next, cage->actor.parts[i].positions, count * sizeof *next);
        next += count;
    }
    return true;
}

void release_animated_cage(animated_cage *cage) {
    character_release(&cage->actor);
    scene_release(&cage->model);
}
