/* What the parts of the glTF reader share. A fault jumps back to gltf_read; nothing leaks, since
 * the scene owns all memory. */
#ifndef GLTF_READER_H
#define GLTF_READER_H

#include "gltf/constants.h"
#include "gltf/extensions.h"
#include "scene/scene.h"

#include <jansson.h>
#include <setjmp.h>

/* The nodes that show a node's instances. */
typedef struct gltf_instances {
    uint32_t first, count;
} gltf_instances;

typedef struct gltf_reader {
    scene_source source;
    scene *model;
    arena *memory;
    failure *why;
    jmp_buf escape;
    char place[160];           /* The object being read, such as "meshes[2].primitives[0]". */
    byte_buffer decoded;       /* gltf_values, by accessor. */
    byte_buffer views;         /* The scene's, which grow as data is decoded or mended. */
    uint64_t spent;            /* Bytes that decoding has produced. */
    bool is_past_limit;        /* Which is never forgiven. */
    gltf_instances *instances; /* By the file's node. */
    byte_buffer packed;        /* Draco's primitives. */
    lookup packed_places;      /* By their JSON's address. */
} gltf_reader;

/* fields.c: checked access to the JSON. `key` is a member of `object`. */

_Noreturn void gltf_fail(gltf_reader *reader, const char *format, ...) PRINTF_LIKE(2);
void gltf_enter(gltf_reader *reader, const char *format, ...) PRINTF_LIKE(2);

/* Runs a step whose faults may be forgiven. Returns the fault, or NULL. */
const char *gltf_try(gltf_reader *reader, void (*step)(gltf_reader *reader, void *subject),
                     void *subject);

/* Accounts for data that the reader makes, and refuses a file that expands past the limit. */
void gltf_spend(gltf_reader *reader, uint64_t bytes);
void *gltf_allocate_words(gltf_reader *reader, uint64_t count);

/* The length of a top-level array, and one of its objects, which becomes the current place. */
uint32_t gltf_count(gltf_reader *reader, const char *array);
json_t *gltf_item(gltf_reader *reader, const char *array, uint32_t index);

/* NULL when absent. */
json_t *gltf_array(gltf_reader *reader, json_t *object, const char *key);
json_t *gltf_object(gltf_reader *reader, json_t *object, const char *key);
const char *gltf_string(gltf_reader *reader, json_t *object, const char *key);
const char *gltf_name(gltf_reader *reader, json_t *object);

bool gltf_flag(gltf_reader *reader, json_t *object, const char *key);

/* A `fallback` for a member that must be there. */
#define GLTF_REQUIRED UINT64_MAX

uint32_t gltf_unsigned(gltf_reader *reader, json_t *object, const char *key, uint64_t fallback);

/* An index into the top-level `array`. The optional form gives NO_INDEX when absent. */
uint32_t gltf_index_value(gltf_reader *reader, json_t *value, const char *key, const char *array);
uint32_t gltf_index(gltf_reader *reader, json_t *object, const char *key, const char *array);
int32_t gltf_optional_index(gltf_reader *reader, json_t *object, const char *key,
                            const char *array);

/* Reads exactly `count` numbers; when absent, leaves `values` alone and returns false. */
bool gltf_floats(gltf_reader *reader, json_t *object, const char *key, float *values, size_t count);

/* The position of a string member among the NULL-terminated `names`; 0 when absent. */
unsigned gltf_choice(gltf_reader *reader, json_t *object, const char *key,
                     const char *const *names);

static inline bool is_zero_rotation(const float *rotation) {
    return rotation[0] == 0 && rotation[1] == 0 && rotation[2] == 0 && rotation[3] == 0;
}

/* read_extensions.c */

json_t *gltf_extension(gltf_reader *reader, json_t *object, const char *name);
void gltf_check_extensions(gltf_reader *reader);

/* edits.c. The bytes must live as long as the scene. */

void gltf_keep_view(gltf_reader *reader, byte_span bytes);

/* Takes the reference, gives the accessor a view of its own, and returns its index. */
uint32_t gltf_add_accessor(gltf_reader *reader, json_t *accessor, byte_span bytes, size_t stride);
void gltf_replace_attribute(gltf_reader *reader, json_t *attributes, const char *key,
                            const float *values, uint32_t count, uint32_t width);

/* meshopt.c and draco.c */

byte_span gltf_decode_meshopt(gltf_reader *reader, json_t *packing, byte_span packed);
void gltf_decode_draco(gltf_reader *reader);
void gltf_unpack_draco(gltf_reader *reader, json_t *object);

/* buffers.c */

/* What the `uri` of a buffer or an image leads to, or else the problem. */
scene_image gltf_load_uri(gltf_reader *reader, json_t *object, bool is_image);
void gltf_read_buffers(gltf_reader *reader, byte_span glb_chunk);

/* accessors.c */

typedef struct gltf_values {
    uint32_t count;
    uint32_t width;
    const float *floats;
    const uint32_t *integers;
    uint32_t highest; /* Of the integers. */
    uint32_t accessor;
    bool has_nan;   /* Or infinity. */
    uint8_t checks; /* Those that it has passed. */
} gltf_values;

/* Decodes the accessor that `key` names, once however often it is used. `count` is 0 when the key
 * is absent. A `width` of 0 accepts any type. */
gltf_values gltf_read_floats(gltf_reader *reader, json_t *object, const char *key, uint32_t width);
gltf_values gltf_read_integers(gltf_reader *reader, json_t *object, const char *key,
                               uint32_t width);

/* Lets NaN and infinity through, for the caller to mend. */
gltf_values gltf_read_any_floats(gltf_reader *reader, json_t *object, const char *key,
                                 uint32_t width);

typedef struct gltf_layout {
    json_t *accessor;
    uint32_t component_type, width, element_size;
} gltf_layout;
gltf_layout gltf_read_layout(gltf_reader *reader, json_t *object, const char *key);

typedef enum gltf_check {
    CHECK_TIMES = 1,
    CHECK_ROTATIONS = 2,
    CHECK_CUBIC_ROTATIONS = 4
} gltf_check;

/* Marks it in later gltf_values, so that sharing an accessor costs no time. */
void gltf_pass_check(gltf_reader *reader, gltf_values values, gltf_check check);

/* A VEC3 accessor of `count` deltas. One with no buffer view stays sparse. NaN is let through. */
typedef struct gltf_deltas {
    uint32_t count;
    const uint32_t *indices; /* NULL for all vertices. */
    const float *values;
    bool has_nan;
} gltf_deltas;
gltf_deltas gltf_read_deltas(gltf_reader *reader, json_t *object, const char *key, uint32_t count);

/* morph_targets.c */

void gltf_read_morph_targets(gltf_reader *reader, json_t *object, mesh *owner, primitive *shape);

/* channel_targets.c */

typedef struct gltf_target {
    uint32_t index; /* Of a node, or of a mesh whose weights move. */
    bool is_mesh;
    channel_path path;
    bool is_one_weight;
    uint32_t weight;
} gltf_target;

/* False for a channel that moves no vertex, or that is not supported. */
bool gltf_read_target(gltf_reader *reader, json_t *object, gltf_target *found);

/* One file each, called in this order. */

void gltf_read_materials(gltf_reader *reader);
void gltf_read_meshes(gltf_reader *reader);
void gltf_read_nodes(gltf_reader *reader);
void gltf_read_kept_weights(gltf_reader *reader);
void gltf_read_instances(gltf_reader *reader);
void gltf_check_size(gltf_reader *reader);
void gltf_read_clips(gltf_reader *reader);

#endif
