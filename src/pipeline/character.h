/* The inside of a deform_character. */
#ifndef DFM_CHARACTER_H
#define DFM_CHARACTER_H

#include "core/status.h"
#include "core/tracker.h"
#include "geometry/affine.h"
#include "kernel/dispatch.h"
#include "pipeline/stream.h"

#include <deform/normals.h>

#include <float.h>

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

/* One node of one character. */
typedef struct dfm_layer {
    dfm_tracker *memory;
    deform_binding binding;
    float *pose;
    void *work, *history;
    float *weights;  /* Point times site weights; NULL for 1. */
    bool *is_masked; /* NULL for none. */
    float weight;
    bool is_enabled;
    bool is_bound_to_rest;
    bool has_changed; /* Since its run was last evaluated. */
    bool is_prepared;
    bool has_past, missed_a_step; /* For a TIMED module. */
} dfm_layer;

typedef struct dfm_run_state {
    dfm_stream result; /* If the run is stored. */
    /* The stream just before the node that last changed, where the next evaluation may start. */
    dfm_stream checkpoint;
    uint32_t checkpoint_step; /* 0 for none. */
    uint64_t version, source_version;
} dfm_run_state;

/* All that is made anew for another model. */
typedef struct dfm_body {
    const deform_rig *rig;
    const dfm_kernels *kernels;
    dfm_tracker *tracker;
    dfm_pool memory; /* On the tracker. */
    dfm_model model;
    dfm_layer *layers;
    dfm_run_state *runs;
    float *branch_weights;
    bool originals_moved;
} dfm_body;

struct deform_character {
    deform_character_desc desc;
    dfm_pool memory;
    dfm_body body;
};

struct deform_binder {
    dfm_body *body;
    dfm_pool memory;
    const float *sites; /* Once the module has bound. */
    deform_bytes saved; /* For a wrap or a curve; zeroed for none. */
};

static inline deform_status dfm_check_node(const deform_character *character, uint32_t node,
                                           deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    if (node >= character->body.rig->node_count) {
        return DFM_INVALID(error, "node: %u, but the rig has %u", node,
                           character->body.rig->node_count);
    }
    return DEFORM_OK;
}

static inline bool dfm_is_active(const dfm_layer *layer) {
    return layer->is_enabled && layer->weight != 0;
}

static inline float *dfm_originals(const dfm_body *body) {
    return body->runs[0].result.planes[DFM_POSITIONS];
}

/* The plane of a stream that a node's module is fed; for the original points, that of the head. */
static inline const float *dfm_input_of(deform_mode mode, const dfm_stream *stream,
                                        const float *originals) {
    return mode == DEFORM_MODE_SEQUENTIAL     ? stream->planes[DFM_POSITIONS]
           : mode == DEFORM_MODE_HIERARCHICAL ? stream->planes[DFM_ORIGINS]
                                              : originals;
}

/* head.c: copies the parts and starts the stream, in the body's first run. */
deform_status dfm_read_model(dfm_body *body, const deform_character_desc *desc,
                             deform_error *error);

/* binding.c. With `is_again`, the node binds to its present input, and keeps its pose. */
deform_status dfm_bind_node(dfm_body *body, const deform_character_desc *desc, uint32_t node,
                            bool is_again, deform_error *error);

/* layer.c: a chunk on its way through a run. Planes point to their source until a node changes
 * them. */
typedef struct dfm_chunk {
    dfm_stream stream;
    uint32_t first, count;
    const float *originals;
    float positions[2][3 * DFM_CHUNK];
    float frames[4][3 * DFM_CHUNK];
    float scalars[1 + DEFORM_MAX_CHANNELS][DFM_CHUNK];
    uint8_t tags[DFM_CHUNK];
} dfm_chunk;

void dfm_apply_layer(const dfm_body *body, uint32_t node, dfm_chunk *chunk);

/* Whether a node's result is its module's output and nothing else changes. */
bool dfm_is_plain(const dfm_body *body, uint32_t node);

/* What a node's module is given. `stream` and the two arrays start at the range. */
deform_chunk dfm_module_chunk(const dfm_body *body, uint32_t node, const dfm_stream *stream,
                              deform_range range, const float *input, float *output);

void dfm_call_module(const dfm_body *body, uint32_t node, const dfm_stream *stream,
                     deform_range range, const float *input, float *output);

static inline dfm_affine dfm_frame_in(const dfm_stream *stream, size_t point) {
    dfm_affine frame = {.origin =
                            dfm_vec3_of((const float *)stream->planes[DFM_ORIGINS] + 3 * point)};
    for (size_t k = 0; k < 3; k++) {
        frame.axes[k] = dfm_vec3_of((const float *)stream->planes[DFM_AXES + k] + 3 * point);
    }
    return frame;
}

/* frames.c: runs the module into the mix's output, makes that a hierarchical node's target, and
 * moves the frames on. */
void dfm_follow_frames(const dfm_body *body, uint32_t node, dfm_chunk *chunk,
                       const dfm_mix_arguments *mix);

/* evaluation.c: writes a range of the stream, as it is before a step of a run, to the start of
 * `to`. */
deform_status dfm_trace(dfm_body *body, uint32_t run, uint32_t step, deform_range range,
                        const dfm_stream *to, deform_error *error);

/* tail.c: writes packed positions to the parts that they belong to. */
void dfm_write_positions(const dfm_model *model, const deform_part_output *outputs,
                         deform_range range, const float *positions);
deform_status dfm_check_outputs(const dfm_model *model, const deform_part_output *outputs,
                                deform_error *error);
void dfm_merge_branches(const dfm_body *body, const deform_character_job *job);
deform_status dfm_write_normals(const dfm_model *model, const deform_character_job *job,
                                deform_error *error);
uint32_t dfm_part_of(const dfm_model *model, uint32_t point);

#endif
