/* What wraps and curves share. A proxy has frames, and a point hangs from a site among up to three.
 *
 * Mixing the frames' origins alone gives flat facets, and mixing their whole matrices gives creases
 * as deep the other way. Halfway between, the error cancels (Phong deformation, James 2020). That
 * is linear skinning of `point - site / 2`, with each frame's reference origin halved too. */
#ifndef DFM_PROXY_H
#define DFM_PROXY_H

#include "geometry/vec3.h"
#include "pipeline/modules/support.h"

#include <deform/saved.h>

#include <cglm/cglm.h>

typedef struct dfm_site {
    uint32_t frames[3];
    float weights[3];
} dfm_site;

/* Three axes and an origin. The third axis is not read: it is the unit normal of the other two. */
typedef struct dfm_proxy_frame {
    vec4 columns[4];
} dfm_proxy_frame;

/* What the sites were found on. The arrays last as long as the binding. */
typedef struct dfm_proxy_source {
    deform_saved_kind kind;
    uint32_t scheme, level, face_hash; /* Of a wrap's refined mesh, which numbers the frames. */
    uint32_t control_count;
    const float *controls;  /* As in the settings: 3 floats each. */
    const float *reference; /* As in a pose, if binding again has replaced the settings' own. */
} dfm_proxy_source;

typedef struct dfm_proxy {
    dfm_proxy_source source;
    uint32_t frame_count;
    bool reference_moves, searches;
    /* Finds the site of a position on the proxy as it was bound. It gets the module's state. */
    dfm_site (*find_site)(const void *state, dfm_vec3 position);

    const dfm_kernels *kernels;
    dfm_call call;
    uint32_t point_count;
    const float *model; /* Its positions at rest. */
    bool is_loaded;     /* The sites come from a record. */
    /* The inverse axes, and the origin. The first column's last row is 1 for a flat frame. */
    dfm_proxy_frame *references;
    dfm_site *sites;
    float *places; /* Of the sites, on the reference. */
} dfm_proxy;

/* What a pose makes of a proxy. It lies in the work memory, but for a reference that never moves.
 */
typedef struct dfm_posed_proxy {
    dfm_proxy_frame *references;
    dfm_proxy_frame *palette;
    float *places;
    void *spare; /* The rest of the work, which is the module's own. */
} dfm_posed_proxy;

dfm_posed_proxy dfm_proxy_in_work(const dfm_proxy *proxy, const void *work);

/* A module's state starts with its proxy. Given the first five fields, allocates the arrays, and
 * loads the node's record if it has one. */
deform_status dfm_proxy_begin(dfm_proxy *proxy, const deform_module_bind_job *job,
                              deform_error *error);

/* saved_proxy.c: checks a record against the proxy, and takes its sites and any reference. */
deform_status dfm_proxy_load(dfm_proxy *proxy, const deform_module_bind_job *job,
                             deform_error *error);

/* Whether `find_site` will be called. */
static inline bool dfm_proxy_needs_search(const dfm_proxy *proxy) {
    return proxy->searches || !proxy->is_loaded;
}

/* Returns the frame's normal. */
dfm_vec3 dfm_proxy_set_reference(dfm_proxy_frame *reference, const dfm_proxy_frame *frame);

/* Turns the live frames that a range of the palette holds into motions. The range starts a block.
 */
static inline void dfm_proxy_find_motions(const dfm_proxy *proxy, const dfm_posed_proxy *posed,
                                          deform_range range) {
    const size_t end = (size_t)range.first + range.count;
    memset(posed->palette + end, 0, (dfm_padded(end) - end) * sizeof(dfm_proxy_frame));
    proxy->kernels->proxy((const float *)(posed->references + range.first),
                          (float *)(posed->palette + range.first), range.count);
}

/* Once the references are set, binds the points. `frame_weights` may be NULL. The module may then
 * add its spare bytes to the work size. */
deform_status dfm_proxy_bind(dfm_proxy *proxy, const deform_module_bind_job *job,
                             const float *frame_weights, deform_binding *binding,
                             deform_error *error);

/* After the references have moved. */
void dfm_proxy_place_sites(const dfm_proxy *proxy, const dfm_posed_proxy *posed);

void dfm_proxy_deform(const void *state, const float *pose, const deform_chunk *chunk);

#endif
