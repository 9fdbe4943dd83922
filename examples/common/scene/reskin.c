#include "scene/reskin.h"

#include <string.h>

reskinning begin_reskinning(scene *model, skeleton_set set, arena *scratch) {
    reskinning work = {.model = model,
                       .set = set,
                       .scratch = scratch,
                       .additions = NEW(scratch, byte_buffer, model->skin_count),
                       .meshes.memory = &model->memory,
                       .has_new_weights = NEW(scratch, bool, model->mesh_count)};
    buffer_append(&work.meshes, model->meshes, model->mesh_count * sizeof(mesh));
    for (uint32_t s = 0; s < model->skin_count; s++) {
        work.additions[s].memory = scratch;
        for (uint32_t j = 0; set.fits[s].skeleton && j < model->skins[s].joint_count; j++) {
            const uint32_t key[] = {s, set.fits[s].joints[j]};
            lookup_add(&work.own_joints, key, sizeof key, j, scratch);
        }
    }
    return work;
}

static uint32_t joint_in_skin(reskinning *work, uint32_t skin_index, uint32_t joint) {
    byte_buffer *added = &work->additions[skin_index];
    const uint32_t key[] = {skin_index, joint};
    const size_t next = work->model->skins[skin_index].joint_count + added->size / sizeof joint;
    const size_t own = lookup_add(&work->own_joints, key, sizeof key, next, work->scratch);
    if (own == next) {
        buffer_append(added, &joint, sizeof joint);
    }
    return (uint32_t)own;
}

void renumber_joints(reskinning *work, uint32_t skin_index, uint32_t *joints, const float *weights,
                     size_t count) {
    for (size_t i = 0; i < count; i++) {
        joints[i] = weights[i] > 0 ? joint_in_skin(work, skin_index, joints[i]) : 0;
    }
}

static bool have_same_weights(const primitive *a, const primitive *b, uint32_t count) {
    for (uint32_t p = 0; p < count; p++) {
        const size_t size = sizeof(float) * a[p].influence_count * a[p].vertex_count;
        if (a[p].influence_count != b[p].influence_count ||
            (size > 0 && (memcmp(a[p].joints, b[p].joints, size) != 0 ||
                          memcmp(a[p].weights, b[p].weights, size) != 0))) {
            return false;
        }
    }
    return true;
}

void dress_outfit(reskinning *work, const outfit *worn, primitive *shapes) {
    mesh *original = (mesh *)work->meshes.data + worn->mesh;
    if (!work->has_new_weights[worn->mesh]) {
        work->has_new_weights[worn->mesh] = true;
        original->primitives = shapes;
    } else if (!have_same_weights(original->primitives, shapes, original->primitive_count)) {
        const uint32_t key[] = {worn->mesh, worn->skin};
        mesh copy = *original;
        copy.primitives = shapes;
        lookup_add(&work->mesh_of_outfit, key, sizeof key, work->meshes.size / sizeof copy,
                   work->scratch);
        buffer_append(&work->meshes, &copy, sizeof copy);
    }
}

static void update_skin(skin *rig, const skin_fit *fit, byte_buffer added, arena *memory) {
    const size_t count = rig->joint_count + added.size / sizeof(uint32_t);
    uint32_t *nodes = NEW(memory, uint32_t, count);
    float *inverse_binds = NEW(memory, float, 16 * count);
    for (size_t j = 0; j < count; j++) {
        const bool is_own = j < rig->joint_count;
        const uint32_t joint =
            is_own ? fit->joints[j] : ((const uint32_t *)added.data)[j - rig->joint_count];
        const bool is_new = !is_own || fit->is_mended[j];
        const affine matrix =
            is_new ? fitted_inverse_bind(fit, joint)
                   : affine_of(rig->inverse_binds ? rig->inverse_binds + 16 * j : NULL);
        nodes[j] = fit->skeleton->nodes[joint];
        affine_store(affine_fits_floats(matrix) ? matrix : affine_of(NULL), inverse_binds + 16 * j);
        rig->is_changed |= is_new;
    }
    rig->joint_count = (uint32_t)count;
    rig->joints = nodes;
    rig->inverse_binds = inverse_binds;
}

void finish_reskinning(reskinning *work) {
    scene *model = work->model;
    model->meshes = (mesh *)work->meshes.data;
    model->mesh_count = (uint32_t)(work->meshes.size / sizeof(mesh));
    for (node *item = model->nodes; item < model->nodes + model->node_count; item++) {
        const int32_t key[] = {item->mesh, item->skin};
        const size_t copy = lookup_find(&work->mesh_of_outfit, key, sizeof key);
        item->mesh = copy == SIZE_MAX ? item->mesh : (int32_t)copy;
    }
    for (uint32_t s = 0; s < model->skin_count; s++) {
        if (work->set.fits[s].skeleton) {
            update_skin(&model->skins[s], &work->set.fits[s], work->additions[s], &model->memory);
        }
    }
}
