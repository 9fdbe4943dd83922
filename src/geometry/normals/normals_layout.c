/* From walks to the blocks that the kernel reads. */
#include "geometry/math/spread.h"
#include "geometry/normals/normals.h"
#include "geometry/normals/walks.h"

/* Beyond this, a pole's own block costs less than holding up seven other lanes. */
enum { LONGEST_WALK = 48, POLE_OUTLINE = 4 };

typedef struct walk {
    const uint32_t *vertices;
    uint32_t length;
} walk;

typedef struct layout {
    const dfm_normals_draft *draft;
    deform_normals *normals;
    uint32_t lanes, vertex_blocks, block_count;
    uint32_t *last_pole_of_group;
    uint32_t *outlines; /* By block of a pole: what its vertices' lanes walk instead. */
} layout;

static walk whole_walk(const layout *self, uint32_t vertex) {
    const dfm_lists *walks = &self->draft->walks;
    const uint32_t group = self->draft->group_of_vertex[vertex];
    return (walk){walks->items + walks->offsets[group],
                  walks->offsets[group + 1] - walks->offsets[group]};
}

static uint32_t *outline_of(const layout *self, uint32_t block) {
    DFM_ASSERT(block >= self->vertex_blocks && block < self->block_count);
    return self->outlines + (size_t)POLE_OUTLINE * (block - self->vertex_blocks);
}

static walk lane_walk(const layout *self, uint32_t vertex) {
    const walk whole = whole_walk(self, vertex);
    if (whole.length <= LONGEST_WALK) {
        return whole;
    }
    const uint32_t pole = self->last_pole_of_group[self->draft->group_of_vertex[vertex]];
    return (walk){outline_of(self, self->normals->poles[pole].block), POLE_OUTLINE};
}

static void add_pole(layout *self, uint32_t vertex) {
    dfm_pole *poles = self->normals->poles;
    const uint32_t index = self->normals->pole_count++;
    const uint32_t group = self->draft->group_of_vertex[vertex];
    const uint32_t previous = group == vertex ? DFM_NONE : self->last_pole_of_group[group];
    DFM_ASSERT(group <= vertex);
    self->last_pole_of_group[group] = index;
    if (previous != DFM_NONE) {
        poles[index] = (dfm_pole){vertex, poles[previous].block, previous, DFM_NONE};
        poles[previous].next = index;
        return;
    }
    poles[index] = (dfm_pole){vertex, self->block_count++, DFM_NONE, DFM_NONE};
    const dfm_vec3 *positions = self->draft->mesh.positions;
    const walk whole = whole_walk(self, vertex);
    const dfm_spread spread =
        dfm_find_spread(positions, whole.vertices, whole.length,
                        dfm_walk_area_vector(positions, whole.vertices, whole.length));
    const uint32_t outline[POLE_OUTLINE] = {spread.back, spread.right, spread.front, spread.left};
    memcpy(outline_of(self, poles[index].block), outline, sizeof outline);
}

static bool find_poles(layout *self, dfm_builder *builder) {
    const uint32_t vertex_count = self->draft->mesh.vertex_count;
    size_t count = 0;
    for (uint32_t v = 0; v < vertex_count; v++) {
        count += whole_walk(self, v).length > LONGEST_WALK;
    }
    self->normals->poles = DFM_NEW(&builder->kept, dfm_pole, count);
    self->outlines = DFM_NEW(&builder->scratch, uint32_t, POLE_OUTLINE * count);
    self->last_pole_of_group = DFM_NEW(&builder->scratch, uint32_t, vertex_count);
    if (!self->normals->poles || !self->outlines || !self->last_pole_of_group) {
        return false;
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        if (whole_walk(self, v).length > LONGEST_WALK) {
            add_pole(self, v);
        }
    }
    DFM_ASSERT(self->normals->pole_count == count);
    return true;
}

/* Each lane of a pole's block takes this many steps of its walk. */
static uint32_t steps_per_lane(const layout *self, uint32_t vertex) {
    return dfm_block_count(whole_walk(self, vertex).length, self->lanes);
}

/* Returns false if the rows are too many to number. */
static bool count_rows(const layout *self, uint32_t *offsets) {
    for (uint32_t v = 0; v < self->draft->mesh.vertex_count; v++) {
        const uint32_t length = lane_walk(self, v).length;
        uint32_t *longest = &offsets[v / self->lanes + 1];
        *longest = length > *longest ? length : *longest;
    }
    for (uint32_t p = 0; p < self->normals->pole_count; p++) {
        const dfm_pole pole = self->normals->poles[p];
        offsets[pole.block + 1] = steps_per_lane(self, pole.vertex) + 2;
    }
    uint64_t total = 0;
    for (uint32_t b = 1; b <= self->block_count; b++) {
        total += offsets[b] < 2 ? 2 : offsets[b] + offsets[b] % 2;
        offsets[b] = (uint32_t)total;
    }
    return total * self->lanes <= UINT32_MAX;
}

static void fill_vertex_lane(const layout *self, uint32_t vertex) {
    const dfm_walk_blocks *blocks = &self->normals->walks;
    const uint32_t *offsets = blocks->offsets + vertex / self->lanes;
    const size_t first = (size_t)offsets[0] * self->lanes + vertex % self->lanes;
    const walk own = lane_walk(self, vertex);
    const uint32_t padding = own.length > 0 ? own.vertices[0] : vertex;
    DFM_ASSERT(own.length <= offsets[1] - offsets[0]);
    for (size_t row = 0; row < offsets[1] - offsets[0]; row++) {
        blocks->vertices[first + row * self->lanes] =
            row < own.length ? own.vertices[row] : padding;
    }
    if (blocks->tangent_weights) {
        dfm_weigh_tangent(self->draft->mesh.positions, own.vertices, own.length,
                          &self->draft->tangents[vertex], blocks->tangent_weights + first,
                          self->lanes);
    }
}

/* Every lane starts at the walk's first vertex, and goes on from where the lane before stopped. */
static void fill_pole_block(const layout *self, dfm_pole pole) {
    const uint32_t *offsets = self->normals->walks.offsets + pole.block;
    uint32_t *vertices = self->normals->walks.vertices + (size_t)offsets[0] * self->lanes;
    const walk whole = whole_walk(self, pole.vertex);
    const size_t steps = steps_per_lane(self, pole.vertex);
    for (size_t row = 0; row < offsets[1] - offsets[0]; row++) {
        for (size_t lane = 0; lane < self->lanes; lane++) {
            const size_t place = row > 0 && row <= steps + 1 ? lane * steps + row - 1 : 0;
            *vertices++ = whole.vertices[place < whole.length ? place : 0];
        }
    }
}

static bool keep_rest_tangents(const dfm_rest_tangent *tangents, dfm_rest_blocks *rest,
                               dfm_pool *pool) {
    float *blocks = dfm_rest_blocks_add(rest, DFM_TANGENT, pool);
    for (size_t v = 0; blocks && v < rest->vertex_count; v++) {
        float values[4] = {0, 0, 0, tangents[v].is_mirrored ? -1.0f : 1.0f};
        dfm_vec3_store(values, tangents[v].direction);
        for (uint32_t k = 0; k < 4; k++) {
            blocks[dfm_lane_index(v, k, 4, rest->lanes)] = values[k];
        }
    }
    return blocks != NULL;
}

bool dfm_lay_out_normals(const dfm_normals_draft *draft, dfm_builder *builder,
                         deform_normals *normals) {
    const uint32_t lanes = normals->rest.lanes;
    const uint32_t vertex_blocks = dfm_block_count(draft->mesh.vertex_count, lanes);
    layout self = {.draft = draft,
                   .normals = normals,
                   .lanes = lanes,
                   .vertex_blocks = vertex_blocks,
                   .block_count = vertex_blocks};
    dfm_walk_blocks *blocks = &normals->walks;
    if (!find_poles(&self, builder)) {
        return false;
    }
    blocks->unit = dfm_unit_for(draft->model_size);
    blocks->offsets = DFM_NEW(&builder->kept, uint32_t, (size_t)self.block_count + 1);
    if (!blocks->offsets || !count_rows(&self, blocks->offsets)) {
        return false;
    }
    blocks->vertices =
        DFM_NEW(&builder->kept, uint32_t, (size_t)blocks->offsets[self.block_count] * lanes);
    if (draft->tangents) {
        blocks->tangent_weights =
            DFM_NEW(&builder->kept, float, (size_t)blocks->offsets[vertex_blocks] * lanes);
        if (!blocks->tangent_weights ||
            !keep_rest_tangents(draft->tangents, &normals->rest, &builder->kept)) {
            return false;
        }
    }
    for (uint32_t v = 0; blocks->vertices && v < draft->mesh.vertex_count; v++) {
        fill_vertex_lane(&self, v);
    }
    for (uint32_t p = 0; blocks->vertices && p < normals->pole_count; p++) {
        if (normals->poles[p].previous == DFM_NONE) {
            fill_pole_block(&self, normals->poles[p]);
        }
    }
    return blocks->vertices != NULL;
}
