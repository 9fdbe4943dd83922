/* Where a mesh's rigid detail is, and which points must move to make room for it. */
#ifndef DFM_UV_DETAIL_H
#define DFM_UV_DETAIL_H

#include "warp/uv/atlas.h"

/* A triangle's rigidity is sampled where lines cross that cut each edge into this many parts. */
enum { DFM_TILE_PARTS = 6 };

/* By the parts along its second edge and then along its first. */
typedef struct dfm_tile_values {
    uint8_t at[DFM_TILE_PARTS + 1][DFM_TILE_PARTS + 1];
} dfm_tile_values;

/* A stiffness is this times a value squared, so that a byte holds slight ones too. */
#define DFM_TILE_UNIT (2 / DFM_RIGID_COMPLIANCE / (255.0f * 255.0f))

typedef struct dfm_detail {
    dfm_tile_values *values; /* By drawn triangle. */
    bool *is_rigid;          /* Likewise. */
    bool *touches_rigid;     /* By point. */
    bool *moves;             /* Likewise. */
    float fine_share;
} dfm_detail;

/* Returns false when memory runs out. */
bool dfm_find_detail(const dfm_atlas *atlas, const deform_rigidity *map, float threshold,
                     bool leaves_fine_detail, dfm_pool *pool, dfm_detail *detail);

#endif
