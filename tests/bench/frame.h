/* The lines of `deform-bench frame`. To add some, define a list of cases in a file of your own,
 * declare it here, and name it in frame.c. */
#ifndef BENCH_FRAME_H
#define BENCH_FRAME_H

#include "rig/parts.h"

/* The file's character with 4 influences a vertex, in file order. */
typedef struct frame_subject {
    arena *memory;
    deform_backend backend;
    character actor;
    scene_parts model; /* For the pipeline: actor.part_count parts. */
    deform_part whole; /* Those as one: packed, with normals, U32 triangles and influences. */
    deform_skin_desc skin_desc; /* Of `whole`. */
    deform_skinning_settings skinning;
    float *palettes[2]; /* Two poses, to take turns with. */
    deform_box box;     /* Round the rest pose. */
} frame_subject;

/* A case that is ready to be timed. */
typedef struct frame_step {
    void (*run)(void *context);     /* One frame. Left NULL if this build or file cannot run it. */
    void (*release)(void *context); /* May be NULL. Called even if starting failed. */
    void *context;
} frame_step;

typedef struct frame_case {
    const char *name; /* NULL ends a list. */
    double target;    /* In direct skinning calls; 0 for none. */
    /* Binds, and tries one frame, since `run` reports no errors. */
    bool (*start)(const frame_subject *subject, int variant, frame_step *step, failure *why);
    int variant;
} frame_case;

extern const frame_case frame_call_cases[]; /* The first is the direct skinning call. */
extern const frame_case frame_method_cases[];
extern const frame_case frame_playing_cases[];
extern const frame_case frame_module_cases[];
extern const frame_case frame_proxy_cases[];

/* Release `subject->actor` in any event. */
bool make_frame_subject(scene *model, deform_backend backend, frame_subject *subject, failure *why);

/* 3 floats for each vertex, starting on a cache line. */
float *new_vectors(const frame_subject *subject);

#endif
