/** @file
 * Bindings as bytes, to cook offline or to keep in a scene file. Each kind of binding has a
 * `*_save` and a `*_load` in its own header; docs/saved-data.md gives the format.
 *
 * One binding makes one *record*, which is the same on every platform and backend, and which every
 * later release loads. A `.deform` file is one or more records, end to end. Bytes need no
 * alignment, are not trusted, and are not read after the call that takes them.
 */
#ifndef DEFORM_SAVED_H
#define DEFORM_SAVED_H

#include "backend.h"

/** Most bytes in a record's name, without the terminator. */
#define DEFORM_MAX_NAME 1023

#ifdef __cplusplus
extern "C" {
#endif

/** Bytes that start with a record. Any that follow it are ignored. */
typedef struct deform_bytes {
    const void *data;
    size_t size;
} deform_bytes;

/** What a record holds. Later releases may add kinds. */
typedef enum deform_saved_kind {
    DEFORM_SAVED_SKIN = 1,
    DEFORM_SAVED_DQS = 2,
    DEFORM_SAVED_LINKS = 3,
    DEFORM_SAVED_MOS = 4,
    DEFORM_SAVED_WRAP = 5,
    DEFORM_SAVED_CURVE = 6,
    DEFORM_SAVED_WARP_CLIP = 7,
    DEFORM_SAVED_FIGURE = 8,
    DEFORM_SAVED_MORPH = 9,
    DEFORM_SAVED_UV_CLIP = 10,
    DEFORM_SAVED_CAGE = 11
} deform_saved_kind;

/** One save. Run it without `data` to learn the size, then again with. It allocates nothing. */
typedef struct deform_save_job {
    size_t size;
    void *data;         /**< Receives the record; NULL to measure it only. */
    size_t capacity;    /**< Bytes at `data`. Too few are refused. */
    size_t *byte_count; /**< Receives the record's size, a multiple of 4. */
    /** Records that the host will put after this one, so that a file cut between two is noticed. */
    uint32_t following_count;
    const char *name; /**< Any text for the host to know the record by; may be NULL. */
} deform_save_job;

/** What a `*_load` call needs. The result is like a created object, and gives the same bits as the
 * saved one does on that backend. Damaged bytes give DEFORM_ERROR_BAD_DATA, another kind of record
 * DEFORM_ERROR_MISMATCH, and one that needs a later release DEFORM_ERROR_UNSUPPORTED. */
typedef struct deform_load_desc {
    size_t size;
    deform_bytes saved;
    deform_backend backend;
    deform_allocator allocator;
} deform_load_desc;

/** Facts about a record. Set `size` first. */
typedef struct deform_saved_info {
    size_t size;
    deform_saved_kind kind;
    uint32_t version;         /**< Of the format. */
    uint32_t following_count; /**< As saved. */
    uint32_t vertex_count;
    uint32_t joint_count; /**< Matrices in the palette that poses it. */
    /** MOS controls, hidden links, a cage's vertices, a curve's controls, warped faces, a
     * figure's parts, or morph targets. */
    uint32_t control_count;
    bool has_normals;
    bool has_tangents;
    const char *kind_name; /**< A few static words, such as "linear skin". */
    const char *name;      /**< Never NULL. It points into the bytes, or is empty. */
    size_t byte_count;     /**< The next record starts this far on. */
} deform_saved_info;

/** Checks a record's frame and checksums, and fills in `*info`, whatever its kind. It allocates
 * nothing. Only loading checks the contents. */
DEFORM_API deform_status deform_saved_get_info(deform_bytes saved, deform_saved_info *info,
                                               deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
