/* Loose pieces with a scale of their own, such as antlers that were modelled in other units. */
#include "pipeline/modules/smoothing/smoothing.h"

enum { EDGES_PER_PIECE = 8 };

/* Skinning alone stretches a small piece a little, so a scale fades in between these. */
#define LEAST_PIECE_SCALE 1.1
#define FULL_PIECE_SCALE 1.2

static dfm_vec3 way_to_guide(const dfm_smoothing *self, const float *positions, uint32_t point) {
    DFM_ASSERT(self->guides[point] != DFM_NONE);
    const size_t guide = dfm_first_copy(self->surface, self->guides[point]);
    return dfm_sub(dfm_vec3_of(positions + 3 * guide),
                   dfm_vec3_of(positions + 3 * (size_t)dfm_first_copy(self->surface, point)));
}

bool dfm_measure_guides(dfm_smoothing *self, const float *rest, dfm_builder *builder) {
    const deform_surface *surface = self->surface;
    const uint32_t count = surface->net.point_count;
    uint32_t *pieces = DFM_NEW(&builder->scratch, uint32_t, count);
    self->guide_lengths = DFM_NEW(&builder->kept, double, count);
    if (!pieces || !self->guide_lengths) {
        return false;
    }
    for (uint32_t p = 0; p < count; p++) {
        const bool moves = self->guides[p] != DFM_NONE;
        pieces[p] = moves ? surface->piece_of_point[p] : DFM_NONE;
        self->guide_lengths[p] = moves ? dfm_length(way_to_guide(self, rest, p)) : 0;
    }
    return dfm_lists_by_key(&self->moving_points, surface->piece_count, pieces, count,
                            &builder->kept);
}

/* The stretch that a few edges, spread over the piece, all reach. */
double dfm_find_piece_scale(const dfm_smoothing *self, const float *input, dfm_affine unscale,
                            uint32_t piece) {
    const uint32_t *points = self->moving_points.items + self->moving_points.offsets[piece];
    const uint64_t count =
        self->moving_points.offsets[piece + 1] - self->moving_points.offsets[piece];
    if (count < 3) {
        return 1;
    }
    double least = HUGE_VAL;
    double most = 0;
    for (uint32_t i = 0; i < EDGES_PER_PIECE; i++) {
        const uint32_t p = points[count * i / EDGES_PER_PIECE];
        const double length = dfm_length(dfm_turn(unscale, way_to_guide(self, input, p)));
        const double stretch = self->guide_lengths[p] > 0 ? length / self->guide_lengths[p] : 1;
        least = dfm_min(least, stretch);
        most = dfm_max(most, stretch);
        if (least <= LEAST_PIECE_SCALE && most >= 1 / LEAST_PIECE_SCALE) {
            return 1;
        }
    }
    const double scale = least > 1 ? least : most;
    const double change = least > 1 ? least : 1 / dfm_max(most, 0.5);
    const double share = (change - LEAST_PIECE_SCALE) / (FULL_PIECE_SCALE - LEAST_PIECE_SCALE);
    return share < 1 ? 1 + share * (scale - 1) : scale;
}

/* A shift is the way to the smoothed surface, and then the detail. */
void dfm_scale_piece_details(const dfm_smoothing *self, const float *input, dfm_affine unscale,
                             const dfm_smoothing_arguments *done) {
    const dfm_lists *moving = &self->moving_points;
    const dfm_affine outward = {{dfm_vec3_of(done->outward), dfm_vec3_of(done->outward + 3),
                                 dfm_vec3_of(done->outward + 6)},
                                {0, 0, 0}};
    for (uint32_t piece = 0; piece < moving->count; piece++) {
        const double scale = dfm_find_piece_scale(self, input, unscale, piece);
        for (uint32_t i = moving->offsets[piece]; scale != 1 && i < moving->offsets[piece + 1];
             i++) {
            const uint32_t vertex = dfm_first_copy(self->surface, moving->items[i]);
            const size_t at = 4 * (size_t)self->blocks.slot_of_vertex[vertex];
            const dfm_vec3 to_smooth = dfm_turn(
                outward, dfm_sub(dfm_vec3_of(done->from + at), dfm_vec3_of(done->start + at)));
            dfm_vec3_store(done->to + at, dfm_lerp(to_smooth, dfm_vec3_of(done->to + at), scale));
        }
    }
}
