/* An OBJ file as parsed, before its corners become vertices. */
#ifndef OBJ_CONTENTS_H
#define OBJ_CONTENTS_H

#include "scene/scene.h"

enum { OBJ_POSITION, OBJ_UV, OBJ_NORMAL, OBJ_LIST_COUNT };

/* An index into each list, from 1; 0 where the corner has none. */
typedef struct obj_corner {
    uint32_t index[OBJ_LIST_COUNT];
} obj_corner;

typedef struct obj_contents {
    byte_buffer lists[OBJ_LIST_COUNT]; /* 3 floats an entry. */
    uint32_t counts[OBJ_LIST_COUNT];
    byte_buffer colors; /* 3 floats for each position, as written. */
    bool has_colors;
    byte_buffer corners;        /* obj_corner */
    byte_buffer face_sizes;     /* uint32_t */
    byte_buffer face_materials; /* int32_t */
    byte_buffer lines;          /* Pairs of uint32_t, from 0. */
    byte_buffer points;         /* uint32_t, from 0. */
} obj_contents;

/* All indices must be in range. */
bool obj_assemble(const obj_contents *contents, arena *memory, primitive *shape, failure *why);

#endif
