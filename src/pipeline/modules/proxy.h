/* What wraps and curves share. A proxy has frames, and a point hangs from a site among up to three.
 *
 * Mixing the frames' origins alone gives flat facets, and mixing their whole matrices gives creases
 * as deep the other way. Halfway between, the error cancels (Phong deformation, James 2020). That
 * is linear skinning of `point - site / 2`, with each frame's reference origin halved too. */
#ifndef DFM_PROXY_H
#define DFM_PROXY_H

#include "geometry/vec3.h"
#include "pipeline/modules/support.h"

#include <cglm/cglm.h>

typedef struct dfm_site {
    uint32_t frames[3];
    float weights[3];
} dfm_site;

/* Three axes and an origin. The last row is 0. */
typedef struct dfm_proxy_frame {
    vec4 columns[4];
} dfm_proxy_frame;

typedef struct dfm_proxy {
    uint32_t frame_count;
    bool reference_moves, searches;
    /* Finds the site of a position on the proxy as it was bound. It gets the module's state. */
    dfm_site (*find_site)(const void *state, dfm_vec3 position);

    dfm_call call;
    uint32_t point_count;
    /* The inverse axes, and the origin. The first column's last row is 1 for a flat frame. */
    dfm_proxy_frame *references;
    dfm_proxy_frame *palette;
    dfm_site *sites;
    float *places; /* Of the sites, on the reference. */
} dfm_proxy;

/* A module's state starts with its proxy. Given the first four fields, allocates the arrays. */
deform_status dfm_proxy_begin(dfm_proxy *proxy, const deform_bind_job *job, deform_error *error);

void dfm_proxy_set_reference(const dfm_proxy *proxy, size_t index, const dfm_proxy_frame *frame);

static inline void dfm_proxy_set_live(const dfm_proxy *proxy, size_t index, dfm_proxy_frame *live) {
    vec4 *reference = proxy->references[index].columns;
    dfm_proxy_frame motion = {0};
    glm_vec4_copy(live->columns[3], motion.columns[3]);
    for (int c = 0; c < 3; c++) {
        for (int k = 0; k < 3; k++) {
            glm_vec4_muladds(live->columns[k], reference[c][k], motion.columns[c]);
        }
        if (reference[0][3] != 0) {
            motion.columns[c][c] = 1;
        }
        glm_vec4_muladds(motion.columns[c], -0.5f * reference[3][c], motion.columns[3]);
    }
    proxy->palette[index] = motion;
}

/* Once the references are set, binds the points. `frame_weights` may be NULL. */
deform_status dfm_proxy_bind(dfm_proxy *proxy, const deform_bind_job *job,
                             const float *frame_weights, deform_binding *binding,
                             deform_error *error);

/* After the references have moved. */
void dfm_proxy_place_sites(const dfm_proxy *proxy);

void dfm_proxy_deform(const void *state, const float *pose, const deform_chunk *chunk);

/* Checks that site weights, which may be NULL, run from 0 to 1. */
deform_status dfm_check_site_weights(const float *weights, uint32_t count, deform_error *error);

#endif
