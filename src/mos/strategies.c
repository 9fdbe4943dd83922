#include <deform/mos_strategy.h>

#include "core/status.h"
#include "geometry/bspline.h"
#include "geometry/patches.h"

enum { MAX_NEAREST = 32 };

static deform_status weigh_on_curve(const deform_mos_weigh_job *job, const void *settings,
                                    deform_error *error) {
    (void)settings;
    dfm_pool scratch = {.allocator = job->allocator};
    const dfm_curve curve = {job->controls.positions, job->controls.vertex_count, job->closed};
    dfm_tree chords;
    if (!dfm_curve_tree(&curve, &scratch, &chords)) {
        return dfm_pool_end(&scratch, DFM_NO_MEMORY(error));
    }
    for (uint32_t i = 0; i < job->count; i++) {
        const dfm_curve_place place = dfm_curve_at(
            &curve, dfm_curve_closest(&curve, &chords, dfm_vec3_at(job->positions, i)));
        for (int k = 0; k < 4; k++) {
            job->add(job->sink, place.controls[k], (float)dfm_max(place.weights[k], 0));
        }
        job->next(job->sink);
    }
    return dfm_pool_end(&scratch, DEFORM_OK);
}

static deform_status weigh_on_patches(const deform_mos_weigh_job *job, dfm_pool *scratch,
                                      deform_error *error) {
    dfm_patches patches;
    DFM_TRY(dfm_patches_build(&patches, &job->controls, scratch, error));
    if (!dfm_patches_sample(&patches, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t i = 0; i < job->count; i++) {
        const dfm_patch_basis basis = dfm_patches_closest(&patches, dfm_vec3_at(job->positions, i));
        const dfm_influence_table *stencils = &patches.levels[basis.level].stencils;
        for (int k = 0; k < 16; k++) {
            for (uint32_t s = stencils->offsets[basis.points[k]];
                 basis.weights[k] > 0 && s < stencils->offsets[basis.points[k] + 1]; s++) {
                job->add(job->sink, stencils->joints[s],
                         (float)basis.weights[k] * stencils->weights[s]);
            }
        }
        job->next(job->sink);
    }
    return DEFORM_OK;
}

static deform_status weigh_on_surface(const deform_mos_weigh_job *job, const void *settings,
                                      deform_error *error) {
    (void)settings;
    dfm_pool scratch = {.allocator = job->allocator};
    return dfm_pool_end(&scratch, weigh_on_patches(job, &scratch, error));
}

typedef struct nearest_controls {
    int count;
    uint32_t controls[MAX_NEAREST + 1];
    double distances[MAX_NEAREST + 1];
} nearest_controls;

static bool was_found(const void *context, const dfm_tree *tree, uint32_t first, uint32_t count) {
    const nearest_controls *found = context;
    return count == 1 && dfm_is_listed(found->controls, found->count, tree->items[first]);
}

static nearest_controls find_nearest(const dfm_tree *tree, dfm_vec3 position, uint32_t wanted) {
    nearest_controls found = {0};
    for (; (uint32_t)found.count < wanted && (uint32_t)found.count < tree->shapes.count;
         found.count++) {
        const dfm_nearest next = dfm_tree_nearest(tree, position, was_found, &found);
        found.controls[found.count] = next.item;
        found.distances[found.count] = next.distance;
    }
    return found;
}

/* The mean distance from a control to the next one. */
static double find_spacing(const dfm_tree *tree) {
    double sum = 0;
    for (uint32_t c = 0; c < tree->shapes.count; c++) {
        const nearest_controls found = find_nearest(tree, tree->shapes.positions[c], 2);
        sum += found.distances[found.count > 1];
    }
    return sum / tree->shapes.count;
}

/* Relative to the nearest control, so that it neither overflows nor vanishes far away. */
static double kernel_at(double distance, double nearest, double sharpness, double spacing,
                        bool is_gaussian) {
    if (distance <= nearest) {
        return 1;
    }
    if (!is_gaussian || spacing == 0) {
        return pow(nearest / distance, sharpness);
    }
    return exp((nearest - distance) * (nearest + distance) * sharpness * sharpness /
               (spacing * spacing));
}

static deform_status weigh_by_distance(const deform_mos_weigh_job *job, const void *given,
                                       bool is_gaussian, deform_error *error) {
    deform_mos_distance_settings settings = {0};
    if (given) {
        DFM_TRY(dfm_read_struct(&settings, sizeof settings, given, "settings", error));
    }
    DFM_TRY(dfm_check_limit(settings.nearest_count, MAX_NEAREST, "settings.nearest_count", error));
    DFM_TRY(dfm_check_between(settings.sharpness, 0, 16, "settings.sharpness", error));
    const uint32_t limit = settings.nearest_count ? settings.nearest_count : 6;
    const double sharpness = settings.sharpness > 0 ? (double)settings.sharpness
                             : is_gaussian          ? 1
                                                    : 2;
    dfm_pool scratch = {.allocator = job->allocator};
    dfm_vec3 *positions = DFM_NEW(&scratch, dfm_vec3, job->controls.vertex_count);
    for (uint32_t c = 0; positions && c < job->controls.vertex_count; c++) {
        positions[c] = dfm_vec3_at(job->controls.positions, c);
    }
    dfm_tree tree;
    if (!positions ||
        !dfm_tree_build(&tree, (dfm_shapes){positions, NULL, 1, job->controls.vertex_count},
                        &scratch)) {
        return dfm_pool_end(&scratch, DFM_NO_MEMORY(error));
    }
    const double spacing = is_gaussian ? find_spacing(&tree) : 0;
    for (uint32_t i = 0; i < job->count; i++) {
        const nearest_controls found =
            find_nearest(&tree, dfm_vec3_at(job->positions, i), limit + 1);
        const double left_out = (uint32_t)found.count > limit
                                    ? kernel_at(found.distances[limit], found.distances[0],
                                                sharpness, spacing, is_gaussian)
                                    : 0;
        for (uint32_t k = 0; k < limit && k < (uint32_t)found.count; k++) {
            /* Slightly less, so that equal weights do not all vanish. */
            job->add(job->sink, found.controls[k],
                     (float)(kernel_at(found.distances[k], found.distances[0], sharpness, spacing,
                                       is_gaussian) -
                             0.9999 * left_out));
        }
        job->next(job->sink);
    }
    return dfm_pool_end(&scratch, DEFORM_OK);
}

static deform_status weigh_inversely(const deform_mos_weigh_job *job, const void *settings,
                                     deform_error *error) {
    return weigh_by_distance(job, settings, false, error);
}

static deform_status weigh_radially(const deform_mos_weigh_job *job, const void *settings,
                                    deform_error *error) {
    return weigh_by_distance(job, settings, true, error);
}

deform_mos_strategy deform_mos_bspline(void) {
    return (deform_mos_strategy){weigh_on_curve, NULL, false};
}

deform_mos_strategy deform_mos_catmull_clark(void) {
    return (deform_mos_strategy){weigh_on_surface, NULL, true};
}

deform_mos_strategy deform_mos_inverse_distance(const deform_mos_distance_settings *settings) {
    return (deform_mos_strategy){weigh_inversely, settings, false};
}

deform_mos_strategy deform_mos_radial_basis(const deform_mos_distance_settings *settings) {
    return (deform_mos_strategy){weigh_radially, settings, false};
}
