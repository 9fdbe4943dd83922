#include "rig/misses.h"

#include <math.h>
#include <string.h>

static double distance_outside(const deform_region *region, const float *point) {
    const bool is_ball = region->kind == DEFORM_REGION_SPHERE;
    const float *low = is_ball ? region->center : region->box.min;
    const float *high = is_ball ? region->center : region->box.max;
    double square = 0;
    for (size_t k = 0; k < 3; k++) {
        const double gap =
            (double)point[k] - (point[k] < low[k] ? low[k] : fminf(point[k], high[k]));
        square += gap * gap;
    }
    return sqrt(square) - (is_ball ? (double)region->radius : 0);
}

/* Returns the nearest vertex, or NULL if the region reaches one or there are none. */
static const float *nearest_if_missed(const rig_player *player, const deform_region *region) {
    const float *nearest = NULL;
    double least = INFINITY;
    for (uint32_t i = 0; i < player->actor.part_count; i++) {
        const deform_mesh *shape = &player->model.parts[i].mesh;
        for (size_t v = 0; v < shape->vertex_count; v++) {
            const float *point = (const float *)shape->positions.data + 3 * v;
            const double distance = distance_outside(region, point);
            if (distance <= (double)region->feather) {
                return NULL;
            }
            if (distance < least) {
                least = distance;
                nearest = point;
            }
        }
    }
    return nearest;
}

static bool is_shape(const deform_region *region) {
    return region && (region->kind == DEFORM_REGION_SPHERE || region->kind == DEFORM_REGION_BOX);
}

static bool has_part(const rig_player *player, const char *name) {
    for (uint32_t i = 0; i < player->actor.part_count; i++) {
        if (strcmp(player->model.parts[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static void warn_of_miss(const rig_player *player, uint32_t n, const char *key,
                         const deform_region *region) {
    if (!region || region->on_sites) {
        return;
    }
    if (region->kind == DEFORM_REGION_PART && !has_part(player, region->name)) {
        warn("nodes[%u].%s: no mesh node is named '%s'", n, key, region->name);
    }
    const float *nearest = is_shape(region) ? nearest_if_missed(player, region) : NULL;
    if (nearest) {
        warn("nodes[%u].%s: the region holds no vertex; the nearest is at [%.4g, %.4g, %.4g]", n,
             key, (double)nearest[0], (double)nearest[1], (double)nearest[2]);
    }
}

/* Files from FBX often have a skeleton's space a hundred times smaller than the world. */
static bool is_in_other_units(const rig_player *player) {
    const character *actor = &player->actor;
    for (uint32_t g = 0; player->model.has_skeleton && g < actor->group_count; g++) {
        if (actor->groups[g].skeleton) {
            const float *axis = actor->groups[g].palette;
            const float scale = sqrtf(axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2]);
            return scale < 0.2f || scale > 5;
        }
    }
    return false;
}

void warn_of_misses(const rig_player *player) {
    const deform_rig_desc *desc = &player->description->desc;
    bool has_lengths = player->description->warp != NULL;
    for (uint32_t n = 0; n < desc->node_count; n++) {
        warn_of_miss(player, n, "weights", desc->nodes[n].weights);
        warn_of_miss(player, n, "mask", desc->nodes[n].mask);
        has_lengths |= desc->nodes[n].module.type == deform_jiggle_module().type ||
                       is_shape(desc->nodes[n].weights) || is_shape(desc->nodes[n].mask);
    }
    if (has_lengths && !player->description->names_space && is_in_other_units(player)) {
        warn("the rig works in the skeleton's space, whose units are not the world's; for "
             "regions, jiggle and the warp to use those, add \"space\": \"world\"");
    }
}
