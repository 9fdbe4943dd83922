/* The inside of a deform_garment, and the steps that make one. Cloth that fits copies from the skin
 * beneath it, and the rest is filled in: weight inpainting (Abdrashitov, Raichstat, Monsen and Hill
 * 2023). */
#ifndef DFM_GARMENT_H
#define DFM_GARMENT_H

#include "core/influences/rows.h"
#include "geometry/mesh/surface.h"
#include "geometry/sparse/cholesky.h"

#include <deform/garment.h>

/* The place on the body that a point of the cloth is pulled toward. */
typedef struct dfm_skin_match {
    uint32_t vertices[3];
    float shares[3];
    float confidence; /* At 1, the point copies that place. */
} dfm_skin_match;

struct deform_garment {
    dfm_pool memory;
    uint32_t body_vertex_count, vertex_count, point_count, piece_count;
    float max_distance;
    uint32_t *point_of_vertex;
    float *confidence;       /* By vertex. */
    dfm_skin_match *matches; /* By point, as are the pulls and the factor's nodes. */
    double *pulls;
    uint32_t conductor_count;
    dfm_conductor *conductors;
    dfm_cholesky factor;
};

/* A point of the cloth that follows a place on other cloth. */
typedef struct dfm_cloth_tie {
    uint32_t triangle;
    float shares[3];
    float strength; /* 0 for no tie. */
} dfm_cloth_tie;

typedef struct dfm_fitting {
    deform_garment *garment;
    const deform_surface *body, *cloth;
    double max_distance, max_angle;
    const deform_scheduler *scheduler;
    dfm_pool *scratch;

    /* Outward and of unit length, or zero: by triangle and by point. */
    dfm_vec3 *body_facings, *body_normals, *cloth_facings, *cloth_normals;
    double *areas;       /* By point of the cloth. */
    dfm_cloth_tie *ties; /* Likewise. */
} dfm_fitting;

/* The pull on a point that copies from the skin; an edge conducts about 1. */
#define DFM_COPYING_PULL 1e7

/* Refuses cloth that is in other units than the body, or far from it. */
deform_status dfm_check_garment_place(const deform_surface *body, const deform_surface *cloth,
                                      deform_error *error);

/* The steps, in order. Those that can run out of memory then return false. */
bool dfm_find_facings(dfm_fitting *work);
void dfm_match_skin(const dfm_fitting *work);
bool dfm_tie_cloth(const dfm_fitting *work);
bool dfm_factor_cloth(const dfm_fitting *work);

/* Pulls a point toward a place on the body. */
void dfm_set_match(const dfm_fitting *work, uint32_t point, const dfm_nearest *place, double pull,
                   double confidence);

/* The pull that blurs what it pulls toward over about `length` of cloth. */
static inline double dfm_pull_over(const dfm_fitting *work, uint32_t point, double length,
                                   double most) {
    const double area = work->areas[point];
    return area > 0 && area < most * length * length ? area / (length * length) : most;
}

/* Replaces each point's pull times its target, by place, with the smoothest fields near those. */
void dfm_inpaint(const deform_garment *garment, dfm_fields *fields, bool *spare_by_panel);

/* Leaves each point at most `limit` weights that are not 0, if `limit` is not 0. */
bool dfm_thin_weights(const deform_garment *garment, uint32_t limit, dfm_rows *points);

#endif
