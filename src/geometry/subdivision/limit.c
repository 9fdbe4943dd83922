/* A mask weighs a point's ring to give its limit position or a tangent there. The masks are the
 * dominant left eigenvectors of the subdivision rules around each point (Halstead, Kass and DeRose
 * 1993). */
#include "geometry/subdivision/limit.h"

typedef struct mask_sum {
    const dfm_level *level;
    bool is_loop;
    uint32_t count;
    uint32_t *vertices;
    uint32_t *slots;   /* By cage vertex: its place in `vertices`, plus 1. */
    dfm_vec3 *weights; /* Position, u and v, by place. */
} mask_sum;

static void add_point(mask_sum *sum, uint32_t point, dfm_vec3 mask) {
    const dfm_influence_table *stencils = &sum->level->stencils;
    for (uint32_t i = stencils->offsets[point]; i < stencils->offsets[point + 1]; i++) {
        uint32_t *slot = &sum->slots[stencils->joints[i]];
        if (*slot == 0) {
            sum->vertices[sum->count] = stencils->joints[i];
            sum->weights[sum->count] = (dfm_vec3){0, 0, 0};
            *slot = ++sum->count;
        }
        sum->weights[*slot - 1] =
            dfm_add(sum->weights[*slot - 1], dfm_scale(mask, (double)stencils->weights[i]));
    }
}

/* The corner `steps` further round its face. */
static void add_corner(mask_sum *sum, uint32_t corner, int steps, dfm_vec3 mask) {
    for (; steps > 0; steps--) {
        corner = dfm_level_next(sum->level, corner);
    }
    add_point(sum, sum->level->corners[corner], mask);
}

static void add_smooth(mask_sum *sum, uint32_t corner, uint32_t valence) {
    const double n = valence;
    const double step = 2 * DFM_PI / n;
    const double neighbor =
        sum->is_loop ? 1 / (n + 3 / (8 * dfm_loop_weight(valence))) : 4 / (n * (n + 5));
    const double boost = 1 + cos(step) + cos(step / 2) * sqrt(18 + 2 * cos(step));
    const double scale = sum->is_loop ? 2 / n : 1 / (3 * n);
    add_corner(sum, corner, 0, (dfm_vec3){1 - n * neighbor * (sum->is_loop ? 1 : 1.25), 0, 0});
    for (uint32_t i = 0; i < valence; i++, corner = dfm_level_turn(sum->level, corner)) {
        const dfm_vec3 along = {0, scale * cos(i * step), scale * sin(i * step)};
        const dfm_vec3 next = {0, scale * cos((i + 1) * step), scale * sin((i + 1) * step)};
        /* Two faces give the sine nothing, so they take the diagonals for the second tangent. */
        const dfm_vec3 across =
            valence == 2 ? (dfm_vec3){0, 0, i == 0 ? 0.25 : -0.25} : dfm_add(along, next);
        add_corner(sum, corner, 1,
                   dfm_add((dfm_vec3){neighbor, 0, 0},
                           dfm_scale(along, sum->is_loop || valence == 2 ? 1 : boost)));
        if (!sum->is_loop) {
            add_corner(sum, corner, 2, dfm_add((dfm_vec3){neighbor / 4, 0, 0}, across));
        }
    }
}

/* u runs along the crease, and v into the `count` faces that start at `corner`. */
static void add_crease(mask_sum *sum, uint32_t corner, uint32_t count) {
    DFM_ASSERT(count > 1);
    const double step = DFM_PI / count;
    const double c = cos(step);
    const double sines = (1 + c) / sin(step);
    const double scale = sum->is_loop ? 2.0 / count : 1 / (3.0 * count + c);
    const double end =
        scale * (sum->is_loop ? (sin(step) - sines) / (1 + 2 * c) : -sines * (1 + 2 * c));
    add_corner(sum, corner, 0,
               (dfm_vec3){2.0 / 3, 0,
                          sum->is_loop ? -scale * sines - 2 * end : 4 * scale * sines * (c - 1)});
    for (uint32_t i = 0; i < count; i++, corner = dfm_level_turn(sum->level, corner)) {
        add_corner(sum, corner, 1,
                   i == 0 ? (dfm_vec3){1.0 / 6, 0.5, end}
                          : (dfm_vec3){0, 0, scale * sin(i * step) * (sum->is_loop ? 1 : 4)});
        if (!sum->is_loop) {
            add_corner(sum, corner, 2,
                       (dfm_vec3){0, 0, scale * (sin(i * step) + sin((i + 1) * step))});
        }
        if (i + 1 == count) {
            add_corner(sum, corner, sum->is_loop ? 2 : 3, (dfm_vec3){1.0 / 6, -0.5, end});
        }
    }
}

static void add_masks(mask_sum *sum, uint32_t point) {
    const dfm_level *level = sum->level;
    uint32_t corner = 0;
    const uint32_t count = dfm_level_fan(
        level, level->corners_of_point.items[level->corners_of_point.offsets[point]], &corner);
    const bool is_crease = level->kinds[point] == DFM_CREASE;
    if (level->kinds[point] == DFM_SMOOTH) {
        add_smooth(sum, corner, count);
    } else if (is_crease && count > 1 && level->twins[corner] == DFM_NONE) {
        add_crease(sum, corner, count);
    } else {
        add_corner(sum, corner, 0, (dfm_vec3){is_crease ? 2.0 / 3 : 1, -1, -1});
        add_corner(sum, corner, 1, (dfm_vec3){0, 1, 0});
        add_corner(sum, corner, sum->is_loop ? 2 : 3, (dfm_vec3){0, 0, 1});
        for (size_t k = 0; is_crease && k < 2; k++) {
            add_point(sum, level->crease_ends[2 * (size_t)point + k], (dfm_vec3){1.0 / 6, 0, 0});
        }
    }
}

bool dfm_limit_stencils_build(const dfm_level *level, deform_scheme scheme, dfm_builder *builder,
                              dfm_limit_stencils *stencils) {
    const uint32_t vertex_count = level->stencils.joint_count;
    mask_sum sum = {.level = level, .is_loop = scheme == DEFORM_SCHEME_LOOP};
    sum.vertices = DFM_NEW(&builder->scratch, uint32_t, vertex_count);
    sum.slots = DFM_NEW(&builder->scratch, uint32_t, vertex_count);
    sum.weights = DFM_NEW(&builder->scratch, dfm_vec3, vertex_count);
    *stencils = (dfm_limit_stencils){.point_count = level->point_count};
    stencils->offsets = DFM_NEW(&builder->kept, uint32_t, (size_t)level->point_count + 1);
    size_t capacity = level->stencils.offsets[level->point_count];
    uint32_t *vertices = DFM_NEW(&builder->scratch, uint32_t, capacity);
    float *weights = DFM_NEW(&builder->scratch, float, 3 * capacity);
    if (!sum.vertices || !sum.slots || !sum.weights || !stencils->offsets || !vertices ||
        !weights) {
        return false;
    }
    size_t total = 0;
    for (uint32_t p = 0; p < level->point_count; p++) {
        add_masks(&sum, p);
        if (total + sum.count > capacity) {
            capacity = 2 * capacity + sum.count;
            vertices = total < DEFORM_MAX_ENTRIES
                           ? dfm_pool_grow(&builder->scratch, vertices, capacity, sizeof *vertices)
                           : NULL;
            weights = dfm_pool_grow(&builder->scratch, weights, capacity, 3 * sizeof *weights);
            if (!vertices || !weights) {
                return false;
            }
        }
        for (uint32_t k = 0; k < sum.count; k++) {
            vertices[total] = sum.vertices[k];
            dfm_vec3_store(weights + 3 * total, sum.weights[k]);
            sum.slots[sum.vertices[k]] = 0;
            total++;
        }
        sum.count = 0;
        stencils->offsets[p + 1] = (uint32_t)total;
    }
    stencils->vertices = dfm_pool_copy(&builder->kept, vertices, total, sizeof *vertices);
    stencils->weights = dfm_pool_copy(&builder->kept, weights, total, 3 * sizeof *weights);
    return stencils->vertices && stencils->weights;
}
