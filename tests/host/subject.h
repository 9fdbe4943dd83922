/* The mesh that the host deforms: a tube along three joints, long enough to make several tasks. */
#ifndef TEST_SUBJECT_H
#define TEST_SUBJECT_H

#include "host/owner.h"
#include "support/limbs.h"

enum {
    JOINTS = 3,
    SIDES = 31,
    SEGMENTS = 263,
    VERTICES = (SIDES + 1) * (SEGMENTS + 1),
    /* Where a work function's output goes on after positions, normals and tangents. */
    AFTER_VERTICES = 10 * VERTICES
};

typedef struct subject {
    deform_mesh mesh, cage;
    joint_chain joints;
    deform_skin_desc skin; /* With the host's allocator. */
    deform_morph_target target;
    const float *palette;
} subject;

/* Made before the tests begin. */
extern subject body;
void make_subject(void);

/* With the host's allocator; the caller destroys it. */
deform_surface *subject_surface(void);
deform_weights_from_skeleton_desc subject_skeleton(const deform_surface *surface);

deform_vertex_buffers vertex_output(const work *call);
deform_skin_job skin_job(const work *call, const float *palette);

#endif
