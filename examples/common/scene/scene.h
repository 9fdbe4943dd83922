/* A model in memory, whichever format it came from. Every index and number in it is checked. */
#ifndef SCENE_H
#define SCENE_H

#include "base/patterns.h"
#include "base/references.h"
#include "scene/flaws.h"

#include <deform/deform.h>

/* An index that refers to nothing. */
enum { NO_INDEX = -1 };

/* Most vertices in one accessor or OBJ file, and in a whole posed scene. */
enum { MAX_SCENE_VERTICES = 1 << 26 };

/* Most indices, or other scalars, in one accessor or OBJ file. */
enum { MAX_SCENE_INDICES = 1 << 29 };

typedef struct scene_image {
    byte_span encoded;
    const char *problem; /* Why `encoded` is empty; a missing texture does not stop posing. */
} scene_image;

typedef enum wrap_mode { WRAP_REPEAT, WRAP_CLAMP, WRAP_MIRROR } wrap_mode;
typedef enum alpha_mode { ALPHA_OPAQUE, ALPHA_MASK, ALPHA_BLEND } alpha_mode;

typedef struct material {
    const char *name;
    float color[4]; /* Linear. */
    int32_t image;
    uint32_t uv_set;
    float uv_transform[2][3];
    wrap_mode wrap[2];
    alpha_mode alpha;
    float alpha_cutoff;
} material;

typedef struct primitive {
    /* An OBJ vertex with several UVs or normals is split. The file's own vertices come first, in
     * order; `copied_from` has the original of each one after them. */
    uint32_t vertex_count;
    uint32_t file_vertex_count;
    const uint32_t *copied_from;

    /* Packed. All but the positions may be NULL. */
    const float *positions;
    const float *normals;
    const float *tangents;
    const float *uvs;    /* The set that the material uses, with v pointing down. */
    const float *colors; /* Linear RGBA. */
    bool is_quantized;   /* The file has the positions as integers. */

    uint32_t influence_count; /* For each vertex; 0 if not skinned. */
    const uint32_t *joints;
    const float *weights;
    const deform_morph_target *targets; /* As many as the mesh has. */

    uint32_t face_count;
    const uint32_t *face_sizes; /* NULL for triangles. */
    const uint32_t *corners;
    uint32_t triangle_count;
    const uint32_t *triangles;
    uint32_t line_count;
    const uint32_t *lines;
    uint32_t point_count;
    const uint32_t *points;

    int32_t material;
    const int32_t *triangle_materials; /* NULL when `material` covers all. */
    struct json_t *source;             /* Its object in the glTF document, or NULL. */
} primitive;

typedef struct mesh {
    const char *name;
    uint32_t primitive_count;
    primitive *primitives;
    uint32_t target_count;
    const float *weights;
    struct json_t *source;        /* Its object in the glTF document, or NULL. */
    const char *problem;          /* Why it could not be read, or NULL. No node has such a mesh. */
    const char **target_problems; /* NULL, or likewise for each target, which is then empty. */
} mesh;

typedef struct node {
    const char *name;
    int32_t parent;
    int32_t mesh;
    int32_t skin;
    bool in_scene;       /* Part of the default scene, and not hidden. */
    const float *matrix; /* Replaces `transform`, or NULL. */
    deform_transform transform;
    const float *weights;                   /* One for each of its mesh's targets. */
    struct json_t *extras, *camera, *light; /* In the glTF document, to write again; or NULL. */
} node;

typedef struct skin {
    const char *name;
    uint32_t joint_count;
    const uint32_t *joints;     /* Nodes. */
    const float *inverse_binds; /* NULL for identities. */
    bool is_changed;            /* Its joints or matrices are no longer the file's. */
} skin;

typedef enum channel_path {
    PATH_TRANSLATION,
    PATH_ROTATION,
    PATH_SCALE,
    PATH_WEIGHTS
} channel_path;
typedef enum interpolation {
    INTERPOLATE_LINEAR,
    INTERPOLATE_STEP,
    INTERPOLATE_CUBIC
} interpolation;

typedef struct channel {
    uint32_t node;
    channel_path path;
    interpolation interpolation;
    uint32_t key_count;
    uint32_t width; /* Floats in a value. A cubic key has three: in-tangent, value, out-tangent. */
    const float *times;
    const float *values;
} channel;

typedef struct clip {
    const char *name;
    float duration;
    uint32_t channel_count;
    channel *channels;
    const char *problem; /* Why it could not be read, or NULL. It then has no channels. */
} clip;

/* Names are never NULL, and hold no control characters. */
typedef struct scene {
    arena memory;
    const char *format;
    uint32_t node_count, mesh_count, skin_count, clip_count, material_count, image_count;
    node *nodes;
    mesh *meshes;
    skin *skins;
    clip *clips;
    material *materials;
    scene_image *images;
    struct json_t *document; /* The glTF, or NULL. */
    byte_span *views;        /* The bytes of its buffer views. */
    size_t file_size;
    file_set referenced; /* The buffers, images and libraries that its file names. */
    flaw_list flaws;
} scene;

/* The file that a scene comes from, and how far its references may reach. */
typedef struct scene_source {
    const char *path;
    bool allow_outside_files;
    bool is_strict;      /* Refuse the flaws that would otherwise cost a warning. */
    bool ignore_weights; /* Skip the JOINTS and WEIGHTS attributes, broken or not. */
    pattern_list kept;   /* Except in the primitives that these name, by node, mesh or material. */
} scene_source;

void scene_release(scene *model);

/* For the readers: a file that the source names. */
bool scene_read_reference(scene *model, scene_source source, const char *name, byte_span *contents,
                          failure *why);

/* Likewise. Exporters write their own machine's paths, so an absolute name that cannot be read is
 * tried in `folder`, which is empty or ends in a slash. A relative name starts there. */
scene_image scene_read_image(scene *model, scene_source source, const char *folder,
                             const char *name);

/* How many times the size of its files a model may take: as decoded, and as posed or drawn. */
enum { DECODING_FACTOR = 64, USE_FACTOR = 1024 };

/* 64 MiB, plus `factor` times the size of the files that have been read. */
uint64_t scene_allowance(const scene *model, uint64_t factor);

/* Whether the pattern matches the name of a primitive's mesh or material. */
bool names_primitive(const scene *model, const char *pattern, uint32_t mesh_index,
                     const primitive *shape);

/* The problem of a target that could not be read and that has a weight, or NULL. */
const char *weighted_target_problem(const mesh *item, const float *weights);

/* For a refusal in a build that lacks an optional library. */
#define MISSING_PACKAGE(what, package)                                                             \
    what " needs " package ", which this build lacks; install it, and build again"

/* White, opaque and without a texture. */
material plain_material(void);

/* The faces of a primitive with the given positions, as the library takes them. */
deform_mesh primitive_mesh(const primitive *shape, const float *positions);

static inline uint32_t file_vertex(const primitive *shape, uint32_t vertex) {
    return vertex < shape->file_vertex_count
               ? vertex
               : shape->copied_from[vertex - shape->file_vertex_count];
}

static inline int32_t triangle_material(const primitive *shape, uint32_t triangle) {
    return shape->triangle_materials ? shape->triangle_materials[triangle] : shape->material;
}

#endif
