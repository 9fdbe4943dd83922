/* What wraps and curves share. A proxy is the simple shape that drives the model. It has frames,
 * and a point hangs from a site: a place among up to three of them.
 *
 * Mixing the frames' origins alone gives flat facets, and mixing their whole matrices gives creases
 * as deep the other way. Halfway between, the error cancels (Phong deformation, James 2020). That
 * is linear skinning of `point - site / 2`, with each frame's reference origin halved too. */
#ifndef DFM_PROXY_H
#define DFM_PROXY_H

#include "geometry/search/tree.h"
#include "kernel/tables/proxy_kernels.h"
#include "pipeline/modules/proxies/proxy_source.h"

typedef struct dfm_site {
    uint32_t frames[DFM_SITE_ROWS];
    float weights[DFM_SITE_ROWS];
} dfm_site;

/* Frames go to the kernels in batches of this many, on the stack. */
enum { DFM_FRAME_BATCH = 64 };

/* A module's state starts with its proxy, and its work with a motion for each slot. */
typedef struct dfm_proxy {
    dfm_proxy_source source;
    uint32_t frame_count;
    uint32_t site_count; /* For each point. */
    bool reference_moves, searches;

    const dfm_kernels *kernels;
    bool is_loaded; /* The sites come from a record. */
    dfm_site *sites;
    /* A pose need not find the frames that no site is on. The others each have a slot. */
    uint32_t slot_count;
    dfm_site_blocks blocks;
    dfm_site_search search; /* If it searches. */
} dfm_proxy;

/* The reference's frames, while binding. */
typedef struct dfm_proxy_survey {
    dfm_vec3 *origins;
    bool *is_flat;
    const float *weights; /* NULL for 1. */
    /* Writes the sites of a position, whose weights together sum to 1. */
    void (*find_sites)(const void *context, dfm_vec3 position, dfm_site *sites);
    const void *context;
} dfm_proxy_survey;

/* Whether a frame with these tangents cannot tell how it turns. */
bool dfm_frame_is_flat(dfm_vec3 u, dfm_vec3 v);

/* Given the first five fields, makes room for the sites, and loads the node's record if it has one.
 */
deform_status dfm_proxy_begin(dfm_proxy *proxy, const deform_module_bind_job *job,
                              deform_error *error);

/* saved_proxy.c: checks a record against the proxy, and takes its sites and any reference. */
deform_status dfm_proxy_load(dfm_proxy *proxy, const deform_module_bind_job *job,
                             deform_error *error);
void dfm_proxy_write(dfm_writer *writer, const void *proxy);

/* Finds the sites unless they were loaded, and gives the binding their places and weights. */
deform_status dfm_proxy_find_sites(const dfm_proxy *proxy, const dfm_proxy_survey *survey,
                                   const deform_module_bind_job *job, deform_binding *binding,
                                   deform_error *error);

/* Lays the sites out for the kernels, and sizes the work. `slots` has one for each frame that is
 * used, or is NULL for the frames' own numbers. */
deform_status dfm_proxy_lay_out(dfm_proxy *proxy, const uint32_t *slots, uint32_t slot_count,
                                const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error);

/* proxy_search.c: copies a tree of triangles or chords. Returns false when memory runs out. */
bool dfm_site_search_plant(dfm_site_search *search, const dfm_tree *tree, dfm_pool *pool);

static inline size_t dfm_motions_size(const dfm_proxy *proxy) {
    return dfm_padded(proxy->slot_count) * DFM_PROXY_MOTION_FLOATS * sizeof(float);
}

void dfm_proxy_deform(const void *state, const float *pose, const deform_chunk *chunk);
void dfm_proxy_derive(const void *state, const float *pose, const deform_chunk *chunk,
                      const deform_slopes *slopes);

#endif
