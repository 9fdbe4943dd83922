/* Blocks from the host's allocator that are freed together, so that no error path can leak. */
#ifndef DFM_POOL_H
#define DFM_POOL_H

#include "core/compiler.h"

#include <deform/core.h>

/* An index that refers to nothing. */
#define DFM_NONE UINT32_MAX

typedef struct dfm_block dfm_block;

typedef struct dfm_pool {
    deform_allocator allocator;
    dfm_block *newest;
    size_t bytes;
} dfm_pool;

deform_status dfm_pool_init(dfm_pool *pool, const deform_allocator *allocator, deform_error *error);

/* Returns a zeroed array on a cache line, or NULL when memory runs out. `count` may be 0. */
void *dfm_pool_array(dfm_pool *pool, size_t count, size_t element_size);

#define DFM_NEW(pool, type, count) ((type *)dfm_pool_array(pool, count, sizeof(type)))

/* Likewise, holding a copy. */
void *dfm_pool_copy(dfm_pool *pool, const void *elements, size_t count, size_t element_size);

/* Moves an array of the pool into a longer one. On failure it returns NULL and keeps the old. */
void *dfm_pool_grow(dfm_pool *pool, void *array, size_t count, size_t element_size);

/* Frees every block. The pool may itself live in one of them. */
void dfm_pool_release(const dfm_pool *pool);

/* Frees a scratch pool at the end of a call, and returns the call's status. */
static inline deform_status dfm_pool_end(const dfm_pool *pool, deform_status status) {
    dfm_pool_release(pool);
    return status;
}

/* The memory of a creating call: `kept` goes to the new object, `scratch` ends with the call. */
typedef struct dfm_builder {
    dfm_pool kept;
    dfm_pool scratch;
} dfm_builder;

deform_status dfm_builder_begin(dfm_builder *builder, const deform_allocator *allocator,
                                deform_error *error);

/* Frees the scratch memory, and the kept memory too if `status` is a failure. Returns `status`. */
static inline deform_status dfm_builder_end(const dfm_builder *builder, deform_status status) {
    dfm_pool_release(&builder->scratch);
    if (status != DEFORM_OK) {
        dfm_pool_release(&builder->kept);
    }
    return status;
}

#endif
