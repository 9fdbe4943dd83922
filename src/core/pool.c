#include "core/pool.h"

#include "core/status.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

/* Stands in the cache line before each array. */
struct dfm_block {
    dfm_block *older;
    size_t size;
};

/* C11's aligned_alloc is missing on Windows. The distance to malloc's pointer is kept in the byte
 * before the block. */
static void *default_allocate(size_t size, size_t alignment, void *user) {
    (void)user;
    DFM_ASSERT(alignment > 0 && alignment <= UINT8_MAX);
    unsigned char *raw = malloc(size + alignment);
    if (!raw) {
        return NULL;
    }
    const size_t shift = alignment - (uintptr_t)raw % alignment;
    raw[shift - 1] = (unsigned char)shift;
    return raw + shift;
}

static void default_release(void *block, size_t size, void *user) {
    (void)size;
    (void)user;
    unsigned char *aligned = block;
    free(aligned - aligned[-1]);
}

deform_status dfm_pool_init(dfm_pool *pool, const deform_allocator *allocator,
                            deform_error *error) {
    *pool = (dfm_pool){.allocator = {default_allocate, default_release, NULL}};
    if (!allocator->allocate != !allocator->release) {
        return DFM_INVALID(error, "allocator: set both allocate and release, or neither");
    }
    if (allocator->allocate) {
        pool->allocator = *allocator;
    }
    return DEFORM_OK;
}

void *dfm_pool_array(dfm_pool *pool, size_t count, size_t element_size) {
    DFM_ASSERT(element_size > 0 && pool->allocator.allocate);
    if (count > SIZE_MAX / 2 / element_size) {
        return NULL;
    }
    const size_t size = CACHE_LINE + count * element_size;
    dfm_block *block = pool->allocator.allocate(size, CACHE_LINE, pool->allocator.user);
    if (!block) {
        return NULL;
    }
    memset(block, 0, size);
    *block = (dfm_block){pool->newest, size};
    pool->newest = block;
    pool->bytes += size;
    return (char *)block + CACHE_LINE;
}

void *dfm_pool_copy(dfm_pool *pool, const void *elements, size_t count, size_t element_size) {
    void *copy = dfm_pool_array(pool, count, element_size);
    if (copy && count > 0) {
        memcpy(copy, elements, count * element_size);
    }
    return copy;
}

void *dfm_pool_grow(dfm_pool *pool, void *array, size_t count, size_t element_size) {
    void *longer = dfm_pool_array(pool, count, element_size);
    if (longer) {
        dfm_block *old = (void *)((char *)array - CACHE_LINE);
        DFM_ASSERT(old->size - CACHE_LINE <= count * element_size);
        dfm_block **link = &pool->newest;
        while (*link != old) {
            DFM_ASSERT(*link); /* The array is of this pool. */
            link = &(*link)->older;
        }
        *link = old->older;
        memcpy(longer, array, old->size - CACHE_LINE);
        pool->bytes -= old->size;
        pool->allocator.release(old, old->size, pool->allocator.user);
    }
    return longer;
}

void dfm_pool_release(const dfm_pool *pool) {
    const deform_allocator allocator = pool->allocator;
    dfm_block *block = pool->newest;
    while (block) {
        dfm_block *older = block->older;
        allocator.release(block, block->size, allocator.user);
        block = older;
    }
}

deform_status dfm_builder_begin(dfm_builder *builder, const deform_allocator *allocator,
                                deform_error *error) {
    const deform_status status = dfm_pool_init(&builder->kept, allocator, error);
    builder->scratch = builder->kept;
    return status;
}
