#include <deform/mos_strategy.h>

#include "core/status.h"
#include "geometry/subdivision/bspline.h"
#include "geometry/subdivision/patches.h"
#include "mos/mos.h"

enum { MAX_NEAREST = 32, DEFAULT_NEAREST = 6, ROUNDED_NEAREST_ON_CAGE = 24 };

/* A rounded kernel sees each place from this many spacings farther off, to one side. */
static const double standoff_spacings = 1;

/* And it ends this many away, or farther if it is given more controls than usual. */
static const double reach_spacings = 2.5;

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
    DFM_ASSERT(wanted <= MAX_NEAREST + 1);
    while ((uint32_t)found.count < wanted && (uint32_t)found.count < tree->shapes.count) {
        const dfm_nearest next = dfm_tree_nearest(tree, position, was_found, &found);
        found.controls[found.count] = next.item;
        found.distances[found.count] = next.distance;
        found.count++;
    }
    return found;
}

/* The mean distance from a control to the next one. */
static double find_spacing(const dfm_tree *tree) {
    double sum = 0;
    for (uint32_t c = 0; c < tree->shapes.count; c++) {
        const nearest_controls found = find_nearest(tree, tree->shapes.positions[c], 2);
        sum += found.distances[found.count > 1 ? 1 : 0];
    }
    return sum / tree->shapes.count;
}

typedef struct distance_kernel {
    bool is_gaussian, is_rounded;
    uint32_t limit;
    double sharpness, spacing, reach;
} distance_kernel;

/* Relative to the nearest control, so that it neither overflows nor vanishes far away. */
static double kernel_at(const distance_kernel *kernel, double distance, double nearest) {
    if (distance <= nearest) {
        return 1;
    }
    if (!kernel->is_gaussian || kernel->spacing == 0) {
        return pow(nearest / distance, kernel->sharpness);
    }
    return exp((nearest - distance) * (nearest + distance) * kernel->sharpness * kernel->sharpness /
               (kernel->spacing * kernel->spacing));
}

/* Each loses what the first that is left out has; slightly less, so that equal ones do not vanish.
 */
static void add_plain(const deform_mos_weigh_job *job, const distance_kernel *kernel,
                      const nearest_controls *found) {
    const double *distances = found->distances;
    const double left_out = (uint32_t)found->count > kernel->limit
                                ? kernel_at(kernel, distances[kernel->limit], distances[0])
                                : 0;
    for (uint32_t k = 0; k < kernel->limit && k < (uint32_t)found->count; k++) {
        job->add(job->sink, found->controls[k],
                 (float)(kernel_at(kernel, distances[k], distances[0]) - 0.9999 * left_out));
    }
}

/* The least squared distance, without its corners where another control becomes the nearest. */
static double soft_least_square(const nearest_controls *found, double spacing) {
    const double least = found->distances[0] * found->distances[0];
    double sum = 0;
    for (int k = 0; k < found->count; k++) {
        sum += exp((least - found->distances[k] * found->distances[k]) / (spacing * spacing));
    }
    return least - spacing * spacing * log(sum);
}

/* An inverse power holds the skin flat at each control, and a weight that ends at a slope creases
 * it. So the distance is rounded off near 0, and each weight ends level: within the kernel's reach,
 * and before its control leaves the nearest. */
static void add_rounded(const deform_mos_weigh_job *job, const distance_kernel *kernel,
                        const nearest_controls *found) {
    const double *distances = found->distances;
    const double standoff = standoff_spacings * kernel->spacing;
    const double least = soft_least_square(found, kernel->spacing);
    double window = kernel->reach * kernel->reach;
    if ((uint32_t)found->count > kernel->limit) {
        window =
            dfm_min(window, 1.0001 * (distances[kernel->limit] * distances[kernel->limit] - least));
    }
    for (uint32_t k = 0; k < kernel->limit && k < (uint32_t)found->count; k++) {
        const double left =
            window > 0 ? dfm_max(0, 1 - (distances[k] * distances[k] - least) / window) : 1;
        job->add(job->sink, found->controls[k],
                 (float)(left * left *
                         kernel_at(kernel, hypot(distances[k], standoff),
                                   hypot(distances[0], standoff))));
    }
}

/* A cage's rings may lie much farther apart than the controls of one ring. */
static double mean_longest_side(const deform_mesh *cage) {
    const uint32_t *corners = cage->indices;
    double sum = 0;
    for (uint32_t f = 0; f < cage->face_count; f++) {
        const uint32_t size = cage->face_sizes ? cage->face_sizes[f] : 3;
        double longest = 0;
        for (uint32_t k = 0; k < size; k++) {
            longest = dfm_max(longest,
                              dfm_distance(dfm_vec3_at(cage->positions, corners[k]),
                                           dfm_vec3_at(cage->positions, corners[(k + 1) % size])));
        }
        sum += longest;
        corners += size;
    }
    return sum / cage->face_count;
}

static deform_status weigh_by_distance(const deform_mos_weigh_job *job, const void *given,
                                       distance_kernel kernel, deform_error *error) {
    deform_mos_distance_settings settings = {0};
    if (given) {
        DFM_TRY(dfm_read_struct(&settings, sizeof settings, given, "settings", error));
    }
    DFM_TRY(dfm_check_limit(settings.nearest_count, MAX_NEAREST, "settings.nearest_count", error));
    DFM_TRY(dfm_check_between(settings.sharpness, 0, 16, "settings.sharpness", error));
    const bool is_on_cage = kernel.is_rounded && job->controls.face_count > 0;
    const uint32_t usual_limit = is_on_cage ? ROUNDED_NEAREST_ON_CAGE : DEFAULT_NEAREST;
    const double usual_sharpness = kernel.is_gaussian ? 1 : 2;
    kernel.limit = settings.nearest_count ? settings.nearest_count : usual_limit;
    kernel.sharpness = settings.sharpness > 0 ? (double)settings.sharpness : usual_sharpness;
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
    kernel.spacing = is_on_cage ? mean_longest_side(&job->controls) : find_spacing(&tree);
    kernel.reach = reach_spacings * kernel.spacing * dfm_max(1, (double)kernel.limit / usual_limit);
    for (uint32_t i = 0; i < job->count; i++) {
        const nearest_controls found =
            find_nearest(&tree, dfm_vec3_at(job->positions, i), kernel.limit + 1);
        if (kernel.is_rounded && kernel.spacing > 0) {
            add_rounded(job, &kernel, &found);
        } else {
            add_plain(job, &kernel, &found);
        }
        job->next(job->sink);
    }
    return dfm_pool_end(&scratch, DEFORM_OK);
}

static deform_status weigh_inversely(const deform_mos_weigh_job *job, const void *settings,
                                     deform_error *error) {
    return weigh_by_distance(job, settings, (distance_kernel){0}, error);
}

static deform_status weigh_radially(const deform_mos_weigh_job *job, const void *settings,
                                    deform_error *error) {
    return weigh_by_distance(job, settings, (distance_kernel){.is_gaussian = true}, error);
}

static deform_status weigh_inversely_rounded(const deform_mos_weigh_job *job, const void *settings,
                                             deform_error *error) {
    return weigh_by_distance(job, settings, (distance_kernel){.is_rounded = true}, error);
}

static deform_status weigh_radially_rounded(const deform_mos_weigh_job *job, const void *settings,
                                            deform_error *error) {
    return weigh_by_distance(job, settings,
                             (distance_kernel){.is_gaussian = true, .is_rounded = true}, error);
}

bool dfm_goes_by_distance(deform_mos_strategy strategy) {
    return strategy.weigh == weigh_inversely || strategy.weigh == weigh_radially;
}

deform_mos_strategy dfm_rounded_strategy(deform_mos_strategy strategy) {
    if (dfm_goes_by_distance(strategy)) {
        strategy.weigh =
            strategy.weigh == weigh_inversely ? weigh_inversely_rounded : weigh_radially_rounded;
    }
    return strategy;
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
