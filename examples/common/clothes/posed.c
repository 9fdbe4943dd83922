#include "clothes/posed.h"

#include "base/machine.h"

#include <string.h>

/* Each node's world matrix. In a bind pose, other nodes go along with the joints above them. */
static affine *world_in_pose(const scene *model, fitting_pose pose, arena *memory) {
    affine *own = own_pose(model, memory);
    if (pose == POSE_OWN) {
        return own;
    }
    affine *world = NEW(memory, affine, model->node_count);
    bool *is_joint = NEW(memory, bool, model->node_count);
    const skeleton_set set = find_skeletons(model, (skin_scope){.heeds_weights = true}, memory);
    for (const shared_skeleton *rig = set.skeletons; set.count && rig < set.skeletons + set.count;
         rig++) {
        const affine place = pose == POSE_BIND ? own[rig->outfits->node] : affine_of(NULL);
        for (size_t j = 0; j < rig->joint_count; j++) {
            if (!is_joint[rig->nodes[j]]) {
                is_joint[rig->nodes[j]] = true;
                world[rig->nodes[j]] = affine_product(place, affine_of(rig->world + 16 * j));
            }
        }
    }
    const joint_tree tree = node_tree(model, memory);
    for (const uint32_t *n = tree.order; n < tree.order + tree.count; n++) {
        const int32_t parent = model->nodes[*n].parent;
        if (!is_joint[*n] && parent == NO_INDEX) {
            world[*n] = own[*n];
        } else if (!is_joint[*n]) {
            world[*n] =
                affine_product(affine_product(world[parent], affine_inverse(own[parent])), own[*n]);
        }
    }
    return world;
}

static bool poses_agree(const affine *a, const affine *b, uint32_t count) {
    double reach = 0;
    for (uint32_t n = 0; n < count; n++) {
        const double shift = affine_shift(affine_inverse(a[n]));
        reach = shift > reach ? shift : reach;
    }
    for (uint32_t n = 0; n < count; n++) {
        if (!affines_agree(a[n], b[n], reach, 1e-4)) {
            return false;
        }
    }
    return true;
}

bool is_another_pose(const scene *model, fitting_pose pose) {
    arena scratch = {0};
    bool is_new = true;
    for (int earlier = POSE_OWN; is_new && earlier < (int)pose; earlier++) {
        is_new = !poses_agree(world_in_pose(model, (fitting_pose)earlier, &scratch),
                              world_in_pose(model, pose, &scratch), model->node_count);
    }
    arena_release(&scratch);
    return is_new;
}

/* With no parents, a node's matrix is its world matrix. */
static void place_nodes(scene *copy, const affine *world, double scale) {
    node *nodes = NEW(&copy->memory, node, copy->node_count);
    float *matrices = NEW(&copy->memory, float, 16 * (size_t)copy->node_count);
    const affine scaling = {{{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}, {0, 0, 0}}};
    for (size_t n = 0; n < copy->node_count; n++) {
        nodes[n] = copy->nodes[n];
        nodes[n].parent = NO_INDEX;
        nodes[n].matrix = matrices + 16 * n;
        affine_store(affine_product(scaling, world[n]), matrices + 16 * n);
    }
    copy->nodes = nodes;
}

bool pose_model(const scene *model, fitting_pose pose, double scale, posed_model *posed,
                failure *why) {
    *posed = (posed_model){.model = *model};
    posed->model.memory = (arena){0};
    place_nodes(&posed->model, world_in_pose(model, pose, &posed->model.memory), scale);
    const character_options options = {.repair_normals = true,
                                       .scheduler.parallel_for = parallel_for};
    return character_bind(&posed->model, options, &posed->actor, why) &&
           character_pose(&posed->actor, NULL, 0, why);
}

bool merge_chosen_parts(posed_model *posed, const bool *is_chosen, failure *why) {
    character *actor = &posed->actor;
    placed_primitive *items = NEW(&actor->memory, placed_primitive, actor->part_count);
    size_t count = 0;
    posed->first_vertices = NEW(&actor->memory, uint32_t, actor->part_count);
    for (uint32_t i = 0; i < actor->part_count; i++) {
        posed->first_vertices[i] = UINT32_MAX;
        if (!is_chosen || is_chosen[i]) {
            items[count++] = (placed_primitive){actor->parts[i].shape, actor->parts[i].positions};
            posed->first_vertices[i] = posed->vertex_count;
            posed->vertex_count += actor->parts[i].shape->file_vertex_count;
        }
    }
    const primitive merged = merge_primitives(items, count, &actor->memory);
    return (count > 0 || FAIL(why, "the default scene has no vertices")) &&
           create_surface(&merged, &posed->surface, why);
}

static const float *copy_floats(const float *values, size_t count, arena *memory) {
    return values ? memcpy(NEW(memory, float, count), values, count * sizeof *values) : NULL;
}

/* Of the first 3 floats of each element. */
static deform_view difference(const float *moved, const float *still, size_t width, size_t count,
                              arena *memory) {
    float *deltas = moved && still ? NEW(memory, float, 3 * count) : NULL;
    for (size_t i = 0; deltas && i < 3 * count; i++) {
        deltas[i] = moved[i / 3 * width + i % 3] - still[i / 3 * width + i % 3];
    }
    return (deform_view){deltas, 0};
}

static deform_morph_target measure_target(const part *piece, const primitive *still,
                                          uint32_t target, arena *memory) {
    const deform_vertex_views given = piece->shape->targets[target].deltas;
    const uint32_t count = piece->shape->vertex_count;
    const float *normals = given.normals.data ? piece->normals : NULL;
    const float *tangents = given.tangents.data ? piece->tangents : NULL;
    return (deform_morph_target){count,
                                 NULL,
                                 {difference(piece->positions, still->positions, 3, count, memory),
                                  difference(normals, still->normals, 3, count, memory),
                                  difference(tangents, still->tangents, 4, count, memory)}};
}

static bool allocate_targets(posed_model *posed, uint32_t *most, failure *why) {
    arena *memory = &posed->actor.memory;
    uint64_t room = scene_allowance(&posed->model, USE_FACTOR) / (9 * sizeof(float));
    posed->targets = NEW(memory, deform_morph_target *, posed->actor.part_count);
    for (uint32_t i = 0; i < posed->actor.part_count; i++) {
        const primitive *shape = posed->actor.parts[i].shape;
        const uint32_t count = mesh_of_part(posed, i)->target_count;
        if ((uint64_t)count * shape->vertex_count > room) {
            return FAIL(why,
                        "the morph targets expand past the limit of 64 MiB plus %d times the "
                        "file's size",
                        USE_FACTOR);
        }
        room -= (uint64_t)count * shape->vertex_count;
        *most = count > *most ? count : *most;
        posed->targets[i] = NEW(memory, deform_morph_target, count);
    }
    return true;
}

/* A target in world space is the pose with 1 more of it, less the pose. */
bool measure_targets(posed_model *posed, failure *why) {
    character *actor = &posed->actor;
    uint32_t most = 0;
    if (!allocate_targets(posed, &most, why)) {
        return false;
    }
    primitive *still = NEW(&actor->memory, primitive, actor->part_count);
    for (uint32_t i = 0; most > 0 && i < actor->part_count; i++) {
        const size_t count = actor->parts[i].shape->vertex_count;
        still[i].positions = copy_floats(actor->parts[i].positions, 3 * count, &actor->memory);
        still[i].normals = copy_floats(actor->parts[i].normals, 3 * count, &actor->memory);
        still[i].tangents = copy_floats(actor->parts[i].tangents, 4 * count, &actor->memory);
    }
    for (uint32_t t = 0; t < most; t++) {
        for (uint32_t n = 0; n < posed->model.node_count; n++) {
            const int32_t shown = posed->model.nodes[n].mesh;
            if (shown != NO_INDEX && t < posed->model.meshes[shown].target_count) {
                actor->weights[n][t] += 1;
            }
        }
        if (!character_deform(actor, why) || !character_check_finite(actor, why) ||
            !character_animate(actor, NULL, 0, why)) {
            return false;
        }
        for (uint32_t i = 0; i < actor->part_count; i++) {
            if (t < mesh_of_part(posed, i)->target_count) {
                posed->targets[i][t] =
                    measure_target(&actor->parts[i], &still[i], t, &actor->memory);
            }
        }
    }
    return most == 0 || character_deform(actor, why);
}

void release_posed_model(posed_model *posed) {
    deform_surface_destroy(posed->surface);
    character_release(&posed->actor);
    arena_release(&posed->model.memory);
    posed->surface = NULL;
}
