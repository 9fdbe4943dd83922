/* The kernels of each backend, and the arguments they take. */
#ifndef DFM_DISPATCH_H
#define DFM_DISPATCH_H

#include "kernel/layout/weight_blocks.h"
#include "kernel/streams.h"

#include <deform/backend.h>
#include <deform/data.h>

#include <math.h>

typedef struct dfm_skin_arguments {
    const dfm_rest_blocks *rest;
    const dfm_weight_blocks *weights;
    const float *palette;
    uint32_t joint_count;
    deform_normal_mode normal_mode;
} dfm_skin_arguments;

/* One attribute's deltas. Block b owns the entries from offsets[b] up to offsets[b + 1]; an entry
 * is a target with an x, a y and a z vector. */
typedef struct dfm_delta_blocks {
    uint32_t *offsets;
    uint32_t *targets;
    float *deltas;
} dfm_delta_blocks;

typedef struct dfm_morph_arguments {
    const dfm_rest_blocks *rest;
    const dfm_delta_blocks *deltas; /* One for each attribute. */
    const float *weights;
} dfm_morph_arguments;

/* The arrays hold whole blocks; the last one's spare lanes repeat a valid index. */
typedef struct dfm_palette_arguments {
    uint32_t joint_count;
    const uint32_t *world_indices;
    const float *inverse_binds; /* 16 vectors a block. */
    const float *world;
    float *palette;
} dfm_palette_arguments;

/* A motion is a joint's rotation as a quaternion, its dual part, the squared distance from that
 * rotation of its matrix over its scale, that scale, and its handedness. Both of the last are
 * negative for a mirror; the handedness is 0 for a flat matrix. */
enum { DFM_MOTION_STRAIN = 8, DFM_MOTION_SCALE, DFM_MOTION_HAND };

/* A joint that strays less than 3e-5 of its scale from a rotation has only been rounded. */
#define DFM_ROUNDING_STRAIN 1e-9f
/* In place of the strain of a joint that strays more, once its rotation is the nearest one. */
#define DFM_SETTLED_STRAIN (-1.0f)

static inline unsigned dfm_hand_bit(int hand) {
    return 1u << (hand + 1);
}

static inline bool dfm_has_several_hands(unsigned bits) {
    return (bits & (bits - 1)) != 0;
}

typedef struct dfm_motion_arguments {
    uint32_t joint_count;
    const float *palette;
    float *motions;
    /* As in release 0.1, whose records still pose as they did: every scale and handedness is 1. */
    bool is_legacy;
    /* Legacy only, in blocks, or NULL. A motion takes its pivot where the matrix does. */
    const float *pivots;
} dfm_motion_arguments;

typedef struct dfm_dqs_arguments {
    const dfm_rest_blocks *rest;
    const dfm_weight_blocks *weights;
    const float *duals;
    /* By joint: each axis of its matrix times its quaternion. NULL unless joints are strained. */
    const float *turned_axes;
    const float *stretches; /* In their place for a legacy binding. */
    float scale;            /* Of all joints, when they are not strained. */
    unsigned hands;         /* The dfm_hand_bit of every joint. */
    const float *palette;
    const float *linear_shares; /* NULL for none. */
    deform_normal_mode normal_mode;
    bool signs_agree; /* No vertex blends two quaternions that oppose each other. */
} dfm_dqs_arguments;

/* Where a control's frame has its quaternion, its position, and its twist as axis times angle. */
enum { DFM_MOS_ROTATION = 0, DFM_MOS_POSITION = 4, DFM_MOS_TWIST = 8 };

typedef struct dfm_mos_arguments {
    const dfm_rest_blocks *rest;
    const dfm_weight_blocks *weights;
    const float *centers;  /* In blocks: what the offsets are measured from. */
    const float *frames;   /* NULL in the literal form. */
    const float *matrices; /* The literal form's frames, or else the stretches or NULL. */
    float scale;           /* Of all controls; 1 if there are matrices. */
    bool twists;
    unsigned squarings; /* No twist is above 2 radians times 2 to this power. */
    deform_normal_mode normal_mode;
} dfm_mos_arguments;

/* For turns of up to this many radians. */
static inline unsigned dfm_squarings_for(float angle) {
    return angle > 2 ? (unsigned)ceilf(log2f(angle / 2)) : 0;
}

/* A binding's kernel with its arguments for one pose. */
typedef struct dfm_call {
    dfm_kernel kernel;
    uint32_t lanes;
    union {
        dfm_skin_arguments skin;
        dfm_morph_arguments morph;
        dfm_dqs_arguments dqs;
        dfm_mos_arguments mos;
    } arguments;
} dfm_call;

static inline void dfm_run_call(const dfm_call *call, const dfm_streams *streams,
                                deform_range range, const deform_scheduler *scheduler) {
    dfm_run_kernel(&(dfm_launch){call->kernel, &call->arguments, call->lanes, streams}, range,
                   scheduler);
}

/* output = start + weight * weights * (to - from), on packed points. The output may be an input. */
typedef struct dfm_mix_arguments {
    float *output;
    const float *start, *to, *from;
    const float *weights; /* NULL for 1. */
    float weight;
    uint32_t count;
} dfm_mix_arguments;

/* A bend or a twist. The two directions are of unit length and at right angles. */
typedef struct dfm_coil_arguments {
    float start[3], axis[3], toward[3];
    float length, angle;
    unsigned squarings;
    bool bends;
} dfm_coil_arguments;

typedef struct dfm_kernels {
    deform_backend backend;
    uint32_t lanes;
    bool (*frames_are_finite)(const float *frames, size_t count);
    void (*palette)(const dfm_palette_arguments *arguments);
    void (*motions)(const dfm_motion_arguments *arguments);
    dfm_kernel skin;
    dfm_kernel morph;
    dfm_kernel dqs;
    dfm_kernel mos;
    void (*mix)(const dfm_mix_arguments *arguments);
    void (*transform)(const float *matrix, const float *input, float *output, uint32_t count);
    void (*coil)(const dfm_coil_arguments *arguments, const float *input, float *output,
                 uint32_t count);
    const struct dfm_bake_kernels *bake;
    const struct dfm_frame_kernels *frames;
    const struct dfm_lattice_kernels *lattice;
    const struct dfm_mesh_kernels *mesh;
    const struct dfm_proxy_kernels *proxy;
    const struct dfm_joint_kernels *joints;
    const struct dfm_warp_kernels *warp;
    const struct dfm_uv_kernels *uv;
} dfm_kernels;

extern const dfm_kernels dfm_kernels_scalar;
extern const dfm_kernels dfm_kernels_sse2;
extern const dfm_kernels dfm_kernels_avx2;
extern const dfm_kernels dfm_kernels_avx512;
extern const dfm_kernels dfm_kernels_neon;
extern const dfm_kernels dfm_kernels_wasm;

/* Asks the processor, which is slow in a virtual machine: call it when creating an object. */
deform_status dfm_choose_kernels(deform_backend backend, const dfm_kernels **kernels,
                                 deform_error *error);

/* dfm_check_floats for matrices, fast enough to run on every frame. */
deform_status dfm_check_matrices(const dfm_kernels *kernels, const float *matrices, uint32_t count,
                                 const char *name, deform_error *error);

#endif
