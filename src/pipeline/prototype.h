/* The inside of a deform_prototype: all that binding makes, and evaluation only reads. */
#ifndef DFM_PROTOTYPE_H
#define DFM_PROTOTYPE_H

#include "core/status.h"
#include "core/tracker.h"
#include "kernel/dispatch.h"
#include "pipeline/evaluate/stream.h"

#include <deform/instance.h>
#include <deform/normals.h>

/* The parts as one mesh. */
typedef struct dfm_model {
    deform_mesh mesh;
    uint32_t part_count;
    deform_part *parts;
    const deform_part **part_pointers; /* For modules, which may know a shorter struct. */
    uint32_t *first_points;            /* By part, and then the count of all. */
    deform_normals **normals;          /* By part, or NULL. */
    deform_surface *surface;           /* NULL until a module asks. */
    double size;
} dfm_model;

typedef struct dfm_bound_node {
    dfm_tracker *memory;
    deform_binding binding;
    float *weights;  /* Point times site weights; NULL for 1. */
    bool *is_masked; /* NULL for none. */
    bool is_bound_to_rest;
    bool leaves_frames; /* After it, a point may lie off its frame's origin. */
} dfm_bound_node;

/* A character owns one, and changes it to bind again or to move its originals. */
struct deform_prototype {
    const deform_rig *rig;
    const dfm_kernels *kernels;
    dfm_tracker *tracker; /* It holds this struct too. */
    dfm_pool memory;      /* On the tracker. */
    dfm_model model;
    dfm_stream head;
    dfm_bound_node *nodes;
    bool originals_moved;
};

struct deform_binder {
    deform_prototype *prototype;
    dfm_pool memory;
    const float *sites; /* Once the module has bound. */
    deform_bytes saved; /* For a wrap or a curve; zeroed for none. */
};

static inline float *dfm_originals(const deform_prototype *prototype) {
    return prototype->head.planes[DFM_POSITIONS];
}

static inline bool dfm_arrives_off_frames(const deform_prototype *prototype, uint32_t node) {
    const uint32_t input = prototype->rig->nodes[node].input;
    return input != DFM_NONE && prototype->nodes[input].leaves_frames;
}

/* head.c: copies the parts and starts the stream. */
deform_status dfm_read_model(deform_prototype *prototype, const deform_character_desc *desc,
                             deform_error *error);

#endif
