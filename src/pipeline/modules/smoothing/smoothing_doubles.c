/* Smoothing in doubles: of all points when binding, and after that of the delicate ones. */
#include "core/tasks.h"
#include "pipeline/modules/smoothing/smoothing.h"

enum { DOUBLES_PER_TASK = 2048 };

/* A point is delicate if its frame magnifies a float's rounding this many times. */
#define MOST_MAGNIFICATION 100

typedef struct double_pass {
    const deform_surface *surface;
    const uint32_t *points;
    const float *input;
    dfm_affine unscale;
    dfm_vec3 *smooth, *spare; /* By point. */
} double_pass;

static dfm_vec3 unscaled_input(const double_pass *pass, uint32_t point) {
    return dfm_turn(pass->unscale,
                    dfm_vec3_of(pass->input + 3 * (size_t)dfm_first_copy(pass->surface, point)));
}

static void smooth_doubles_once(const void *context, deform_range range) {
    const double_pass *pass = context;
    const dfm_lists *neighbors = &pass->surface->neighbors;
    for (uint32_t i = range.first; i < range.first + range.count; i++) {
        const uint32_t p = pass->points[i];
        const uint32_t count = dfm_count_pulls(pass->surface, p);
        dfm_vec3 sum = {0, 0, 0};
        for (uint32_t k = 0; k < count; k++) {
            sum = dfm_add(sum, pass->smooth[neighbors->items[neighbors->offsets[p] + k]]);
        }
        pass->spare[p] =
            count ? dfm_lerp(pass->smooth[p], dfm_scale(sum, 1.0 / count), 0.5) : pass->smooth[p];
    }
}

/* Each iteration needs one ring less than the one before. */
static void smooth_doubles(const dfm_smoothing *self, double_pass *pass,
                           const deform_scheduler *scheduler) {
    const uint32_t *ends = self->delicate.ends;
    for (uint32_t i = 0; i < ends[self->iterations]; i++) {
        pass->smooth[pass->points[i]] = unscaled_input(pass, pass->points[i]);
    }
    for (uint32_t ring = self->iterations; ring-- > 0;) {
        DFM_ASSERT(ends[ring] <= ends[ring + 1]);
        dfm_for_range(scheduler, (deform_range){0, ends[ring]}, DOUBLES_PER_TASK,
                      smooth_doubles_once, pass);
        dfm_vec3 *older = pass->smooth;
        pass->smooth = pass->spare;
        pass->spare = older;
    }
}

static dfm_vec3 smooth_area(const double_pass *pass, uint32_t point) {
    dfm_net net = pass->surface->net;
    const dfm_lists *fan = &net.corners_of_point;
    dfm_vec3 area = {0, 0, 0};
    net.positions = pass->smooth;
    for (uint32_t i = fan->offsets[point]; i < fan->offsets[point + 1]; i++) {
        area = dfm_add(area, dfm_net_area_vector(&net, fan->items[i] / 3));
    }
    return area;
}

/* Flat if the smoothed surface has no area there. */
static dfm_affine smooth_frame(const double_pass *pass, uint32_t point, dfm_vec3 area,
                               uint32_t guide) {
    const dfm_vec3 zero = {0, 0, 0};
    const dfm_vec3 normal = dfm_unit_or(area, zero);
    const dfm_vec3 side =
        dfm_unit_or(dfm_cross(normal, dfm_sub(pass->smooth[guide], pass->smooth[point])), zero);
    return (dfm_affine){{dfm_cross(side, normal), side, normal}, pass->smooth[point]};
}

/* The guide is the neighbour that lies farthest along the surface. Returns whether the point is
 * delicate. */
static bool keep_detail(const dfm_smoothing *self, const double_pass *pass, uint32_t point,
                        double extent) {
    const dfm_lists *neighbors = &self->surface->neighbors;
    const dfm_vec3 area = smooth_area(pass, point);
    double longest = 1e-6 * self->surface->net.unit;
    double reach = 0;
    self->guides[point] = DFM_NONE;
    for (uint32_t k = 0; k < dfm_count_pulls(self->surface, point); k++) {
        const uint32_t other = neighbors->items[neighbors->offsets[point] + k];
        const dfm_affine into_frame = dfm_affine_inverse(smooth_frame(pass, point, area, other));
        const double length = dfm_apply(into_frame, pass->smooth[other]).x;
        reach = dfm_max(reach, dfm_distance(pass->smooth[other], pass->smooth[point]));
        if (length > longest) {
            longest = length;
            self->guides[point] = other;
            self->details[point] = dfm_apply(into_frame, unscaled_input(pass, point));
        }
    }
    if (self->guides[point] == DFM_NONE) {
        return false;
    }
    const double width = dfm_min(longest, dfm_length(area) / (2 * reach));
    return extent * dfm_length(self->details[point]) >
           MOST_MAGNIFICATION * width * self->surface->net.unit;
}

typedef struct point_list {
    uint32_t *points;
    bool *is_listed;
    uint32_t count;
} point_list;

static void list_once(point_list *list, uint32_t point) {
    if (!list->is_listed[point]) {
        list->is_listed[point] = true;
        list->points[list->count++] = point;
    }
}

static void list_rings(const dfm_smoothing *self, point_list *list) {
    const dfm_net *net = &self->surface->net;
    const dfm_lists *fan = &net->corners_of_point;
    const dfm_lists *neighbors = &self->surface->neighbors;
    uint32_t *ends = self->delicate.ends;
    for (uint32_t i = 0; i < self->delicate.count; i++) {
        for (uint32_t k = fan->offsets[list->points[i]]; k < fan->offsets[list->points[i] + 1];
             k++) {
            list_once(list, net->corners[dfm_next_corner(fan->items[k])]);
            list_once(list, net->corners[dfm_previous_corner(fan->items[k])]);
        }
    }
    ends[0] = list->count;
    for (uint32_t ring = 0, i = 0; ring < self->iterations; ring++) {
        for (; i < ends[ring]; i++) {
            for (uint32_t k = 0; k < dfm_count_pulls(self->surface, list->points[i]); k++) {
                list_once(list, neighbors->items[neighbors->offsets[list->points[i]] + k]);
            }
        }
        ends[ring + 1] = list->count;
    }
}

/* By piece: how far it reaches from its first point, which floats take as their origin. */
static double *find_extents(const double_pass *pass, dfm_pool *scratch) {
    const deform_surface *surface = pass->surface;
    double *extents = DFM_NEW(scratch, double, surface->piece_count);
    uint32_t *firsts = DFM_NEW(scratch, uint32_t, surface->piece_count);
    if (!extents || !firsts) {
        return NULL;
    }
    for (uint32_t p = surface->net.point_count; p-- > 0;) {
        firsts[surface->piece_of_point[p]] = p;
    }
    for (uint32_t p = 0; p < surface->net.point_count; p++) {
        const uint32_t piece = surface->piece_of_point[p];
        extents[piece] = dfm_max(extents[piece], dfm_distance(unscaled_input(pass, p),
                                                              unscaled_input(pass, firsts[piece])));
    }
    return extents;
}

bool dfm_survey_smoothing(dfm_smoothing *self, const float *rest, const deform_scheduler *scheduler,
                          dfm_builder *builder) {
    const uint32_t count = self->surface->net.point_count;
    point_list list = {DFM_NEW(&builder->kept, uint32_t, count),
                       DFM_NEW(&builder->scratch, bool, count), 0};
    double_pass pass = {.surface = self->surface,
                        .points = list.points,
                        .input = rest,
                        .unscale = dfm_scaling((dfm_vec3){1, 1, 1})};
    pass.smooth = DFM_NEW(&builder->scratch, dfm_vec3, count);
    pass.spare = DFM_NEW(&builder->scratch, dfm_vec3, count);
    const double *extents = find_extents(&pass, &builder->scratch);
    self->guides = DFM_NEW(&builder->kept, uint32_t, count);
    self->details = DFM_NEW(&builder->kept, dfm_vec3, count);
    self->delicate.points = list.points;
    self->delicate.ends = DFM_NEW(&builder->kept, uint32_t, self->iterations + (size_t)1);
    if (!list.points || !list.is_listed || !pass.smooth || !pass.spare || !extents ||
        !self->guides || !self->details || !self->delicate.ends) {
        return false;
    }
    /* At first, every ring holds every point. */
    for (uint32_t p = 0; p < count; p++) {
        list.points[p] = p;
    }
    for (uint32_t ring = 0; ring <= self->iterations; ring++) {
        self->delicate.ends[ring] = count;
    }
    smooth_doubles(self, &pass, scheduler);
    for (uint32_t p = 0; p < count; p++) {
        if (keep_detail(self, &pass, p, extents[self->surface->piece_of_point[p]])) {
            list_once(&list, p);
        }
    }
    self->delicate.count = list.count;
    list_rings(self, &list);
    return true;
}

void dfm_shift_delicate_points(const dfm_smoothing *self, const float *input, dfm_affine unscale,
                               const deform_scheduler *scheduler, dfm_vec3 *room, float *shifts) {
    const dfm_affine rescale = dfm_affine_inverse(unscale);
    double_pass pass = {.surface = self->surface,
                        .points = self->delicate.points,
                        .input = input,
                        .unscale = unscale,
                        .smooth = room,
                        .spare = room + self->surface->net.point_count};
    smooth_doubles(self, &pass, scheduler);
    for (uint32_t i = 0; i < self->delicate.count; i++) {
        const uint32_t p = pass.points[i];
        DFM_ASSERT(self->guides[p] != DFM_NONE);
        const dfm_affine frame = smooth_frame(&pass, p, smooth_area(&pass, p), self->guides[p]);
        const double scale =
            dfm_find_piece_scale(self, input, unscale, self->surface->piece_of_point[p]);
        const dfm_vec3 shift =
            dfm_sub(dfm_apply(frame, dfm_scale(self->details[p], scale)), unscaled_input(&pass, p));
        const size_t slot = self->blocks.slot_of_vertex[dfm_first_copy(self->surface, p)];
        dfm_vec3_store(shifts + 4 * slot, dfm_turn(rescale, shift));
    }
}
