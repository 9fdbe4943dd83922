#include "warp/uv/cut.h"

#include "core/containers/groups.h"
#include "core/containers/lists.h"
#include "warp/uv/seams.h"

/* What all patches are cut from. */
typedef struct cutter {
    const dfm_atlas *atlas;
    const dfm_detail *detail;
    dfm_pool *kept;
    dfm_uv_place *places;
    dfm_lists points, triangles; /* By patch. */
    uint32_t *patch_of_triangle, *tile_of_triangle;
    uint32_t *ring_sizes; /* Room for any patch's nodes. */
} cutter;

static uint32_t blocks_for(uint32_t count, uint32_t lanes) {
    return (count + lanes - 1) / lanes;
}

/* Points that share a triangle are in one patch. Returns how many patches there are. */
static uint32_t group_points(const cutter *self, uint32_t *groups, uint32_t *patch_of_point) {
    const dfm_atlas *atlas = self->atlas;
    for (uint32_t t = 0; t < atlas->triangle_count; t++) {
        for (size_t k = 0; k < 3; k++) {
            const uint32_t from = dfm_point_at(atlas, t, k);
            const uint32_t to = dfm_point_at(atlas, t, (k + 1) % 3);
            if (self->detail->moves[from] && self->detail->moves[to]) {
                dfm_join(groups, from, to);
            }
        }
    }
    uint32_t count = 0;
    for (uint32_t p = 0; p < atlas->point_count; p++) {
        const uint32_t lowest = dfm_group_of(groups, p);
        if (!self->detail->moves[p]) {
            patch_of_point[p] = DFM_NONE;
        } else {
            patch_of_point[p] = lowest == p ? count++ : patch_of_point[lowest];
        }
    }
    for (uint32_t t = 0; t < atlas->triangle_count; t++) {
        self->patch_of_triangle[t] = DFM_NONE;
        for (size_t k = 0; k < 3; k++) {
            if (self->detail->moves[dfm_point_at(atlas, t, k)]) {
                self->patch_of_triangle[t] = patch_of_point[dfm_point_at(atlas, t, k)];
            }
        }
    }
    return count;
}

static void write_slider(const dfm_atlas *atlas, const dfm_atlas_point *point, dfm_uv_side *sides) {
    for (uint32_t k = 0; k < point->node_count; k++) {
        const dfm_vec3 back = dfm_seam_course(atlas, point->first_node + k, 0);
        const dfm_vec3 ahead = dfm_seam_course(atlas, point->first_node + k, 1);
        sides[k] =
            (dfm_uv_side){{{(float)-back.x, (float)-back.y}, {(float)ahead.x, (float)ahead.y}}};
    }
}

static bool lay_out_nodes(const cutter *self, uint32_t index, dfm_uv_patch *patch) {
    const uint32_t *members = self->points.items + self->points.offsets[index];
    const uint32_t count = self->points.offsets[index + 1] - self->points.offsets[index];
    uint32_t side_count = 0;
    for (uint32_t k = 0; k < count; k++) {
        const dfm_atlas_point *point = &self->atlas->points[members[k]];
        patch->node_count += point->node_count;
        patch->slider_count += point->freedom == DFM_POINT_SLIDES;
        side_count += point->freedom == DFM_POINT_SLIDES ? point->node_count : 0;
    }
    patch->system.node_blocks = blocks_for(patch->node_count, patch->lanes);
    float *is_free = DFM_NEW(self->kept, float, dfm_uv_still_node(patch));
    dfm_uv_slider *sliders = DFM_NEW(self->kept, dfm_uv_slider, patch->slider_count);
    dfm_uv_side *sides = DFM_NEW(self->kept, dfm_uv_side, side_count);
    if (!is_free || !sliders || !sides) {
        return false;
    }
    for (uint32_t k = 0, node = 0, slider = 0, side = 0; k < count; k++) {
        const dfm_atlas_point *point = &self->atlas->points[members[k]];
        if (point->freedom == DFM_POINT_SLIDES) {
            sliders[slider++] =
                (dfm_uv_slider){node,
                                point->node_count,
                                side,
                                {point->room[0] / patch->uv_unit, point->room[1] / patch->uv_unit}};
            write_slider(self->atlas, point, sides + side);
            side += point->node_count;
        } else {
            DFM_ASSERT(point->freedom == DFM_POINT_FREE && point->node_count == 1);
            is_free[node] = 1;
        }
        for (uint32_t own = 0; own < point->node_count; own++) {
            self->places[point->first_node + own] = (dfm_uv_place){index, node++};
        }
    }
    patch->system.is_free = is_free;
    patch->sliders = sliders;
    patch->sides = sides;
    return true;
}

/* Counts the triangles, numbers the tiles, and finds the units. */
static void survey_triangles(const cutter *self, const uint32_t *members, dfm_uv_patch *patch) {
    double rest_area = 0;
    double uv_area = 0;
    for (uint32_t k = 0; k < patch->triangle_count; k++) {
        const dfm_triangle_edges edges =
            dfm_edges_of(self->atlas, &self->atlas->triangles[members[k]]);
        DFM_ASSERT(self->atlas->triangles[members[k]].least_area > 0);
        rest_area += edges.rest_area;
        uv_area += edges.uv_area;
        if (members[k] < self->atlas->drawn_count) {
            self->tile_of_triangle[members[k]] = patch->tile_count++;
        }
    }
    patch->system.per_length = (float)dfm_min(sqrt(patch->triangle_count / rest_area), 1e38);
    patch->uv_unit = (float)sqrt(uv_area / patch->triangle_count);
    patch->system.triangle_blocks = blocks_for(patch->triangle_count, patch->lanes);
}

/* Writes what uv_warp_kernels.h says of a triangle at rest, and its tile's shape. */
static void describe_triangle(const dfm_atlas *atlas, const dfm_atlas_triangle *triangle,
                              const dfm_uv_patch *patch, double rest[DFM_UV_REST_FLOATS],
                              dfm_uv_tile *tile) {
    const dfm_triangle_edges edges = dfm_edges_of(atlas, triangle);
    const double per_length = (double)patch->system.per_length;
    const dfm_vec3 first = dfm_scale(edges.rest[0], per_length);
    const dfm_vec3 second = dfm_scale(edges.rest[1], per_length);
    const dfm_vec3 uv[2] = {dfm_scale(edges.uv[0], 1 / (double)patch->uv_unit),
                            dfm_scale(edges.uv[1], 1 / (double)patch->uv_unit)};
    const double area = dfm_length(dfm_cross(first, second));
    const double uv_area = dfm_cross(uv[0], uv[1]).z;
    const double length = dfm_length(first);
    const double to_shares[2][2] = {{uv[1].y / uv_area, -uv[1].x / uv_area},
                                    {-uv[0].y / uv_area, uv[0].x / uv_area}};
    /* How the surface runs along u and along v. */
    const dfm_vec3 by_u =
        dfm_add(dfm_scale(first, to_shares[0][0]), dfm_scale(second, to_shares[1][0]));
    const dfm_vec3 by_v =
        dfm_add(dfm_scale(first, to_shares[0][1]), dfm_scale(second, to_shares[1][1]));
    for (size_t k = 0; k < 2; k++) {
        rest[DFM_UV_EDGES + 2 * k] = uv[k].x;
        rest[DFM_UV_EDGES + 2 * k + 1] = uv[k].y;
        tile->edges[k][0] = (float)uv[k].x;
        tile->edges[k][1] = (float)uv[k].y;
        tile->to_shares[k][0] = (float)to_shares[k][0];
        tile->to_shares[k][1] = (float)to_shares[k][1];
    }
    rest[DFM_UV_TO_EDGES] = 1 / length;
    rest[DFM_UV_TO_EDGES + 1] = -dfm_dot(first, second) / (length * area);
    rest[DFM_UV_TO_EDGES + 2] = length / area;
    rest[DFM_UV_TO_FRAME] = dfm_length(by_u);
    rest[DFM_UV_TO_FRAME + 1] = dfm_dot(by_u, by_v) / dfm_length(by_u);
    rest[DFM_UV_TO_FRAME + 2] = area / uv_area / dfm_length(by_u);
    rest[DFM_UV_AREA] = area;
    rest[DFM_UV_GUARD] = area;
    rest[DFM_UV_LEAST_AREA] = (double)triangle->least_area;
    rest[DFM_UV_REACH] = dfm_length(atlas->positions[triangle->vertices[0]]) * per_length;
    memcpy(tile->origin, atlas->nodes[triangle->nodes[0]].uv, sizeof tile->origin);
    tile->metric[0] = (float)dfm_dot(by_u, by_u);
    tile->metric[1] = (float)dfm_dot(by_u, by_v);
    tile->metric[2] = (float)dfm_dot(by_v, by_v);
}

static void join_tile(const cutter *self, uint32_t triangle, dfm_uv_tile *tile) {
    for (size_t k = 0; k < 3; k++) {
        const uint32_t across = self->atlas->triangles[triangle].across[k];
        const bool is_ours = across != DFM_NONE &&
                             self->patch_of_triangle[across] == self->patch_of_triangle[triangle];
        tile->across[k] = is_ours ? self->tile_of_triangle[across] : DFM_NONE;
        tile->is_near_rigid = tile->is_near_rigid ||
                              self->detail->touches_rigid[dfm_point_at(self->atlas, triangle, k)];
    }
    tile->is_rigid = self->detail->is_rigid[triangle];
    tile->values = self->detail->values[triangle];
}

/* Spare lanes repeat the last triangle, without weight and between still nodes. */
static bool lay_out_triangles(const cutter *self, const uint32_t *members, dfm_uv_patch *patch) {
    const uint32_t lanes = patch->lanes;
    const size_t padded = (size_t)patch->system.triangle_blocks * lanes;
    uint32_t *vertices = DFM_NEW(self->kept, uint32_t, 3 * padded);
    uint32_t *nodes = DFM_NEW(self->kept, uint32_t, 3 * padded);
    float *rests = DFM_NEW(self->kept, float, padded *DFM_UV_REST_FLOATS);
    dfm_uv_tile *tiles = DFM_NEW(self->kept, dfm_uv_tile, patch->tile_count);
    if (!vertices || !nodes || !rests || !tiles) {
        return false;
    }
    for (size_t t = 0; t < padded; t++) {
        const bool is_spare = t >= patch->triangle_count;
        const uint32_t member = members[is_spare ? patch->triangle_count - 1 : t];
        const dfm_atlas_triangle *triangle = &self->atlas->triangles[member];
        double rest[DFM_UV_REST_FLOATS];
        dfm_uv_tile tile = {0};
        describe_triangle(self->atlas, triangle, patch, rest, &tile);
        for (uint32_t k = 0; k < 3; k++) {
            const dfm_uv_place place = self->places[triangle->nodes[k]];
            tile.nodes[k] =
                is_spare || place.patch == DFM_NONE ? dfm_uv_still_node(patch) : place.node;
            nodes[dfm_lane_index(t, k, 3, lanes)] = tile.nodes[k];
            vertices[dfm_lane_index(t, k, 3, lanes)] = triangle->vertices[k];
        }
        if (t < patch->tile_count) {
            join_tile(self, member, &tile);
            tiles[t] = tile;
        } else {
            rest[DFM_UV_AREA] = 0;
        }
        for (uint32_t k = 0; k < DFM_UV_REST_FLOATS; k++) {
            rests[dfm_lane_index(t, k, DFM_UV_REST_FLOATS, lanes)] = (float)rest[k];
        }
    }
    patch->system.vertices = vertices;
    patch->system.nodes = nodes;
    patch->system.rest = rests;
    patch->tiles = tiles;
    return true;
}

static bool lay_out_rings(const cutter *self, dfm_uv_patch *patch) {
    const uint32_t lanes = patch->lanes;
    const uint32_t still = dfm_uv_still_node(patch);
    const uint32_t corner_count = 3 * patch->system.triangle_blocks * lanes;
    uint32_t *starts = DFM_NEW(self->kept, uint32_t, (size_t)patch->system.node_blocks + 1);
    if (!starts) {
        return false;
    }
    /* A block has as many vectors as its largest ring has corners. */
    memset(self->ring_sizes, 0, sizeof(uint32_t) * still);
    for (uint32_t corner = 0; corner < corner_count; corner++) {
        const uint32_t node = patch->system.nodes[corner];
        if (node != still) {
            self->ring_sizes[node]++;
            starts[node / lanes] = self->ring_sizes[node] > starts[node / lanes]
                                       ? self->ring_sizes[node]
                                       : starts[node / lanes];
        }
    }
    const size_t entry_count =
        (size_t)dfm_counts_to_starts(starts, patch->system.node_blocks + 1) * lanes;
    uint32_t *rings = DFM_NEW(self->kept, uint32_t, entry_count);
    if (!rings) {
        return false;
    }
    for (size_t k = 0; k < entry_count; k++) {
        rings[k] = corner_count;
    }
    for (uint32_t corner = 0; corner < corner_count; corner++) {
        const uint32_t node = patch->system.nodes[corner];
        if (node != still) {
            self->ring_sizes[node]--;
            rings[((size_t)starts[node / lanes] + self->ring_sizes[node]) * lanes + node % lanes] =
                corner;
        }
    }
    patch->system.ring_starts = starts;
    patch->system.rings = rings;
    return true;
}

static bool lay_out_patch(const cutter *self, uint32_t index, dfm_uv_patch *patch) {
    const uint32_t *members = self->triangles.items + self->triangles.offsets[index];
    patch->triangle_count = self->triangles.offsets[index + 1] - self->triangles.offsets[index];
    survey_triangles(self, members, patch);
    return lay_out_nodes(self, index, patch) && lay_out_triangles(self, members, patch) &&
           lay_out_rings(self, patch);
}

bool dfm_cut_patches(const dfm_atlas *atlas, const dfm_detail *detail, uint32_t lanes,
                     dfm_builder *builder, dfm_uv_patches *patches, dfm_uv_place *places) {
    dfm_pool *scratch = &builder->scratch;
    cutter self = {.atlas = atlas, .detail = detail, .kept = &builder->kept, .places = places};
    uint32_t *groups = dfm_groups_new(atlas->point_count, scratch);
    uint32_t *patch_of_point = DFM_NEW(scratch, uint32_t, atlas->point_count);
    self.patch_of_triangle = DFM_NEW(scratch, uint32_t, atlas->triangle_count);
    self.tile_of_triangle = DFM_NEW(scratch, uint32_t, atlas->drawn_count);
    self.ring_sizes = DFM_NEW(scratch, uint32_t, (size_t)atlas->node_count + lanes);
    if (!groups || !patch_of_point || !self.patch_of_triangle || !self.tile_of_triangle ||
        !self.ring_sizes) {
        return false;
    }
    const uint32_t count = group_points(&self, groups, patch_of_point);
    *patches = (dfm_uv_patches){.count = count, .at = DFM_NEW(self.kept, dfm_uv_patch, count)};
    if (!patches->at ||
        !dfm_lists_by_key(&self.points, count, patch_of_point, atlas->point_count, scratch) ||
        !dfm_lists_by_key(&self.triangles, count, self.patch_of_triangle, atlas->triangle_count,
                          scratch)) {
        return false;
    }
    for (uint32_t node = 0; node < atlas->node_count; node++) {
        places[node] = (dfm_uv_place){DFM_NONE, 0};
    }
    for (uint32_t index = 0; index < count; index++) {
        dfm_uv_patch *patch = &patches->at[index];
        *patch = (dfm_uv_patch){
            .lanes = lanes, .state_offset = patches->state_size, .work_offset = patches->work_size};
        if (!lay_out_patch(&self, index, patch)) {
            return false;
        }
        const dfm_uv_instance sizes = dfm_uv_instance_of(patch, NULL, NULL);
        patches->state_size = sizes.state_end;
        patches->work_size = sizes.work_end;
    }
    return true;
}
