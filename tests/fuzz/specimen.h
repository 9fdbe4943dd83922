/* A small mesh with a skeleton, from any bytes. */
#ifndef FUZZ_SPECIMEN_H
#define FUZZ_SPECIMEN_H

#include "base/files.h"

#include <deform/deform.h>

enum { MOST_VERTICES = 32, MOST_FACES = 32, MOST_CORNERS = 6, MOST_JOINTS = 6 };

typedef struct specimen {
    byte_span rest; /* The bytes not yet taken. */
    /* Coordinates are a byte times `unit`, so points often meet or line up. With a unit of 0 they
     * are any finite floats. */
    float unit;
    bool is_tame; /* The unit is one that real models have, so results must be accurate too. */
    deform_mesh mesh;
    float positions[3 * MOST_VERTICES];
    uint32_t face_sizes[MOST_FACES];
    uint32_t corners[MOST_FACES * MOST_CORNERS];
    uint32_t joint_count;
    int32_t parents[MOST_JOINTS];
    float world[16 * MOST_JOINTS];
} specimen;

void read_specimen(specimen *item, byte_span bytes);

/* Reads another from the bytes that are left. The first stays tame only if both have one unit. */
void take_second(specimen *item, specimen *other);

/* These give zeros once the bytes run out. */
uint32_t take_below(specimen *item, uint32_t limit);
void take_points(specimen *item, float *points, size_t count);

/* Other places for the vertices. A coordinate of 0 stands for that at rest. */
void take_pose(specimen *item, float *posed);

/* Up to MOST_VERTICES vertices, with repeats. Returns how many. */
uint32_t take_vertices(specimen *item, uint32_t *vertices);

#endif
