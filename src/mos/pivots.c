#include "mos/pivots.h"

#include "geometry/search/tree.h"

typedef struct cage_survey {
    const dfm_polygons *cage;
    dfm_tree triangles;
    uint32_t *face_of_triangle;
    uint32_t face; /* The one that is looking across. */
} cage_survey;

static dfm_vec3 face_middle(const dfm_polygons *cage, uint32_t face) {
    const uint32_t first = cage->face_offsets[face];
    const uint32_t end = cage->face_offsets[face + 1];
    dfm_vec3 sum = {0, 0, 0};
    for (uint32_t i = first; i < end; i++) {
        sum = dfm_add(sum, cage->positions[cage->corners[i]]);
    }
    return dfm_scale(sum, 1.0 / (end - first));
}

static bool cut_into_fans(cage_survey *survey, dfm_pool *scratch) {
    const dfm_polygons *cage = survey->cage;
    const size_t capacity = cage->face_offsets[cage->face_count];
    uint32_t *corners = DFM_NEW(scratch, uint32_t, 3 * capacity);
    survey->face_of_triangle = DFM_NEW(scratch, uint32_t, capacity);
    if (!corners || !survey->face_of_triangle) {
        return false;
    }
    size_t count = 0;
    for (uint32_t f = 0; f < cage->face_count; f++) {
        for (uint32_t i = cage->face_offsets[f] + 2; i < cage->face_offsets[f + 1]; i++) {
            corners[3 * count] = cage->corners[cage->face_offsets[f]];
            corners[3 * count + 1] = cage->corners[i - 1];
            corners[3 * count + 2] = cage->corners[i];
            survey->face_of_triangle[count] = f;
            count++;
        }
    }
    return dfm_tree_build(&survey->triangles,
                          (dfm_shapes){cage->positions, corners, 3, (uint32_t)count}, scratch);
}

/* A way along a face's normal, signed to lead inward whatever the winding, that crosses all. */
static double inward_reach(const dfm_polygons *cage) {
    dfm_vec3 middle = {0, 0, 0};
    for (uint32_t f = 0; f < cage->face_count; f++) {
        middle = dfm_lerp(middle, face_middle(cage, f), 1.0 / (f + 1));
    }
    double volume = 0;
    double radius = 0;
    for (uint32_t f = 0; f < cage->face_count; f++) {
        volume += dfm_dot(dfm_sub(face_middle(cage, f), middle), dfm_face_area_vector(cage, f));
    }
    for (uint32_t c = 0; c < cage->vertex_count; c++) {
        radius = dfm_max(radius, dfm_distance(middle, cage->positions[c]));
    }
    return volume > 0 ? -3 * radius : 3 * radius;
}

static bool is_own_triangle(const void *context, const dfm_tree *tree, uint32_t first,
                            uint32_t count) {
    const cage_survey *survey = context;
    return count == 1 && survey->face_of_triangle[tree->items[first]] == survey->face;
}

/* The share of `way` to the opposite wall, or infinity. It starts a little off the face's middle,
 * which in a tidy cage lies straight across from an edge. */
static double look_across(const cage_survey *survey, dfm_vec3 middle, dfm_vec3 way) {
    const dfm_polygons *cage = survey->cage;
    const uint32_t *corners = cage->corners + cage->face_offsets[survey->face];
    const dfm_vec3 aside = dfm_lerp(cage->positions[corners[0]], cage->positions[corners[1]], 0.29);
    const dfm_vec3 start = dfm_lerp(middle, aside, 1e-3);
    return dfm_tree_first_hit(&survey->triangles, start, dfm_add(start, way), is_own_triangle,
                              survey);
}

typedef struct pivot_sum {
    dfm_vec3 normal, middles;
    double weight;
} pivot_sum;

float *dfm_find_levers(const dfm_polygons *cage, dfm_pool *scratch) {
    cage_survey survey = {.cage = cage};
    pivot_sum *sums = DFM_NEW(scratch, pivot_sum, cage->vertex_count);
    float *levers = DFM_NEW(scratch, float, 3 * (size_t)cage->vertex_count);
    if (!sums || !levers || !cut_into_fans(&survey, scratch)) {
        return NULL;
    }
    /* Each face finds the place halfway across. A cap looks along the limb, and counts little. */
    const double reach = inward_reach(cage);
    for (uint32_t f = 0; f < cage->face_count; f++) {
        survey.face = f;
        const dfm_vec3 normal = dfm_unit_or(dfm_face_area_vector(cage, f), (dfm_vec3){0, 0, 0});
        const dfm_vec3 middle = face_middle(cage, f);
        const double share = look_across(&survey, middle, dfm_scale(normal, reach));
        if (!(share > 1e-6 && share <= 1)) {
            continue;
        }
        const double weight = 1 / (share * share);
        const dfm_vec3 halfway = dfm_add(middle, dfm_scale(normal, reach * share / 2));
        for (uint32_t i = cage->face_offsets[f]; i < cage->face_offsets[f + 1]; i++) {
            pivot_sum *sum = &sums[cage->corners[i]];
            sum->normal = dfm_add(sum->normal, dfm_scale(normal, weight));
            sum->middles = dfm_add(sum->middles, dfm_scale(halfway, weight));
            sum->weight += weight;
        }
    }
    /* A control goes to its faces' mean along its normal only, to keep its place along the limb. */
    for (size_t c = 0; c < cage->vertex_count; c++) {
        if (sums[c].weight > 0) {
            const dfm_vec3 normal = dfm_unit_or(sums[c].normal, (dfm_vec3){0, 0, 0});
            const dfm_vec3 way =
                dfm_sub(dfm_scale(sums[c].middles, 1 / sums[c].weight), cage->positions[c]);
            const double depth = dfm_dot(way, normal);
            dfm_vec3_store(levers + 3 * c, dfm_scale(normal, fabs(depth) < 1e37 ? depth : 0));
        }
    }
    return levers;
}
