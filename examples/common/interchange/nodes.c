/* The hierarchy, in metres and with Y up.
 *
 * Assimp spells out FBX's pivots and pre-rotations as a chain of helpers above each node. Those
 * that no clip moves are folded into their node: its keys include them already. */
#include "interchange/importer.h"
#include "scene/mend.h"

#include <assimp/cimport.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

static const char helper_mark[] = "_$AssimpFbx$_";

typedef struct tree_walk {
    importer *owner;
    lookup animated; /* Names. */
    byte_buffer nodes, origins;
} tree_walk;

affine affine_from(const struct aiMatrix4x4 *matrix) {
    const struct aiMatrix4x4 m = *matrix;
    return (affine){
        {{m.a1, m.b1, m.c1}, {m.a2, m.b2, m.c2}, {m.a3, m.b3, m.c3}, {m.a4, m.b4, m.c4}}};
}

size_t find_node(const importer *self, const char *name, size_t length) {
    return lookup_find(&self->node_by_name, name, length);
}

const char *import_name(const importer *self, const char *name) {
    json_t *as_utf8 = json_string(name);
    byte_buffer text = {.memory = self->memory};
    buffer_append(&text, "", 0);
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        if (as_utf8 || *at < 0x80) {
            buffer_append(&text, at, 1);
        } else { /* Older programs write Latin-1. */
            buffer_print(&text, "%c%c", 0xc0 | *at >> 6, 0x80 | (*at & 0x3f));
        }
    }
    json_decref(as_utf8);
    make_printable((char *)text.data);
    return (const char *)text.data;
}

/* What the helper does, such as "PreRotation"; "" for a node of the file's. */
static const char *helper_role(const struct aiNode *given) {
    const char *mark = given ? strstr(given->mName.data, helper_mark) : NULL;
    return mark ? mark + strlen(helper_mark) : "";
}

static bool is_geometric(const char *role) {
    return strncmp(role, "Geometric", 9) == 0;
}

static bool is_animated(const tree_walk *walk, const struct aiNode *given) {
    return lookup_find(&walk->animated, given->mName.data, strlen(given->mName.data)) != SIZE_MAX;
}

/* The node below a chain of helpers that can be folded, or else `top`. */
static const struct aiNode *folded_into(const tree_walk *walk, const struct aiNode *top) {
    const struct aiNode *at = top;
    for (; *helper_role(at); at = at->mChildren[0]) {
        if (at->mNumChildren != 1 || is_geometric(helper_role(at)) || is_animated(walk, at)) {
            return top;
        }
    }
    return at;
}

static deform_transform decompose(affine local) {
    float m[16];
    affine_store(local, m);
    const struct aiMatrix4x4 rows = {m[0], m[4], m[8],  m[12], m[1], m[5], m[9], m[13],
                                     m[2], m[6], m[10], m[14], 0,    0,    0,    1};
    struct aiVector3D scale;
    struct aiQuaternion turn;
    struct aiVector3D shift;
    aiDecomposeMatrix(&rows, &scale, &turn, &shift);
    return (deform_transform){.translation = {shift.x, shift.y, shift.z},
                              .rotation = {turn.x, turn.y, turn.z, turn.w},
                              .scale = {scale.x, scale.y, scale.z}};
}

static bool gives_matrix(const deform_transform *transform, const float *matrix) {
    float again[16];
    bool is_same = deform_transform_to_matrix(transform, again, NULL) == DEFORM_OK;
    for (size_t i = 0; is_same && i < 12; i++) {
        is_same = fabsf(again[i] - matrix[i]) <= 1e-5f * fabsf(transform->scale[i / 4]);
    }
    return is_same;
}

/* A shear stays a matrix, unless clips move the node. */
static bool set_transform(tree_walk *walk, const struct aiNode *given, affine local, node *item) {
    float *matrix = NEW(walk->owner->memory, float, 16);
    affine_store(local, matrix);
    if (!are_finite(matrix, 16)) {
        return FAIL(walk->owner->why, "the transform of '%s' holds NaN or infinity", item->name);
    }
    item->transform = decompose(local);
    if (!is_animated(walk, given) && !gives_matrix(&item->transform, matrix)) {
        item->matrix = matrix;
    }
    return true;
}

static affine geometric_offset(const struct aiNode *given) {
    affine offset = affine_of(NULL);
    for (const struct aiNode *at = given->mParent;
         is_geometric(helper_role(at)) && !strstr(helper_role(at), "Inverse"); at = at->mParent) {
        offset = affine_product(affine_from(&at->mTransformation), offset);
    }
    return offset;
}

static bool add_subtree(tree_walk *walk, const struct aiNode *top, int32_t parent, affine local) {
    importer *self = walk->owner;
    const struct aiNode *given = folded_into(walk, top);
    node_origin origin = {given, geometric_offset(given), {0, 0, 0, 1}};
    for (const struct aiNode *at = top; at != given; at = at->mChildren[0]) {
        const affine step = affine_from(&at->mTransformation);
        local = affine_product(local, step);
        /* The helper has the inverse, as FBX defines it, but the keys have the rotation itself. */
        if (strcmp(helper_role(at), "PostRotation") == 0) {
            memcpy(origin.post_rotation, decompose(affine_product(step, step)).rotation,
                   sizeof origin.post_rotation);
        }
    }
    node item = {.name = import_name(self, original_name(&self->names, given->mName.data)),
                 .parent = parent,
                 .mesh = NO_INDEX,
                 .skin = NO_INDEX,
                 .in_scene = true};
    if (!set_transform(walk, given, affine_product(local, affine_from(&given->mTransformation)),
                       &item)) {
        return false;
    }
    const size_t index = walk->nodes.size / sizeof item;
    buffer_append(&walk->nodes, &item, sizeof item);
    buffer_append(&walk->origins, &origin, sizeof origin);
    for (unsigned c = 0; c < given->mNumChildren; c++) {
        if (!add_subtree(walk, given->mChildren[c], (int32_t)index, affine_of(NULL))) {
            return false;
        }
    }
    return true;
}

static double setting(const struct aiScene *given, const char *key, double usual) {
    const struct aiMetadata *list = given->mMetaData;
    for (unsigned i = 0; list && i < list->mNumProperties; i++) {
        const struct aiMetadataEntry entry = list->mValues[i];
        if (strcmp(list->mKeys[i].data, key) == 0) {
            return entry.mType == AI_INT32    ? *(const int32_t *)entry.mData
                   : entry.mType == AI_FLOAT  ? (double)*(const float *)entry.mData
                   : entry.mType == AI_DOUBLE ? *(const double *)entry.mData
                                              : usual;
        }
    }
    return usual;
}

/* Assimp has turned and scaled the root of a Collada file, but only reports an FBX's settings. */
static affine fbx_space(const struct aiScene *given) {
    static const char *const keys[3][2] = {
        {"CoordAxis", "CoordAxisSign"}, {"UpAxis", "UpAxisSign"}, {"FrontAxis", "FrontAxisSign"}};
    const double centimetres = setting(given, "UnitScaleFactor", 1);
    const double scale = centimetres > 0 ? centimetres / 100 : 0.01;
    affine space = {{{0}}};
    for (size_t row = 0; row < 3; row++) {
        const double axis = setting(given, keys[row][0], (double)row);
        space.columns[axis == 0   ? 0
                      : axis == 1 ? 1
                                  : 2][row] = copysign(scale, setting(given, keys[row][1], 1));
    }
    const affine unturned = {{{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}}};
    return affine_is_flat(space) ? unturned : space;
}

bool import_nodes(importer *self) {
    const struct aiScene *given = self->given;
    tree_walk walk = {.owner = self, .nodes.memory = self->memory, .origins.memory = self->memory};
    for (unsigned a = 0; a < given->mNumAnimations; a++) {
        for (unsigned c = 0; c < given->mAnimations[a]->mNumChannels; c++) {
            const char *name = given->mAnimations[a]->mChannels[c]->mNodeName.data;
            lookup_add(&walk.animated, name, strlen(name), 0, self->memory);
        }
    }
    const affine identity = affine_of(NULL);
    const bool needs_space =
        self->format == INTERCHANGE_FBX &&
        affines_agree(affine_from(&given->mRootNode->mTransformation), identity, 1, 1e-6);
    if (!add_subtree(&walk, given->mRootNode, NO_INDEX,
                     needs_space ? fbx_space(given) : identity)) {
        return false;
    }
    self->model->nodes = (node *)(void *)walk.nodes.data;
    self->model->node_count = (uint32_t)(walk.nodes.size / sizeof(node));
    self->origins = (node_origin *)(void *)walk.origins.data;
    /* Assimp's own root comes last, as a bone may be called "RootNode" too. */
    for (uint32_t n = 1; n <= self->model->node_count; n++) {
        const uint32_t index = n % self->model->node_count;
        const char *name = self->origins[index].given->mName.data;
        lookup_add(&self->node_by_name, name, strlen(name), index, self->memory);
    }
    return true;
}
