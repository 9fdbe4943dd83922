/* Cutting the points that move into patches, and laying each out for the kernels. */
#ifndef DFM_UV_CUT_H
#define DFM_UV_CUT_H

#include "warp/uv/patch.h"

/* Where an atlas's node went. */
typedef struct dfm_uv_place {
    uint32_t patch; /* DFM_NONE if it never moves. */
    uint32_t node;
} dfm_uv_place;

typedef struct dfm_uv_patches {
    uint32_t count;
    dfm_uv_patch *at;
    size_t state_size, work_size;
} dfm_uv_patches;

/* Writes a place for each node. Returns false when memory runs out. */
bool dfm_cut_patches(const dfm_atlas *atlas, const dfm_detail *detail, uint32_t lanes,
                     dfm_builder *builder, dfm_uv_patches *patches, dfm_uv_place *places);

#endif
