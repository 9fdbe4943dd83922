/* A line of `deform-bench frame` that is a character: the skin module, and others after it. */
#ifndef BENCH_FRAME_RIG_H
#define BENCH_FRAME_RIG_H

#include "frame.h"

enum { MAX_FRAME_NODES = 4 };

typedef struct frame_rig {
    const frame_subject *subject;
    deform_rig_desc desc;
    deform_node nodes[MAX_FRAME_NODES];
    const deform_part *parts;
    /* A node takes turns with two poses, keeps its first if it has only that, or stays at rest. */
    float *poses[MAX_FRAME_NODES][2];
    size_t pose_counts[MAX_FRAME_NODES];

    deform_rig *rig;
    deform_character *bound;
    deform_part_output *outputs;
    deform_buffer *tangents; /* If set, normals are written too. */
    unsigned frame;
} frame_rig;

/* A rig whose node 0 is the skin module, with a new pose on every frame. */
frame_rig *new_frame_rig(const frame_subject *subject, frame_step *step);

/* Settings must outlast the run: keep them in the subject's memory. */
deform_node *add_frame_node(frame_rig *self, deform_module module);

/* Once all nodes are added. */
bool bind_frame_rig(frame_rig *self, failure *why);

/* After that: moves each number of a node's pose by up to `reach` from rest, once or on every
 * frame. */
void shake_frame_node(frame_rig *self, uint32_t index, float reach, bool on_every_frame);

/* Last: sets the poses, and tries a frame. */
bool try_frame_rig(frame_rig *self, failure *why);

/* From one end of the subject to the other, along its longest side. */
deform_axis_settings subject_axis(const frame_subject *subject);
float subject_length(const frame_subject *subject);

#endif
