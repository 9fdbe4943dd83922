/* Typed members of a rig file. After the first fault, calls give defaults and keep its message. */
#ifndef RIG_FIELDS_H
#define RIG_FIELDS_H

#include "rig/description.h"

#include <jansson.h>

#define RADIANS_PER_DEGREE (3.14159265358979323846 / 180)

typedef struct rig_reader {
    const char *path;
    bool anywhere, is_strict;
    arena *memory;
    rig_description *rig;
    const char *place;   /* Of the object being read, such as "nodes[2].mask". */
    uint64_t proxy_size; /* Lattice controls and cages' refined faces, so far. */
    byte_buffer files;   /* The paths of those that the rig names. */
    bool failed;
    failure *why;
} rig_reader;

/* A model that the rig names. */
static inline scene_source named_source(const rig_reader *reader, const char *path) {
    return (scene_source){
        .path = path, .allow_outside_files = reader->anywhere, .is_strict = reader->is_strict};
}

void rig_fail(rig_reader *reader, const char *format, ...) PRINTF_LIKE(2);

/* Requires an object whose keys are all among the words of the two lists. */
void rig_check_keys(rig_reader *reader, json_t *object, const char *words, const char *more_words);

/* Requires a member. */
void rig_require(rig_reader *reader, json_t *object, const char *key);

/* Fails with "'KEY' CAUSE" if any of the words is a key. */
void rig_refuse(rig_reader *reader, json_t *object, const char *words, const char *cause);

const char *rig_text(rig_reader *reader, json_t *object, const char *key);
bool rig_flag(rig_reader *reader, json_t *object, const char *key, bool fallback);
uint32_t rig_count(rig_reader *reader, json_t *value, const char *key);
json_t *rig_array(rig_reader *reader, json_t *object, const char *key, size_t limit);

/* A list of whole numbers; NULL if the member is absent. */
const uint32_t *rig_counts(rig_reader *reader, json_t *object, const char *key, uint32_t *count);

/* The member's position among the words; 0 if it is absent. */
unsigned rig_choice(rig_reader *reader, json_t *object, const char *key, const char *words);

/* A number, a list of them or a list of such lists. `*count` says how many there must be, or if it
 * is 0 receives that. NULL if the member is absent. */
float *rig_numbers(rig_reader *reader, json_t *object, const char *key, size_t *count);

/* Leaves `values` alone if the member is absent. */
void rig_vector(rig_reader *reader, json_t *object, const char *key, float *values, size_t count);

/* Such numbers, or keys of them, times `factor`. A `width` of 0 takes any. */
track rig_track(rig_reader *reader, json_t *object, const char *key, size_t width, double factor);

/* regions.c; NULL if the member is absent. */
const deform_region *rig_region(rig_reader *reader, json_t *object, const char *key);

/* falloffs.c */
const deform_falloff_desc *rig_falloff_options(rig_reader *reader, json_t *object);

#define RIG_FALLOFF_KEYS "shaping metric control min_weight max_weight offsets overrides"

/* choices.c: a name, or a list of them. */
pattern_list rig_patterns(rig_reader *reader, json_t *object, const char *key);

/* Returns whether any of these keys asks for something. */
bool rig_choices(rig_reader *reader, json_t *object, binding_choices *choices);

#define RIG_JOINT_KEYS "exclude only include"
#define RIG_CHOICE_KEYS RIG_JOINT_KEYS " pin keep rigid"

/* modules.c: checks all of a node's keys, and reads those of its module. */
deform_module rig_module(rig_reader *reader, json_t *object, node_motion *motion);

#define RIG_NODE_KEYS "module " RIG_LAYER_KEYS
#define RIG_LAYER_KEYS "name input mode local enabled weight weights mask mask_tag"
#define RIG_TAGS "unbound any sequential parallel blending hierarchical"

#endif
