/* The boxes and pulls that bound dual quaternions; bounds.h gives the reasoning. With G as the
 * difference of a partner's matrix and the joint's, a vertex x of weight w is pulled by w |G x|.
 * A pull keeps a centre c, the greatest w and the greatest w |x - c|, which bound that for any G.
 */
#include "core/containers/lists.h"
#include "core/containers/sort.h"
#include "core/status.h"
#include "geometry/math/vec3.h"
#include "skin/bounds.h"

/* Posing takes a matrix within 3e-5 of a rotation as one, and scales within 1e-5 as equal. */
static const float tolerance = 1e-4f;

typedef struct pull {
    dfm_vec3 sum; /* Of the vertices, by `mass`. */
    double mass, weight, radius;
} pull;

typedef struct puller {
    const dfm_influence_table *table;
    const dfm_rest_blocks *rest;
    dfm_lists vertices; /* By heaviest joint. */
    /* For one joint at a time. */
    uint32_t *partners;
    uint32_t *places; /* By joint: where it is among the partners, if it is there. */
    pull *pulls;      /* As the partners are. */
} puller;

static uint32_t heaviest_joint(const dfm_influence_table *table, uint32_t vertex) {
    uint32_t best = table->offsets[vertex];
    for (uint32_t i = best; i < table->offsets[vertex + 1]; i++) {
        best = table->weights[i] > table->weights[best] ? i : best;
    }
    return dfm_influence_count(table, vertex) > 0 ? table->joints[best] : table->joint_count;
}

static double length_of_weights(const dfm_influence_table *table, uint32_t vertex) {
    double sum = 0;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        sum += (double)table->weights[i] * (double)table->weights[i];
    }
    return sqrt(sum);
}

static dfm_vec3 center_of(const pull *gathered) {
    float rounded[3];
    dfm_vec3_store(rounded, dfm_scale(gathered->sum, 1 / gathered->mass));
    return dfm_vec3_of(rounded);
}

/* The first pass finds the centres, and the second the radii about them. */
static void add_vertex(const puller *work, uint32_t joint, uint32_t vertex, bool has_centers) {
    const dfm_influence_table *table = work->table;
    const dfm_vec3 position =
        dfm_vec3_in_blocks(work->rest->attributes[DFM_POSITION], vertex, work->rest->lanes);
    const double per_length = 1 / length_of_weights(table, vertex);
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        if (table->joints[i] == joint) {
            continue;
        }
        DFM_ASSERT(work->partners[work->places[table->joints[i]]] == table->joints[i]);
        pull *to = &work->pulls[work->places[table->joints[i]]];
        const double weight = (double)table->weights[i] * per_length;
        if (has_centers) {
            to->radius = dfm_max(to->radius, weight * (dfm_distance(position, center_of(to)) +
                                                       (double)tolerance * dfm_length(position)));
        } else {
            to->sum = dfm_add(to->sum, dfm_scale(position, weight * weight));
            to->mass += weight * weight;
            to->weight = dfm_max(to->weight, weight);
        }
    }
}

/* Returns how many there are. */
static uint32_t list_partners(const puller *work, uint32_t joint) {
    const dfm_influence_table *table = work->table;
    uint32_t count = 0;
    for (uint32_t k = work->vertices.offsets[joint]; k < work->vertices.offsets[joint + 1]; k++) {
        const uint32_t vertex = work->vertices.items[k];
        for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
            const uint32_t other = table->joints[i];
            const uint32_t place = work->places[other];
            if (other != joint && (place >= count || work->partners[place] != other)) {
                work->places[other] = count;
                work->partners[count++] = other;
            }
        }
    }
    return count;
}

/* Rows that the joint does not need name the joint itself, and pull by nothing. */
static void fill_lane(const puller *work, dfm_box_blocks *blocks, uint32_t slot) {
    const uint32_t lanes = work->rest->lanes;
    const uint32_t joint = blocks->joints[slot];
    const uint32_t count = list_partners(work, joint);
    memset(work->pulls, 0, count * sizeof *work->pulls);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t k = work->vertices.offsets[joint]; k < work->vertices.offsets[joint + 1];
             k++) {
            add_vertex(work, joint, work->vertices.items[k], pass == 1);
        }
    }
    const uint32_t *rows = blocks->row_starts + slot / lanes;
    DFM_ASSERT(count <= rows[1] - rows[0]);
    for (uint32_t i = 0; i < rows[1] - rows[0]; i++) {
        const size_t place = ((size_t)rows[0] + i) * lanes + slot % lanes;
        blocks->partners[place] = i < count ? work->partners[i] : joint;
        if (i < count) {
            const pull *from = &work->pulls[i];
            float values[DFM_PULL_VECTORS] = {[DFM_PULL_WEIGHT] = (float)from->weight,
                                              [DFM_PULL_RADIUS] =
                                                  (float)dfm_min(from->radius, (double)FLT_MAX)};
            dfm_vec3_store(values + DFM_PULL_CENTER, center_of(from));
            for (uint32_t k = 0; k < DFM_PULL_VECTORS; k++) {
                blocks->pulls[dfm_lane_index(place, k, DFM_PULL_VECTORS, lanes)] = values[k];
            }
        }
    }
}

static bool has_more_partners(const void *counts, uint32_t a, uint32_t b) {
    return ((const uint32_t *)counts)[a] > ((const uint32_t *)counts)[b];
}

/* Joints with like numbers of partners share a block, so that few rows are wasted. */
static bool lay_out(puller *work, dfm_builder *builder, dfm_joint_boxes *result) {
    const uint32_t joint_count = work->table->joint_count;
    const uint32_t lanes = work->rest->lanes;
    dfm_box_blocks *blocks = &result->blocks;
    uint32_t *counts = DFM_NEW(&builder->scratch, uint32_t, joint_count);
    uint32_t *order = DFM_NEW(&builder->scratch, uint32_t, 2 * (size_t)joint_count);
    blocks->row_starts = DFM_NEW(&builder->kept, uint32_t, dfm_block_count(joint_count, lanes) + 1);
    if (!counts || !order || !blocks->row_starts) {
        return false;
    }
    for (uint32_t j = 0; j < joint_count; j++) {
        counts[j] = list_partners(work, j);
        order[j] = j;
    }
    dfm_sort(order, order + joint_count, joint_count, has_more_partners, counts);
    if (!dfm_joint_boxes_end(result, order, tolerance, lanes, &builder->kept)) {
        return false;
    }
    for (size_t b = 0; b < blocks->block_count; b++) {
        blocks->row_starts[b + 1] = blocks->row_starts[b] + counts[blocks->joints[b * lanes]];
    }
    const size_t places = (size_t)blocks->row_starts[blocks->block_count] * lanes;
    blocks->partners = DFM_NEW(&builder->kept, uint32_t, places);
    blocks->pulls = dfm_pool_array(&builder->kept, places, DFM_PULL_VECTORS * sizeof(float));
    work->pulls = DFM_NEW(&builder->scratch, pull, joint_count > 0 ? counts[order[0]] : 0);
    if (!blocks->partners || !blocks->pulls || !work->pulls) {
        return false;
    }
    for (uint32_t slot = 0; slot < blocks->block_count * lanes; slot++) {
        fill_lane(work, blocks, slot);
    }
    return true;
}

deform_status dfm_pulled_boxes_build(const dfm_influence_table *table, const dfm_rest_blocks *rest,
                                     dfm_builder *builder, dfm_joint_boxes *result,
                                     deform_error *error) {
    puller work = {.table = table,
                   .rest = rest,
                   .places = DFM_NEW(&builder->scratch, uint32_t, table->joint_count),
                   .partners = DFM_NEW(&builder->scratch, uint32_t, table->joint_count)};
    uint32_t *heaviest = DFM_NEW(&builder->scratch, uint32_t, table->vertex_count);
    if (!work.places || !work.partners || !heaviest ||
        !dfm_joint_boxes_begin(result, table, NULL, &builder->kept)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        heaviest[v] = heaviest_joint(table, v);
        dfm_box_include(&result->boxes[heaviest[v]], rest, v);
    }
    return dfm_lists_by_key(&work.vertices, table->joint_count + 1, heaviest, table->vertex_count,
                            &builder->scratch) &&
                   lay_out(&work, builder, result)
               ? DEFORM_OK
               : DFM_NO_MEMORY(error);
}
