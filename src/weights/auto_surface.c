/* The default method. Each joint's region is blurred across the surface: a wave from its border
 * gives every nearby point a signed distance, and a bell as wide as the limb is thick turns that
 * into a weight. No system is solved, so the time stays linear and no bad face can make it fail. */
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/wave.h"
#include "weights/auto_weights.h"

typedef struct contribution {
    uint32_t joint;
    float weight;
    uint32_t older; /* The point's previous contribution, plus 1. */
} contribution;

typedef struct blender {
    dfm_auto_binder *binder;
    const dfm_net *net;
    dfm_wave wave;
    dfm_lists border_triangles; /* By joint. */
    float *own_weights;         /* By point: its owner's weight. */
    uint32_t *newest;           /* By point: its last contribution from another joint, plus 1. */
    contribution *contributions;
    size_t count, capacity;
} blender;

static bool list_borders(blender *work) {
    const dfm_auto_binder *binder = work->binder;
    dfm_lists *lists = &work->border_triangles;
    for (int pass = 0; pass < 2; pass++) {
        if (!(pass == 0 ? dfm_lists_begin(lists, binder->desc.joint_count, binder->scratch)
                        : dfm_lists_allocate(lists, binder->scratch))) {
            return false;
        }
        for (uint32_t corner = 0; corner < 3 * work->net->triangle_count; corner++) {
            const uint32_t owner = binder->owners[work->net->corners[corner]];
            if (binder->facing[corner / 3] &&
                owner != binder->owners[work->net->corners[dfm_next_corner(corner)]]) {
                dfm_lists_add(lists, owner, corner / 3);
            }
        }
    }
    return true;
}

/* How far along an edge its two owners are equally near. Where sight and not distance made the
 * border, it is in the middle. */
static double find_crossing(const blender *work, uint32_t from, uint32_t to) {
    const dfm_auto_binder *binder = work->binder;
    const dfm_vec3 *positions = work->net->positions;
    double bounds[2] = {0, 1};
    for (int step = -2; step < 14; step++) {
        const double share = step < 0 ? bounds[step + 2] : (bounds[0] + bounds[1]) / 2;
        const dfm_vec3 at = dfm_lerp(positions[from], positions[to], share);
        const dfm_vec3 inward = dfm_unit_or(
            dfm_lerp(binder->inward[from], binder->inward[to], share), binder->inward[from]);
        const double lead =
            dfm_joint_slanted_distance(&binder->bones, binder->owners[to], at, inward) -
            dfm_joint_slanted_distance(&binder->bones, binder->owners[from], at, inward);
        if ((step == -2 && lead < -1e-12 * work->net->unit) ||
            (step == -1 && lead > 1e-12 * work->net->unit)) {
            return 0.5;
        }
        if (step >= 0) {
            bounds[lead < 0] = share;
        }
    }
    return (bounds[0] + bounds[1]) / 2;
}

/* How far a blend runs to each side of a border. */
static double reach_at(const blender *work, double thickness) {
    return 2 * (double)work->binder->desc.softness * thickness / work->net->unit;
}

/* The region's border crosses the two sides that have exactly one end in it. */
static void add_border(blender *work, uint32_t joint, uint32_t triangle) {
    const uint32_t *corners = work->net->corners + 3 * (size_t)triangle;
    float ends[2][3] = {{0}};
    float reaches[2] = {0};
    for (int k = 0, found = 0; k < 3; k++) {
        const int next = (k + 1) % 3;
        if ((work->binder->owners[corners[k]] == joint) !=
            (work->binder->owners[corners[next]] == joint)) {
            const double share = find_crossing(work, corners[k], corners[next]);
            const dfm_vec3 at = dfm_lerp(work->net->positions[corners[k]],
                                         work->net->positions[corners[next]], share);
            const double thickness = dfm_min(
                dfm_joint_distance(&work->binder->bones, work->binder->owners[corners[k]], at),
                dfm_joint_distance(&work->binder->bones, work->binder->owners[corners[next]], at));
            reaches[found] = (float)dfm_max(reach_at(work, thickness), 1e-7);
            ends[found][k] = (float)(1 - share);
            ends[found++][next] = (float)share;
        }
    }
    dfm_wave_add_segment(&work->wave, triangle, ends[0], ends[1], reaches);
}

/* The share of the bell that lies beyond x, which is in reaches. */
static double tail(double x) {
    const double left = dfm_max(0, 1 - fabs(x));
    const double beyond = 0.5 * left * left * left;
    return x > 0 ? beyond : 1 - beyond;
}

static bool contribute(blender *work, uint32_t point, uint32_t joint, float weight) {
    if (work->count == work->capacity) {
        work->capacity += work->capacity / 4 + 16;
        work->contributions = work->count < DEFORM_MAX_ENTRIES
                                  ? dfm_pool_grow(work->binder->scratch, work->contributions,
                                                  work->capacity, sizeof(contribution))
                                  : NULL;
        if (!work->contributions) {
            return false;
        }
    }
    work->contributions[work->count++] = (contribution){joint, weight, work->newest[point]};
    work->newest[point] = (uint32_t)work->count;
    return true;
}

static bool blur_region(blender *work, uint32_t joint) {
    dfm_wave *wave = &work->wave;
    const uint32_t *owners = work->binder->owners;
    const dfm_lists *borders = &work->border_triangles;
    for (uint32_t i = borders->offsets[joint]; i < borders->offsets[joint + 1]; i++) {
        add_border(work, joint, borders->items[i]);
    }
    dfm_wave_spread(wave);
    for (const uint32_t *p = wave->reached; p < wave->reached + wave->reached_count; p++) {
        const double outside =
            (double)(owners[*p] == joint ? -wave->distances[*p] : wave->distances[*p]);
        /* A blend that runs onto a thinner part is drawn in. */
        const double at_border = (double)wave->reaches[*p];
        const double here = reach_at(
            work, dfm_joint_distance(&work->binder->bones, owners[*p], work->net->positions[*p]));
        const double reach = sqrt(at_border * dfm_max(dfm_min(at_border, here), 1e-7));
        const double weight = tail(outside / reach);
        if (owners[*p] == joint) {
            work->own_weights[*p] = (float)weight;
        } else if (weight > 0 && !contribute(work, *p, joint, (float)weight)) {
            return false;
        }
    }
    dfm_wave_reset(wave);
    return true;
}

static void add_owned_point(const blender *work, uint32_t point, double share, dfm_rows *rows) {
    double sum = (double)work->own_weights[point];
    for (uint32_t link = work->newest[point]; link; link = work->contributions[link - 1].older) {
        sum += (double)work->contributions[link - 1].weight;
    }
    dfm_rows_add(rows, work->binder->owners[point], (double)work->own_weights[point] * share / sum);
    for (uint32_t link = work->newest[point]; link; link = work->contributions[link - 1].older) {
        dfm_rows_add(rows, work->contributions[link - 1].joint,
                     (double)work->contributions[link - 1].weight * share / sum);
    }
}

/* The triangles whose points have owners, for islands to copy from. */
static bool plant_mainland(const dfm_auto_binder *binder, dfm_tree *mainland) {
    const dfm_net *net = &binder->surface->net;
    bool has_island = false;
    for (uint32_t piece = 0; piece < binder->surface->piece_count; piece++) {
        has_island |= !binder->piece_has_owner[piece];
    }
    uint32_t *corners =
        DFM_NEW(binder->scratch, uint32_t, has_island ? 3 * (size_t)net->triangle_count : 0);
    uint32_t count = 0;
    for (size_t t = 0; corners && has_island && t < net->triangle_count; t++) {
        if (binder->facing[t] && binder->owners[net->corners[3 * t]] != DFM_NONE) {
            memcpy(corners + 3 * (size_t)count++, net->corners + 3 * t, 3 * sizeof *corners);
        }
    }
    return corners && dfm_tree_build(mainland, (dfm_shapes){net->positions, corners, 3, count},
                                     binder->scratch);
}

static void write_rows(const blender *work, const dfm_tree *mainland) {
    dfm_auto_binder *binder = work->binder;
    for (uint32_t p = 0; p < work->net->point_count; p++) {
        if (binder->owners[p] != DFM_NONE) {
            add_owned_point(work, p, 1, &binder->points);
        } else if (mainland->shapes.count > 0) {
            const dfm_nearest shore =
                dfm_tree_nearest(mainland, work->net->positions[p], NULL, NULL);
            for (size_t k = 0; k < 3; k++) {
                add_owned_point(work, mainland->shapes.corners[3 * (size_t)shore.item + k],
                                shore.shares[k], &binder->points);
            }
        } else {
            dfm_add_line_weights(binder, work->net->positions[p], &binder->points);
        }
        dfm_end_point(binder);
    }
}

deform_status dfm_bind_by_surface(dfm_auto_binder *binder, deform_error *error) {
    DFM_TRY(dfm_find_owners(binder, error));
    const dfm_net *net = &binder->surface->net;
    blender work = {.binder = binder, .net = net, .capacity = net->point_count};
    work.own_weights = DFM_NEW(binder->scratch, float, net->point_count);
    work.newest = DFM_NEW(binder->scratch, uint32_t, net->point_count);
    work.contributions = DFM_NEW(binder->scratch, contribution, work.capacity);
    dfm_tree mainland;
    if (!work.own_weights || !work.newest || !work.contributions || !list_borders(&work) ||
        !dfm_wave_init(&work.wave, net, binder->scratch) || !plant_mainland(binder, &mainland)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        work.own_weights[p] = 1;
    }
    for (uint32_t joint = 0; joint < binder->desc.joint_count; joint++) {
        DFM_TRY(dfm_report(&binder->desc.progress, 0.4 + 0.55 * joint / binder->desc.joint_count,
                           error));
        if (!blur_region(&work, joint)) {
            return DFM_NO_MEMORY(error);
        }
    }
    write_rows(&work, &mainland);
    return DEFORM_OK;
}
