/** @file
 * The interface between a pipeline and its modules, the built-in ones included. A module only says
 * where a position goes; the pipeline does the modes, weights, tags, frames and threads.
 */
#ifndef DEFORM_MODULE_H
#define DEFORM_MODULE_H

#include "backend.h"
#include "model.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A chunk's arrays may be read, and its output written, up to a multiple of this many points. */
#define DEFORM_CHUNK_PADDING 16

/** The character that is being bound. */
typedef struct deform_binder deform_binder;

/** What a module binds to. It lasts for the call, but `model` as long as the binding. */
typedef struct deform_module_bind_job {
    size_t size;
    deform_binder *binder;
    const void *settings;
    /** All parts as one mesh at rest, packed, with U32 indices and face sizes. */
    deform_mesh model;
    const float *positions; /**< 3 floats for each point: what the module's mode will feed it. */
    const float *pose;      /**< On deform_character_rebind, the present pose. Else NULL. */
    uint32_t part_count;
    deform_backend backend;
    /** A pointer to each, as the struct may grow. They have no faces; their influences and targets
     * are the host's. */
    const deform_part *const *parts;
    deform_scheduler scheduler;
    /** What is left of its memory is freed when the binding ends, so nothing needs destroying. */
    deform_allocator allocator;
} deform_module_bind_job;

/** What binding gives back. It arrives zeroed but for `size`, past which nothing may be written.
 * Its arrays come from the job's allocator. */
typedef struct deform_binding {
    size_t size;
    void *state;
    size_t pose_count; /**< Floats in a pose. */
    /** The pose that moves nothing, or NULL for zeros. */
    const float *rest_pose;
    /** 3 floats for each point: the place on a cage or curve that it hangs from. May be NULL. */
    const float *sites;
    const float *site_weights; /**< One for each point, or NULL for 1. */
    /** `prepare` leaves `state` and `sites` as they are, and writes only to its work and history.
     * Instances can then share the binding, as they can any whose module has no `prepare`. */
    bool is_shared;
    /** Bytes that are lent from `prepare` to the last chunk. They arrive with any content. */
    size_t work_size;
    /** Bytes that each instance keeps between frames. They have any content whenever `reset` is
     * true, as it is on the first call. The pipeline undoes what an inspection or a refused
     * evaluation wrote there; a `prepare` that fails must leave them as they were. */
    size_t history_size;
} deform_binding;

/** What a module gets, on the calling thread, before its chunks. */
typedef struct deform_module_prepare_job {
    size_t size;
    const float *pose;  /**< Finite. It stays as it is until the next call. */
    const float *input; /**< WHOLE and TIMED: 3 floats for each point. */
    float time_step;    /**< TIMED: seconds since the last call; may be 0. */
    bool reset;         /**< TIMED: forget the past, as on the first call. */
    deform_scheduler scheduler;
    void *work;    /**< `work_size` bytes, on a 64-byte boundary. */
    void *history; /**< `history_size` bytes, likewise. */
} deform_module_prepare_job;

/** Consecutive points. Each array starts at the first of them, and no output overlaps an input. */
typedef struct deform_chunk {
    size_t size;
    uint32_t first; /**< A multiple of DEFORM_CHUNK_PADDING. */
    uint32_t count;
    bool is_bound_input;    /**< `input` is known to equal the positions at binding. */
    const float *input;     /**< 3 floats each. */
    float *output;          /**< 3 floats each. NULL for ATTRIBUTES. */
    const float *originals; /**< 3 floats each. */
    uint8_t *tags;          /**< ATTRIBUTES only: a deform_tag each, to read and change. */
    /** A float each, for each of the rig's channels. Only ATTRIBUTES may change them. */
    float *channels[DEFORM_MAX_CHANNELS];
    const void *work;    /**< As `prepare` left it; it starts at its first byte. */
    const void *history; /**< Likewise. */
} deform_chunk;

/** Where a module writes its derivative. The arrays are padded and start as a chunk's do. */
typedef struct deform_slopes {
    size_t size;
    /** 3 floats each: how the output changes with the input's x, y and z. */
    float *axes[3];
    /** 3 floats each: where the module takes the point's site. NULL if it has no sites. */
    float *sites;
    /** The pipeline's own differences reach this far to either side. A module whose derivative
     * jumps may blend it over the same distance. */
    float step;
    uint32_t reserved;
} deform_slopes;

/** What a module does. */
typedef enum deform_module_kind {
    /** Moves each position by itself. Without `derive`, the pipeline may try nearby positions too,
     * to see how the frame turns, so `deform` must not change its state. */
    DEFORM_MODULE_SPACE = 0,
    /** Adds an offset to each point and leaves its frame. In hierarchical mode the offset turns
     * with that frame. */
    DEFORM_MODULE_OFFSETS = 1,
    DEFORM_MODULE_WHOLE = 2, /**< Needs all its input in `prepare`. Frames move and do not turn. */
    DEFORM_MODULE_TIMED = 3, /**< Like WHOLE, and prepared whenever time passes. */
    /** Changes tags or channels only. It has no mode, mask or weights. */
    DEFORM_MODULE_ATTRIBUTES = 4
} deform_module_kind;

/** A kind of module. The callbacks may explain a failure in `error`, which is never NULL. */
typedef struct deform_module_type {
    size_t size;
    deform_module_kind kind;
    /** May be NULL: the state is then the settings, and a pose has `pose_count` floats. */
    deform_status (*bind)(const deform_module_bind_job *job, deform_binding *binding,
                          deform_error *error);
    /** Called when the pose or the whole input has changed. May be NULL. */
    deform_status (*prepare)(void *state, const deform_module_prepare_job *job,
                             deform_error *error);
    /** Called from any threads at once. */
    void (*deform)(const void *state, const float *pose, const deform_chunk *chunk);
    size_t pose_count; /**< Without `bind`. They start as zeros. */
    /** SPACE only; may be NULL. Where frames are needed, it is called in place of seven calls of
     * `deform`, and writes the same output and its slopes. */
    void (*derive)(const void *state, const float *pose, const deform_chunk *chunk,
                   const deform_slopes *slopes);
} deform_module_type;

/** A type with its settings. Both must outlive the rig, which binds from them again and again. */
typedef struct deform_module {
    const deform_module_type *type;
    const void *settings;
} deform_module;

/** Returns zeroed memory that lasts as long as the binding, or NULL if there is none. */
DEFORM_API void *deform_binder_allocate(deform_binder *binder, size_t count, size_t element_size);

/** Stores in `*surface` the welded model, which is made once and shared by all modules. */
DEFORM_API deform_status deform_binder_surface(deform_binder *binder,
                                               const deform_surface **surface, deform_error *error);

/** Writes a region's value for each point. */
DEFORM_API deform_status deform_binder_region(deform_binder *binder, const deform_region *region,
                                              float *values, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
