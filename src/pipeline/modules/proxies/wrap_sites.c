#include "pipeline/modules/proxies/wrap_sites.h"

#include "geometry/search/projection.h"

#include <deform/proxies.h>

/* The position and the two tangents of a point, in floats as the kernel has them. */
static void find_limit_frame(const dfm_limit_stencils *stencils, size_t point, const float *cage,
                             float frame[3][3]) {
    const size_t first = stencils->offsets[point];
    const float *base = cage + 3 * (size_t)stencils->vertices[first];
    for (size_t axis = 0; axis < 3; axis++) {
        float sums[3] = {0};
        for (size_t i = first + 1; i < stencils->offsets[point + 1]; i++) {
            const float offset = cage[3 * (size_t)stencils->vertices[i] + axis] - base[axis];
            for (size_t k = 0; k < 3; k++) {
                sums[k] += offset * stencils->weights[3 * i + k];
            }
        }
        frame[0][axis] = sums[0] + base[axis];
        frame[1][axis] = sums[1];
        frame[2][axis] = sums[2];
    }
}

bool dfm_wrap_surface_place(dfm_wrap_surface *surface, const dfm_limit_stencils *stencils,
                            const float *cage, dfm_pool *pool) {
    *surface =
        (dfm_wrap_surface){.survey = {.origins = DFM_NEW(pool, dfm_vec3, stencils->point_count),
                                      .is_flat = DFM_NEW(pool, bool, stencils->point_count),
                                      .context = surface},
                           .normals = DFM_NEW(pool, dfm_vec3, stencils->point_count)};
    if (!surface->survey.origins || !surface->survey.is_flat || !surface->normals) {
        return false;
    }
    for (size_t p = 0; p < stencils->point_count; p++) {
        float frame[3][3];
        find_limit_frame(stencils, p, cage, frame);
        const dfm_vec3 area = dfm_cross(dfm_vec3_of(frame[1]), dfm_vec3_of(frame[2]));
        surface->survey.origins[p] = dfm_vec3_of(frame[0]);
        surface->survey.is_flat[p] =
            dfm_frame_is_flat(dfm_vec3_of(frame[1]), dfm_vec3_of(frame[2]));
        surface->normals[p] = dfm_unit_or(area, area);
    }
    return true;
}

static dfm_site site_of_hit(const dfm_wrap_surface *surface, const dfm_nearest *hit, double share) {
    dfm_site site;
    for (size_t k = 0; k < 3; k++) {
        site.frames[k] = surface->triangles.shapes.corners[3 * (size_t)hit->item + k];
        site.weights[k] = (float)(share * dfm_max(hit->shares[k], 0));
    }
    return site;
}

static void find_projected_site(const void *context, dfm_vec3 position, dfm_site *site) {
    const dfm_wrap_surface *surface = context;
    const dfm_nearest hit = dfm_project_smoothly(&surface->triangles, surface->normals, position);
    *site = site_of_hit(surface, &hit, 1);
}

static size_t triangles_per_face(deform_scheme scheme) {
    return scheme == DEFORM_SCHEME_LOOP ? 1 : 2;
}

bool dfm_wrap_surface_plant(dfm_wrap_surface *surface, const dfm_level *level, deform_scheme scheme,
                            dfm_pool *pool) {
    const size_t per_face = triangles_per_face(scheme);
    const size_t count = per_face * level->face_count;
    uint32_t *corners = DFM_NEW(pool, uint32_t, 3 * count);
    for (size_t t = 0; corners && t < count; t++) {
        const uint32_t *face = level->corners + t / per_face * (per_face + 2);
        memcpy(corners + 3 * t,
               (uint32_t[]){face[0], face[1 + t % per_face], face[2 + t % per_face]},
               3 * sizeof *corners);
    }
    surface->survey.find_sites = find_projected_site;
    return corners &&
           dfm_tree_build(&surface->triangles,
                          (dfm_shapes){surface->survey.origins, corners, 3, (uint32_t)count}, pool);
}

typedef struct taken_patches {
    const uint32_t *of_triangle;
    uint32_t patches[DEFORM_MAX_WRAP_SITES + 1];
    int count;
} taken_patches;

static bool is_patch_taken(const void *context, const dfm_tree *tree, uint32_t first,
                           uint32_t count) {
    const taken_patches *taken = context;
    return count == 1 &&
           dfm_is_listed(taken->patches, taken->count, taken->of_triangle[tree->items[first]]);
}

/* Inverse-distance weights that reach 0 at the nearest face left out (Franke and Nielson 1980), so
 * that nothing jumps where one face takes another's place. */
static void find_blended_sites(const void *context, dfm_vec3 position, dfm_site *sites) {
    const dfm_wrap_surface *surface = context;
    taken_patches taken = {.of_triangle = surface->patches};
    dfm_nearest hits[DEFORM_MAX_WRAP_SITES + 1];
    DFM_ASSERT(surface->site_count <= DEFORM_MAX_WRAP_SITES);
    for (size_t s = 0; s <= surface->site_count; s++) {
        hits[s] = dfm_tree_nearest(&surface->triangles, position, is_patch_taken, &taken);
        if (hits[s].item != DFM_NONE) {
            taken.patches[taken.count++] = surface->patches[hits[s].item];
        }
    }
    double shares[DEFORM_MAX_WRAP_SITES];
    double sum = 0;
    for (size_t s = 0; s < surface->site_count; s++) {
        const double nearness = 1 / (hits[s].distance + 1e-60);
        const double margin = nearness - 1 / (hits[surface->site_count].distance + 1e-60);
        /* The second term shares a tie out. */
        shares[s] = margin * margin + 1e-12 * nearness * nearness;
        sum += shares[s];
    }
    for (size_t s = 0; s < surface->site_count; s++) {
        sites[s] = site_of_hit(surface, &hits[hits[s].item == DFM_NONE ? 0 : s], shares[s] / sum);
    }
}

bool dfm_wrap_surface_blend(dfm_wrap_surface *surface, const dfm_level *cage, deform_scheme scheme,
                            uint32_t level_count, uint32_t site_count, dfm_pool *pool) {
    DFM_ASSERT(level_count >= 1);
    const size_t count = surface->triangles.shapes.count;
    surface->patches = DFM_NEW(pool, uint32_t, count);
    /* Each refinement puts four faces in the place of one, but Catmull-Clark's first has a face for
     * each corner. */
    for (size_t t = 0; surface->patches && t < count; t++) {
        const size_t first_level = t / triangles_per_face(scheme) >> 2 * (level_count - 1);
        surface->patches[t] = scheme == DEFORM_SCHEME_LOOP ? (uint32_t)(first_level / 4)
                                                           : cage->face_of_corner[first_level];
    }
    surface->site_count = site_count;
    surface->survey.find_sites = find_blended_sites;
    return surface->patches != NULL;
}

bool dfm_wrap_surface_keep(const dfm_wrap_surface *surface, const uint32_t *slots,
                           uint32_t frame_count, dfm_site_search *search, dfm_pool *pool) {
    const dfm_shapes *shapes = &surface->triangles.shapes;
    uint32_t *corners = DFM_NEW(pool, uint32_t, 3 * (size_t)shapes->count);
    float *points = DFM_NEW(pool, float, 6 * (size_t)frame_count);
    if (!corners || !points) {
        return false;
    }
    for (size_t c = 0; c < 3 * (size_t)shapes->count; c++) {
        const uint32_t frame = shapes->corners[c];
        corners[c] = slots[frame];
        dfm_vec3_store(points + 6 * (size_t)slots[frame], surface->survey.origins[frame]);
        dfm_vec3_store(points + 6 * (size_t)slots[frame] + 3, surface->normals[frame]);
    }
    *search = (dfm_site_search){.corners = corners, .points = points};
    return dfm_site_search_plant(search, &surface->triangles, pool);
}
