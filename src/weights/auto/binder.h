/* What the steps of automatic binding share. */
#ifndef DFM_AUTO_BINDER_H
#define DFM_AUTO_BINDER_H

#include "core/influences/rows.h"
#include "weights/auto/bones.h"

/* What the surface method knows of a connected piece. */
typedef struct dfm_piece {
    dfm_vec3 low, high, center;
    double area;            /* In the net's unit. */
    bool has_bone;          /* Otherwise it is an island, and rides on other pieces. */
    bool has_kept, is_kept; /* The host has weighted some of it, or all. */
    uint32_t rigid_joint;   /* DFM_NONE if it bends. */
} dfm_piece;

typedef struct dfm_auto_binder {
    deform_weights_from_skeleton_desc desc; /* With its defaults filled in. */
    const deform_surface *surface;
    dfm_pool *scratch;
    dfm_joints joints;
    dfm_bones bones;
    dfm_rows points; /* The result, by point. */

    /* The host's weights. A row is empty where the method decides. */
    dfm_influence_table kept_vertices, kept_points;

    dfm_piece *pieces; /* NULL but for the surface method. */
} dfm_auto_binder;

/* Given `desc` and `scratch`, checks the former and fills in the rest. */
deform_status dfm_auto_bind(dfm_auto_binder *binder, deform_error *error);

/* Writes the descriptor's outputs, once nothing can fail any more. */
void dfm_report_decisions(const dfm_auto_binder *binder);

/* Each method writes a row for each point. */
deform_status dfm_bind_by_surface(dfm_auto_binder *binder, deform_error *error);
deform_status dfm_bind_by_containment(dfm_auto_binder *binder, deform_error *error);
void dfm_bind_to_lines(dfm_auto_binder *binder);

/* Ends the open row of `points`: with the host's weights, or limited to the influences allowed. */
void dfm_end_point(dfm_auto_binder *binder);

/* Adds the point-to-line weights of one position to the open row. */
void dfm_add_line_weights(const dfm_auto_binder *binder, dfm_vec3 position, dfm_rows *rows);

static inline double dfm_smoothstep(double t) {
    t = dfm_max(0, dfm_min(t, 1));
    return t * t * (3 - 2 * t);
}

#endif
