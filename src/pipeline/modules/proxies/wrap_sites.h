/* Where points hang on a wrap's refined mesh. */
#ifndef DFM_WRAP_SITES_H
#define DFM_WRAP_SITES_H

#include "geometry/subdivision/limit.h"
#include "pipeline/modules/proxies/proxy.h"

/* The reference's limit surface, while binding. */
typedef struct dfm_wrap_surface {
    dfm_proxy_survey survey;
    dfm_vec3 *normals;
    dfm_tree triangles;
    uint32_t site_count;
    uint32_t *patches; /* If there are several sites: the cage's face under each triangle. */
} dfm_wrap_surface;

/* These return false when memory runs out. The surface points into itself. */
bool dfm_wrap_surface_place(dfm_wrap_surface *surface, const dfm_limit_stencils *stencils,
                            const float *cage, dfm_pool *pool);
bool dfm_wrap_surface_plant(dfm_wrap_surface *surface, const dfm_level *level, deform_scheme scheme,
                            dfm_pool *pool);

/* Has a planted surface find a site on each of the nearest few faces of `cage`, which is the level
 * that was refined `level_count` times. */
bool dfm_wrap_surface_blend(dfm_wrap_surface *surface, const dfm_level *cage, deform_scheme scheme,
                            uint32_t level_count, uint32_t site_count, dfm_pool *pool);

/* Copies a planted surface for the search kernel. Every frame has a slot. */
bool dfm_wrap_surface_keep(const dfm_wrap_surface *surface, const uint32_t *slots,
                           uint32_t frame_count, dfm_site_search *search, dfm_pool *pool);

#endif
