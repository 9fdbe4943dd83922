/* Assimp has a mesh for each material, with bones of its own. Those of a node become the
 * primitives of one mesh, with one skin. */
#include "interchange/importer.h"
#include "scene/mend.h"

#include <jansson.h>
#include <string.h>

typedef struct skin_draft {
    uint32_t node;
    lookup places; /* By joint and inverse bind. */
    byte_buffer joints, inverse_binds;
} skin_draft;

static uint32_t add_joint(skin_draft *draft, uint32_t joint, affine inverse_bind) {
    struct {
        uint32_t joint;
        float matrix[16];
    } key = {.joint = joint};
    affine_store(inverse_bind, key.matrix);
    const size_t next = draft->places.count;
    const size_t place = lookup_add(&draft->places, &key, sizeof key, next, draft->joints.memory);
    if (place == next) {
        buffer_append(&draft->joints, &joint, sizeof joint);
        buffer_append(&draft->inverse_binds, key.matrix, sizeof key.matrix);
    }
    return (uint32_t)place;
}

/* FBX binds a joint and a mesh as they are without their geometric offsets. */
static bool add_bone(importer *self, skin_draft *draft, const struct aiBone *bone,
                     uint32_t *place) {
    const size_t joint = find_node(self, bone->mName.data, strlen(bone->mName.data));
    if (joint == SIZE_MAX) {
        return FAIL(self->why, "the bone '%.80s' has no node", bone->mName.data);
    }
    const affine bound =
        affine_product(affine_from(&bone->mOffsetMatrix), self->origins[draft->node].geometric);
    *place = add_joint(draft, (uint32_t)joint,
                       affine_product(affine_inverse(self->origins[joint].geometric), bound));
    return true;
}

static bool count_influences(importer *self, const struct aiMesh *given, uint32_t *width) {
    uint32_t *counts = NEW(self->memory, uint32_t, given->mNumVertices);
    *width = 1;
    for (unsigned b = 0; b < given->mNumBones; b++) {
        for (unsigned i = 0; i < given->mBones[b]->mNumWeights; i++) {
            const struct aiVertexWeight share = given->mBones[b]->mWeights[i];
            if (share.mWeight == 0) {
                continue;
            }
            if (share.mVertexId >= given->mNumVertices) {
                return FAIL(self->why, "a weight's vertex %u is out of range", share.mVertexId);
            }
            if (++counts[share.mVertexId] > *width) {
                *width = counts[share.mVertexId];
            }
        }
    }
    *width = (*width + 3) / 4 * 4;
    return true;
}

static bool gather_influences(importer *self, skin_draft *draft, const struct aiMesh *given,
                              influence_rows *rows) {
    if (!count_influences(self, given, &rows->width)) {
        return false;
    }
    uint32_t *counts = NEW(self->memory, uint32_t, given->mNumVertices);
    rows->joints = NEW(self->memory, uint32_t, (size_t)rows->width * given->mNumVertices);
    rows->weights = NEW(self->memory, float, (size_t)rows->width * given->mNumVertices);
    for (unsigned b = 0; b < given->mNumBones; b++) {
        uint32_t joint = 0;
        if (!add_bone(self, draft, given->mBones[b], &joint)) {
            return false;
        }
        for (unsigned i = 0; i < given->mBones[b]->mNumWeights; i++) {
            const struct aiVertexWeight share = given->mBones[b]->mWeights[i];
            if (share.mWeight != 0) {
                const size_t slot =
                    (size_t)share.mVertexId * rows->width + counts[share.mVertexId]++;
                rows->joints[slot] = joint;
                rows->weights[slot] = share.mWeight;
            }
        }
    }
    /* In the programs that write these files, a vertex without weights stays with its object. */
    for (size_t v = 0; v < given->mNumVertices; v++) {
        if (counts[v] == 0) {
            rows->joints[v * rows->width] = add_joint(draft, draft->node, affine_of(NULL));
            rows->weights[v * rows->width] = 1;
        }
    }
    return true;
}

/* Assimp says 1 for a weight of 0, and for all of an FBX's. */
static void describe_targets(importer *self, const struct aiMesh *given, mesh *result) {
    float *weights = NEW(self->memory, float, given->mNumAnimMeshes);
    json_t *names = json_array();
    for (unsigned t = 0; t < given->mNumAnimMeshes; t++) {
        const struct aiAnimMesh *target = given->mAnimMeshes[t];
        weights[t] = self->format == INTERCHANGE_FBX || target->mWeight == 1 ? 0 : target->mWeight;
        json_array_append_new(names, json_string(import_name(self, target->mName.data)));
    }
    result->target_count = given->mNumAnimMeshes;
    result->weights = weights;
    result->source = json_pack("{s{so}}", "extras", "targetNames", names);
}

/* NULL if it is empty. */
static const struct aiMesh *part_of(const importer *self, const struct aiNode *owner, unsigned i) {
    const struct aiMesh *given = owner->mMeshes[i] < self->given->mNumMeshes
                                     ? self->given->mMeshes[owner->mMeshes[i]]
                                     : NULL;
    return given && given->mNumVertices > 0 && given->mVertices ? given : NULL;
}

/* `draft` is NULL for a mesh without bones. */
static bool import_mesh(importer *self, const struct aiNode *owner, skin_draft *draft,
                        mesh *result) {
    *result = (mesh){.primitives = NEW(self->memory, primitive, owner->mNumMeshes)};
    for (unsigned i = 0; i < owner->mNumMeshes; i++) {
        const struct aiMesh *given = part_of(self, owner, i);
        if (given && given->mNumAnimMeshes > result->target_count) {
            describe_targets(self, given, result);
        }
    }
    for (unsigned i = 0; i < owner->mNumMeshes; i++) {
        const struct aiMesh *given = part_of(self, owner, i);
        influence_rows rows = {0};
        if (!given) {
            continue;
        }
        result->name = import_name(self, original_name(&self->names, given->mName.data));
        if ((draft && !gather_influences(self, draft, given, &rows)) ||
            !import_primitive(self, given, rows, result->target_count,
                              &result->primitives[result->primitive_count++])) {
            return FAIL(self->why, "mesh '%.80s': %s", result->name, self->why->message);
        }
    }
    return mend_weights(self->model, result, result->name, self->why);
}

static bool give_mesh(importer *self, uint32_t index, lookup *rigid_meshes) {
    scene *model = self->model;
    node *item = &model->nodes[index];
    const struct aiNode *owner = self->origins[index].given;
    bool has_vertices = false;
    bool has_bones = false;
    for (unsigned i = 0; i < owner->mNumMeshes; i++) {
        const struct aiMesh *given = part_of(self, owner, i);
        has_vertices |= given != NULL;
        has_bones |= given && given->mNumBones > 0;
    }
    if (!has_vertices) {
        return true;
    }
    item->mesh = (int32_t)model->mesh_count;
    if (!has_bones) {
        item->mesh = (int32_t)lookup_add(rigid_meshes, owner->mMeshes,
                                         owner->mNumMeshes * sizeof *owner->mMeshes,
                                         model->mesh_count, self->memory);
    }
    skin_draft draft = {
        .node = index, .joints.memory = self->memory, .inverse_binds.memory = self->memory};
    if ((uint32_t)item->mesh == model->mesh_count &&
        !import_mesh(self, owner, has_bones ? &draft : NULL, &model->meshes[model->mesh_count++])) {
        return false;
    }
    if (has_bones) {
        item->skin = (int32_t)model->skin_count;
        model->skins[model->skin_count++] =
            (skin){.name = item->name,
                   .joint_count = (uint32_t)draft.places.count,
                   .joints = (const uint32_t *)(void *)draft.joints.data,
                   .inverse_binds = (const float *)(void *)draft.inverse_binds.data};
    }
    return true;
}

bool import_meshes(importer *self) {
    scene *model = self->model;
    lookup rigid_meshes = {0};
    model->meshes = NEW(self->memory, mesh, model->node_count);
    model->skins = NEW(self->memory, skin, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        if (!give_mesh(self, n, &rigid_meshes)) {
            return false;
        }
    }
    return true;
}
