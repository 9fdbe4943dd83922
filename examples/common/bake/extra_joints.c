/* The joints that a bake has found, as nodes with keys in every clip. */
#include "bake/footage.h"
#include "bake/keys.h"
#include "bake/refitting.h"

#include <string.h>

typedef struct joint_maker {
    refitting *work;
    scene *baked;
    byte_buffer nodes;
    lookup names;
    byte_buffer *channels; /* By clip. */
} joint_maker;

static node *node_at(const joint_maker *maker, size_t index) {
    return (node *)maker->nodes.data + index;
}

static uint32_t add_plain_node(joint_maker *maker, const char *stem, int32_t parent) {
    arena *memory = maker->work->memory;
    const size_t index = maker->nodes.size / sizeof(node);
    node item = {.parent = parent,
                 .mesh = NO_INDEX,
                 .skin = NO_INDEX,
                 .in_scene = true,
                 .transform = DEFORM_TRANSFORM_IDENTITY};
    /* Players find their nodes by name, and a model may be baked twice. */
    uint32_t number = 0;
    do {
        item.name = arena_format(memory, "%s_%u", stem, number++);
    } while (lookup_add(&maker->names, item.name, strlen(item.name), index, memory) != index);
    buffer_append(&maker->nodes, &item, sizeof item);
    return (uint32_t)index;
}

/* Below an uneven scale, a rigid joint's keys would need shear. So it goes below the nearest node
 * that has none, which may have to be a new root. */
static int32_t choose_parent(joint_maker *maker, uint32_t anchor) {
    const refitting *work = maker->work;
    uint32_t parent = anchor;
    while (parent < work->model->node_count && work->is_uneven[parent]) {
        if (node_at(maker, parent)->parent == NO_INDEX) {
            const uint32_t root = add_plain_node(maker, "baked_root", NO_INDEX);
            node_at(maker, parent)->parent = (int32_t)root;
        }
        parent = (uint32_t)node_at(maker, parent)->parent;
    }
    return (int32_t)parent;
}

/* An extra joint stands at the middle of its vertices, and is turned like its anchor. */
static void extend_skeleton(joint_maker *maker, skeleton_bake *own) {
    arena *memory = maker->work->memory;
    const shared_skeleton *given = own->group->skeleton;
    const size_t count = own->info.joint_count;
    uint32_t *nodes = NEW(memory, uint32_t, count);
    float *inverse_binds = NEW(memory, float, 16 * count);
    float *world = NEW(memory, float, 16 * count);
    memcpy(nodes, given->nodes, given->joint_count * sizeof *nodes);
    memcpy(inverse_binds, given->inverse_binds, given->joint_count * sizeof(float[16]));
    memcpy(world, given->world, given->joint_count * sizeof(float[16]));
    for (size_t j = given->joint_count; j < count; j++) {
        const size_t anchor = (size_t)own->info.anchors[j];
        affine rest = affine_of(given->world + 16 * anchor);
        if (!is_similarity(rest) || affine_is_flat(rest)) {
            rest = affine_of(NULL);
        }
        for (size_t k = 0; k < 3; k++) {
            rest.columns[3][k] = own->info.centers[3 * j + k];
        }
        affine_store(rest, world + 16 * j);
        affine_store(affine_inverse(rest), inverse_binds + 16 * j);
        nodes[j] = add_plain_node(maker, "extra", choose_parent(maker, nodes[anchor]));
    }
    own->extended = *given;
    own->extended.joint_count = (uint32_t)count;
    own->extended.nodes = nodes;
    own->extended.parents = NULL;
    own->extended.inverse_binds = inverse_binds;
    own->extended.world = world;
}

static int32_t parent_of_joint(const joint_maker *maker, const skeleton_bake *own, size_t joint) {
    return node_at(maker, own->extended.nodes[joint])->parent;
}

/* Joint after joint, `keys` has `stride` for each extra joint; this fills in the first `count`. */
static bool find_keys(const joint_maker *maker, const skeleton_bake *own, const bake_pose *poses,
                      uint32_t count, deform_transform *keys, size_t stride, failure *why) {
    refitting *work = maker->work;
    const part_group *group = own->group;
    const size_t given = group->joint_count;
    const size_t all = own->info.joint_count;
    arena scratch = {0};
    deform_view *frames = NEW(&scratch, deform_view, count);
    float *given_palettes = NEW(&scratch, float, 16 * given * count);
    float *palettes = NEW(&scratch, float, 16 * all * count);
    affine *parents = NEW(&scratch, affine, all * count);
    bool is_done = true;
    for (size_t f = 0; is_done && f < count; f++) {
        is_done = strike_pose(work, poses[f], why);
        frames[f].data =
            gather_positions(&work->source.player.actor, group->parts, group->part_count, &scratch);
        memcpy(given_palettes + 16 * given * f, group->palette, given * sizeof(float[16]));
        for (size_t j = given; j < all; j++) {
            const size_t parent = (size_t)parent_of_joint(maker, own, j);
            parents[f * all + j] = affine_of(
                parent < work->model->node_count ? work->plain.world + 16 * parent : NULL);
        }
    }
    const deform_bake_follow_job job = {.size = sizeof job,
                                        .frame_count = count,
                                        .frames = frames,
                                        .given_palettes = given_palettes,
                                        .palettes = palettes,
                                        .scheduler = work->options->desc.scheduler};
    deform_error error;
    is_done = is_done && (deform_bake_follow(own->bake, &job, &error) == DEFORM_OK ||
                          FAIL(why, "%s", error.message));
    for (size_t f = 0; is_done && f < count; f++) {
        for (size_t j = given; j < all; j++) {
            const affine world = affine_product(affine_of(palettes + 16 * (f * all + j)),
                                                affine_of(own->extended.world + 16 * j));
            const affine parent = parents[f * all + j];
            keys[(j - given) * stride + f] =
                affine_is_flat(parent)
                    ? (deform_transform)DEFORM_TRANSFORM_IDENTITY
                    : transform_of_similarity(affine_product(affine_inverse(parent), world));
        }
    }
    arena_release(&scratch);
    return is_done;
}

static bool key_clip(const joint_maker *maker, const skeleton_bake *own, uint32_t index,
                     failure *why) {
    enum { BATCH = 64 };
    refitting *work = maker->work;
    const clip *motion = &work->model->clips[index];
    const uint32_t count = count_frames(motion, work->options->fps);
    const size_t given = own->info.given_joint_count;
    const size_t extra = own->info.joint_count - given;
    arena scratch = {0};
    float *times = NEW(work->memory, float, count);
    bake_pose *poses = NEW(&scratch, bake_pose, count);
    deform_transform *keys = NEW(&scratch, deform_transform, extra * count);
    for (uint32_t f = 0; f < count; f++) {
        poses[f] = (bake_pose){(int32_t)index, frame_time(motion, work->options->fps, f), NULL};
        times[f] = (float)poses[f].time;
    }
    bool is_done = true;
    for (uint32_t f = 0; is_done && f < count; f += BATCH) {
        is_done = find_keys(maker, own, poses + f, count - f < BATCH ? count - f : BATCH, keys + f,
                            count, why);
    }
    for (size_t j = 0; is_done && j < extra; j++) {
        const uint32_t joint = own->extended.nodes[given + j];
        add_channels(joint, keys + j * count, times, count,
                     node_at(maker, joint)->transform.scale[0], &maker->channels[index]);
    }
    arena_release(&scratch);
    return is_done;
}

static bool key_skeleton(const joint_maker *maker, const skeleton_bake *own, failure *why) {
    const size_t given = own->info.given_joint_count;
    const size_t extra = own->info.joint_count - given;
    if (extra == 0) {
        return true;
    }
    deform_transform *own_pose = NEW(maker->work->memory, deform_transform, extra);
    bool is_done = find_keys(maker, own, &(bake_pose){NO_INDEX, 0, NULL}, 1, own_pose, 1, why);
    for (size_t j = 0; j < extra; j++) {
        node_at(maker, own->extended.nodes[given + j])->transform = own_pose[j];
    }
    for (uint32_t c = 0; is_done && c < maker->baked->clip_count; c++) {
        is_done = key_clip(maker, own, c, why);
    }
    return is_done;
}

bool add_extra_joints(refitting *work, scene *baked, failure *why) {
    joint_maker maker = {.work = work,
                         .baked = baked,
                         .nodes.memory = work->memory,
                         .channels = NEW(work->memory, byte_buffer, baked->clip_count)};
    buffer_append(&maker.nodes, baked->nodes, baked->node_count * sizeof(node));
    for (uint32_t n = 0; n < baked->node_count; n++) {
        const char *name = baked->nodes[n].name;
        lookup_add(&maker.names, name, strlen(name), n, work->memory);
    }
    for (uint32_t c = 0; c < baked->clip_count; c++) {
        maker.channels[c].memory = work->memory;
        buffer_append(&maker.channels[c], baked->clips[c].channels,
                      baked->clips[c].channel_count * sizeof(channel));
    }
    for (uint32_t b = 0; b < work->bake_count; b++) {
        extend_skeleton(&maker, &work->bakes[b]);
        if (!key_skeleton(&maker, &work->bakes[b], why)) {
            return false;
        }
    }
    baked->nodes = node_at(&maker, 0);
    baked->node_count = (uint32_t)(maker.nodes.size / sizeof(node));
    for (uint32_t c = 0; c < baked->clip_count; c++) {
        baked->clips[c].channels = (channel *)maker.channels[c].data;
        baked->clips[c].channel_count = (uint32_t)(maker.channels[c].size / sizeof(channel));
    }
    return true;
}
