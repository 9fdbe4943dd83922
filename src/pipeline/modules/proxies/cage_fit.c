/* How a model lies in a cage, judged from a sample of its points. */
#include "core/status.h"
#include "geometry/search/tree.h"
#include "geometry/volume/hull.h"

#include <deform/proxies.h>

#include <string.h>

enum { FIT_SAMPLES = 256 };

/* Sums the solid angles of each shell's triangles (van Oosterom and Strackee 1983). */
static bool is_inside_hull(const dfm_hull *hull, dfm_vec3 place) {
    for (size_t shell = 0, t = 0; shell < hull->shell_count; shell++) {
        double half_angles = 0;
        for (; t < hull->shell_ends[shell]; t++) {
            dfm_vec3 to[3];
            for (size_t k = 0; k < 3; k++) {
                to[k] =
                    dfm_unit_or(dfm_sub(dfm_hull_corner(hull, t, k), place), (dfm_vec3){0, 0, 0});
            }
            half_angles +=
                atan2(dfm_dot(to[0], dfm_cross(to[1], to[2])),
                      1 + dfm_dot(to[0], to[1]) + dfm_dot(to[1], to[2]) + dfm_dot(to[2], to[0]));
        }
        if (fabs(half_angles) > DFM_PI) {
            return true;
        }
    }
    return false;
}

/* A cage's volume over its area is half the thickness of a slab, half the radius of a tube and a
 * third of that of a ball. A wrap tears where points come about that far in. */
static float find_deep_share(const dfm_hull *hull, const dfm_tree *triangles,
                             const deform_mesh *model) {
    const uint32_t count = model->vertex_count < FIT_SAMPLES ? model->vertex_count : FIT_SAMPLES;
    uint32_t deep_count = 0;
    for (uint32_t s = 0; s < count; s++) {
        /* Golden-ratio steps within even strides, which no ring of a tube keeps in step with. */
        const double stride = (double)model->vertex_count / count;
        const size_t point = (size_t)(stride * (s + fmod(0.6180339887 * s, 1)));
        const dfm_vec3 place = dfm_hull_place(hull, dfm_vec3_at(model->positions, point));
        const dfm_nearest hit =
            dfm_tree_nearest_within(triangles, place, 0.75 * hull->volume / hull->area, NULL, NULL);
        deep_count += hit.item == DFM_NONE && is_inside_hull(hull, place);
    }
    return count > 0 ? (float)deep_count / (float)count : 0;
}

static deform_status measure_cage_fit(const deform_cage_measure_job *job, dfm_pool *scratch,
                                      deform_cage_fit *fit, deform_error *error) {
    deform_mesh model = job->model;
    deform_view positions = job->cage.positions;
    dfm_hull hull;
    dfm_tree triangles;
    DFM_TRY(dfm_check_limit(model.vertex_count, DEFORM_MAX_VERTICES, "model.vertex_count", error));
    DFM_TRY(
        dfm_require_array(model.positions.data, model.vertex_count, "model.positions.data", error));
    DFM_TRY(dfm_resolve_finite(&model.positions, 3, model.vertex_count, "model.positions", error));
    DFM_TRY(dfm_hull_begin(&hull, &job->cage, scratch, error));
    DFM_TRY(dfm_resolve_finite(&positions, 3, job->cage.vertex_count, "cage.positions", error));
    if (!dfm_hull_build(&hull, positions, scratch) ||
        !dfm_tree_build(&triangles, (dfm_shapes){hull.nodes, hull.corners, 3, hull.triangle_count},
                        scratch)) {
        return DFM_NO_MEMORY(error);
    }
    fit->is_closed = dfm_hull_is_solid(&hull);
    fit->deep_share = fit->is_closed ? find_deep_share(&hull, &triangles, &model) : 0;
    fit->wants_volume =
        fit->deep_share >= 0.1f &&
        (uint64_t)model.vertex_count * hull.cage.point_count <= DEFORM_MAX_CAGE_WEIGHTS;
    return DEFORM_OK;
}

deform_status deform_cage_measure(const deform_cage_measure_job *job, deform_cage_fit *fit,
                                  deform_error *error) {
    deform_cage_measure_job own;
    deform_cage_fit found;
    dfm_pool scratch;
    memset(&found, 0, sizeof found);
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(fit, "fit", error));
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    DFM_TRY(dfm_pool_end(&scratch, measure_cage_fit(&own, &scratch, &found, error)));
    return dfm_write_struct(fit, &found, sizeof found, "fit", error);
}
