/* Finding the skin beneath each point of the cloth, and how sure that match is. */
#include "core/tasks.h"
#include "weights/garment/garment.h"

void dfm_set_match(const dfm_fitting *work, uint32_t point, const dfm_nearest *place, double pull,
                   double confidence) {
    DFM_ASSERT(place->item < work->body->net.triangle_count);
    dfm_skin_match *match = &work->garment->matches[point];
    for (size_t k = 0; k < 3; k++) {
        match->vertices[k] = work->body->vertex_of_corner[3 * (size_t)place->item + k];
        /* Rounding leaves a trace of the other corners on a point that lies on one. */
        match->shares[k] = place->shares[k] > 1e-7 ? (float)place->shares[k] : 0;
    }
    match->confidence = (float)confidence;
    work->garment->pulls[point] = pull;
}

typedef struct skin_filter {
    const dfm_fitting *work;
    uint32_t point;
} skin_filter;

/* The inside of a sleeve may be nearer to the ribs than to the arm, but the ribs face it. The back
 * of a hand faces as the skirt beside it does, but lies in front of it. */
static bool is_not_beneath(const void *context, const dfm_tree *tree, uint32_t first,
                           uint32_t count) {
    if (count > 1) {
        return false;
    }
    const skin_filter *filter = context;
    const dfm_fitting *work = filter->work;
    const dfm_vec3 facing = work->body_facings[tree->items[first]];
    const dfm_vec3 gap = dfm_sub(work->cloth->net.positions[filter->point],
                                 dfm_shape_corner(&tree->shapes, tree->items[first], 0));
    return dfm_dot(facing, work->cloth_normals[filter->point]) < 0 ||
           dfm_dot(facing, gap) < -0.4 * work->max_distance;
}

/* Each is 0 where the cloth lies square above the skin, and 1 at its limit. */
typedef struct cloth_slant {
    double turn, slide;
} cloth_slant;

static cloth_slant slant_of(const dfm_fitting *work, uint32_t point, const dfm_nearest *skin) {
    dfm_vec3 normal = {0, 0, 0};
    for (size_t k = 0; k < 3; k++) {
        const uint32_t corner = work->body->net.corners[3 * (size_t)skin->item + k];
        normal = dfm_add(normal, dfm_scale(work->body_normals[corner], skin->shares[k]));
    }
    const dfm_vec3 own = work->cloth_normals[point];
    const double angle = atan2(dfm_length(dfm_cross(own, normal)), dfm_dot(own, normal));
    /* Where the body was cut away under the clothes, the nearest skin lies off to the side. */
    const dfm_vec3 gap = dfm_sub(work->cloth->net.positions[point], skin->position);
    const double aside = dfm_length(dfm_cross(gap, dfm_unit_or(normal, own)));
    /* Cloth that touches the skin moves with it, however it is folded there. */
    const double lift = dfm_min(1, skin->distance / (0.05 * work->max_distance));
    return (cloth_slant){lift * angle / work->max_angle,
                         2 * aside / dfm_max(work->max_distance, skin->distance)};
}

static double ease_out(double share) {
    return share < 1 ? 1 - share * share : 0;
}

/* Up to half the limits a point copies. From there its pull fades, which leaves no crease where
 * the filling begins, and takes the place of the paper's smoothing of that border. A faint pull
 * reaches further, or the legs would walk through a wide skirt that fits only at the waist. */
static void match_point(const dfm_fitting *work, uint32_t point) {
    const skin_filter filter = {work, point};
    const double reach = 4 * work->max_distance;
    const dfm_nearest skin =
        dfm_tree_nearest_within(&work->body->triangle_tree, work->cloth->net.positions[point],
                                reach, is_not_beneath, &filter);
    if (skin.item == DFM_NONE) {
        return;
    }
    const cloth_slant slant = slant_of(work, point, &skin);
    const double hold =
        ease_out(0.5 * slant.turn) * ease_out(slant.slide) * ease_out(skin.distance / reach);
    if (hold < 1e-3) {
        return;
    }
    const double doubt =
        dfm_max(dfm_max(slant.turn, slant.slide), skin.distance / work->max_distance);
    const double confidence = dfm_max(0, dfm_min(1, 2 - 2 * doubt));
    double blur = 2 * work->max_distance / hold;
    if (confidence > 0) {
        blur = dfm_min(blur, work->max_distance * (1 - confidence) / confidence);
    }
    dfm_set_match(work, point, &skin, dfm_pull_over(work, point, blur, DFM_COPYING_PULL),
                  confidence);
}

static void match_points(const void *work, deform_range range) {
    for (uint32_t point = range.first; point < range.first + range.count; point++) {
        match_point(work, point);
    }
}

void dfm_match_skin(const dfm_fitting *work) {
    enum { POINTS_PER_TASK = 256 };
    dfm_for_range(work->scheduler, (deform_range){0, work->cloth->net.point_count}, POINTS_PER_TASK,
                  match_points, work);
}
