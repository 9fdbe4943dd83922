/* What the parts of the glTF reader share. A fault jumps back to gltf_read; nothing leaks, since
 * the scene owns all memory. */
#ifndef GLTF_READER_H
#define GLTF_READER_H

#include "gltf/constants.h"
#include "scene/scene.h"

#include <jansson.h>
#include <setjmp.h>

typedef struct gltf_reader {
    scene_source source;
    scene *model;
    arena *memory;
    failure *why;
    jmp_buf escape;
    char place[160];             /* The object being read, such as "meshes[2].primitives[0]". */
    struct gltf_values *decoded; /* By accessor. */
    uint8_t *checks;             /* By accessor: those that it has passed. */
    uint64_t spent;              /* Bytes that decoding has produced. */
} gltf_reader;

/* fields.c: checked access to the JSON. `key` is a member of `object`. */

_Noreturn void gltf_fail(gltf_reader *reader, const char *format, ...) PRINTF_LIKE(2);
void gltf_enter(gltf_reader *reader, const char *format, ...) PRINTF_LIKE(2);

/* Accounts for data that the reader makes, and refuses a file that expands past the limit. */
void gltf_spend(gltf_reader *reader, uint64_t bytes);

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
} gltf_values;

/* Decodes the accessor that `key` names, once however often it is used. `count` is 0 when the key
 * is absent. A `width` of 0 accepts any type. */
gltf_values gltf_read_floats(gltf_reader *reader, json_t *object, const char *key, uint32_t width);
gltf_values gltf_read_integers(gltf_reader *reader, json_t *object, const char *key,
                               uint32_t width);

typedef enum gltf_check {
    CHECK_TIMES = 1,
    CHECK_ROTATIONS = 2,
    CHECK_CUBIC_ROTATIONS = 4
} gltf_check;

/* True once for each accessor and check, so that sharing an accessor costs no time. */
bool gltf_is_unchecked(gltf_reader *reader, gltf_values values, gltf_check check);

/* A VEC3 accessor of `count` deltas. One with no buffer view stays sparse. */
typedef struct gltf_deltas {
    uint32_t count;
    const uint32_t *indices; /* NULL for all vertices. */
    const float *values;
} gltf_deltas;
gltf_deltas gltf_read_deltas(gltf_reader *reader, json_t *object, const char *key, uint32_t count);

/* One file each, called in this order. */

void gltf_read_materials(gltf_reader *reader);
void gltf_read_meshes(gltf_reader *reader);
void gltf_read_nodes(gltf_reader *reader);
void gltf_read_kept_weights(gltf_reader *reader);
void gltf_check_size(gltf_reader *reader);
void gltf_read_clips(gltf_reader *reader);

#endif
