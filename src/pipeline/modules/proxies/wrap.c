/* A proxy whose frames lie on the limit surface of a cage. */
#include "core/tasks.h"
#include "pipeline/modules/proxies/live_cage.h"
#include "pipeline/modules/proxies/wrap_sites.h"

#include <deform/proxies.h>

enum { FRAMES_PER_TASK = 16 * DFM_FRAME_BATCH, ENOUGH_FACES = 8000, MOST_DEFAULT_LEVELS = 4 };

typedef struct wrap {
    dfm_proxy proxy;
    deform_wrap_settings settings;
    dfm_live_cage cage;
    dfm_stencil_blocks stencils; /* By slot. */
    float *references;           /* The slots' frames, unless the reference moves. */
} wrap;

typedef struct wrap_pose {
    const wrap *self;
    const float *live, *reference;
    float *motions;
} wrap_pose;

static void find_wrap_motions(const void *context, deform_range range) {
    const wrap_pose *pose = context;
    const wrap *self = pose->self;
    const dfm_proxy_kernels *kernels = self->proxy.kernels->proxy;
    const uint32_t lanes = self->proxy.kernels->lanes;
    const uint32_t end = range.first + range.count;
    float live[DFM_PROXY_FRAME_FLOATS * DFM_FRAME_BATCH];
    float moved[DFM_PROXY_FRAME_FLOATS * DFM_FRAME_BATCH];
    for (uint32_t first = range.first; first < end; first += DFM_FRAME_BATCH) {
        const uint32_t count = end - first < DFM_FRAME_BATCH ? end - first : DFM_FRAME_BATCH;
        DFM_ASSERT(first % lanes == 0);
        const size_t blocks = dfm_block_count(count, lanes);
        kernels->surface(&self->stencils, pose->live, first / lanes, blocks, live);
        if (!self->references) {
            kernels->surface(&self->stencils, pose->reference, first / lanes, blocks, moved);
        }
        kernels->motions(
            self->references ? self->references + DFM_PROXY_FRAME_FLOATS * (size_t)first : moved,
            live, self->settings.scales_offsets, count,
            pose->motions + DFM_PROXY_MOTION_FLOATS * (size_t)first);
    }
}

static deform_status prepare_wrap(void *state, const deform_module_prepare_job *job,
                                  deform_error *error) {
    const wrap *self = state;
    wrap_pose pose = {.self = self, .motions = job->work};
    if (self->settings.has_reference) {
        pose.reference = job->pose + self->proxy.source.reference_count;
    }
    DFM_TRY(dfm_live_cage_pose(&self->cage, job, (char *)job->work + dfm_motions_size(&self->proxy),
                               &pose.live, error));
    dfm_for_range(&job->scheduler, (deform_range){0, self->proxy.slot_count}, FRAMES_PER_TASK,
                  find_wrap_motions, &pose);
    return DEFORM_OK;
}

/* Which frames a pose must find, in the order of their slots. */
typedef struct frame_slots {
    uint32_t count;
    uint32_t *of_frame;
    uint32_t *frames;
} frame_slots;

/* In the order of the faces, the frames of a block have most of the cage's vertices in common. */
static bool choose_slots(const dfm_proxy *proxy, const dfm_level *level, dfm_pool *pool,
                         frame_slots *slots) {
    bool *is_waiting = DFM_NEW(pool, bool, level->point_count);
    *slots = (frame_slots){0, DFM_NEW(pool, uint32_t, level->point_count),
                           DFM_NEW(pool, uint32_t, level->point_count)};
    if (!is_waiting || !slots->of_frame || !slots->frames) {
        return false;
    }
    for (size_t s = 0; s < (size_t)proxy->source.point_count * proxy->site_count; s++) {
        for (size_t k = 0; k < DFM_SITE_ROWS; k++) {
            is_waiting[proxy->sites[s].frames[k]] = true;
        }
    }
    const size_t corner_count = level->face_offsets[level->face_count];
    for (size_t c = 0; proxy->searches && c < corner_count; c++) {
        is_waiting[level->corners[c]] = true;
    }
    /* A record may name a frame that no face has. */
    for (size_t c = 0; c < corner_count + level->point_count; c++) {
        const uint32_t frame = c < corner_count ? level->corners[c] : (uint32_t)(c - corner_count);
        if (is_waiting[frame]) {
            is_waiting[frame] = false;
            slots->of_frame[frame] = slots->count;
            slots->frames[slots->count++] = frame;
        }
    }
    return true;
}

/* Gives each block a row for each vertex that one of its frames uses, and returns how many there
 * are. Once there is room, it fills them. `rows` has a zero for each vertex. */
static uint32_t fill_stencil_blocks(const dfm_stencil_blocks *blocks,
                                    const dfm_limit_stencils *stencils, const frame_slots *slots,
                                    uint32_t lanes, uint32_t *rows) {
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < slots->count; slot++) {
        const uint32_t *range = stencils->offsets + slots->frames[slot];
        blocks->bases[slot] = stencils->vertices[range[0]];
        for (size_t i = (size_t)range[0] + 1; i < range[1]; i++) {
            uint32_t *after_row = &rows[stencils->vertices[i]];
            if (*after_row <= blocks->starts[slot / lanes]) {
                count++; /* The vertex has no row in this block yet. */
                *after_row = count;
            }
            if (blocks->weights) {
                float *weights =
                    blocks->weights + 3 * (size_t)lanes * (*after_row - 1) + slot % lanes;
                blocks->vertices[*after_row - 1] = stencils->vertices[i];
                weights[0] = stencils->weights[3 * i + 1];
                weights[lanes] = stencils->weights[3 * i + 2];
                weights[2 * (size_t)lanes] = stencils->weights[3 * i];
            }
        }
        blocks->starts[slot / lanes + 1] = count;
    }
    return count;
}

static bool lay_out_frames(wrap *self, const dfm_limit_stencils *stencils, const frame_slots *slots,
                           dfm_builder *builder) {
    const dfm_kernels *kernels = self->proxy.kernels;
    const size_t block_count = dfm_block_count(slots->count, kernels->lanes);
    const size_t vertex_count = self->proxy.source.control_count;
    dfm_stencil_blocks *blocks = &self->stencils;
    uint32_t *rows = DFM_NEW(&builder->scratch, uint32_t, 2 * vertex_count);
    blocks->starts = DFM_NEW(&builder->kept, uint32_t, block_count + 1);
    blocks->bases = DFM_NEW(&builder->kept, uint32_t, dfm_padded(slots->count));
    if (!rows || !blocks->starts || !blocks->bases) {
        return false;
    }
    const uint32_t row_count = fill_stencil_blocks(blocks, stencils, slots, kernels->lanes, rows);
    blocks->vertices = DFM_NEW(&builder->kept, uint32_t, row_count);
    blocks->weights = dfm_pool_array(&builder->kept, row_count, 3 * sizeof(float) * kernels->lanes);
    if (!blocks->vertices || !blocks->weights) {
        return false;
    }
    fill_stencil_blocks(blocks, stencils, slots, kernels->lanes, rows + vertex_count);
    DFM_ASSERT(blocks->starts[block_count] == row_count);
    if (self->settings.has_reference) {
        return true;
    }
    self->references =
        DFM_NEW(&builder->kept, float, DFM_PROXY_FRAME_FLOATS *dfm_padded(slots->count));
    if (self->references) {
        kernels->proxy->surface(blocks, dfm_reference_cage(&self->proxy.source), 0, block_count,
                                self->references);
    }
    return self->references != NULL;
}

static deform_status blend_sites(const wrap *self, dfm_wrap_surface *surface, dfm_pool *scratch,
                                 deform_error *error) {
    dfm_polygons polygons;
    dfm_level cage;
    DFM_TRY(dfm_read_polygons(&self->cage.part.mesh, "cage", scratch, &polygons, error));
    DFM_TRY(dfm_level_of_cage(&polygons, self->settings.scheme, scratch, &cage, error));
    return dfm_wrap_surface_blend(surface, &cage, self->settings.scheme, self->proxy.source.level,
                                  self->proxy.site_count, scratch)
               ? DEFORM_OK
               : DFM_NO_MEMORY(error);
}

static deform_status survey_surface(const wrap *self, const dfm_level *level,
                                    const dfm_limit_stencils *stencils, dfm_pool *scratch,
                                    dfm_wrap_surface *surface, deform_error *error) {
    const dfm_proxy *proxy = &self->proxy;
    const float *site_weights = self->settings.site_weights;
    float *weights = DFM_NEW(scratch, float, level->point_count);
    if (!weights ||
        !dfm_wrap_surface_place(surface, stencils, dfm_reference_cage(&proxy->source), scratch) ||
        ((proxy->searches || !proxy->is_loaded) &&
         !dfm_wrap_surface_plant(surface, level, self->settings.scheme, scratch))) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t p = 0; site_weights && p < level->point_count; p++) {
        for (size_t i = stencils->offsets[p]; i < stencils->offsets[p + 1]; i++) {
            weights[p] += stencils->weights[3 * i] * site_weights[stencils->vertices[i]];
        }
    }
    surface->survey.weights = site_weights ? weights : NULL;
    return proxy->site_count > 1 && !proxy->is_loaded ? blend_sites(self, surface, scratch, error)
                                                      : DEFORM_OK;
}

static deform_status bind_to_level(wrap *self, const dfm_level *level,
                                   const deform_module_bind_job *job, dfm_builder *builder,
                                   deform_binding *binding, deform_error *error) {
    dfm_proxy *proxy = &self->proxy;
    dfm_builder limits = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    dfm_limit_stencils stencils;
    dfm_wrap_surface surface;
    frame_slots slots;
    /* Find the limit surface, hang each point on it, and keep the frames that are used. */
    if (!dfm_limit_stencils_build(level, self->settings.scheme, &limits, &stencils)) {
        return DFM_NO_MEMORY(error);
    }
    dfm_pool_release(&limits.scratch);
    DFM_TRY(survey_surface(self, level, &stencils, &builder->scratch, &surface, error));
    DFM_TRY(dfm_proxy_find_sites(proxy, &surface.survey, job, binding, error));
    if (!choose_slots(proxy, level, &builder->scratch, &slots) ||
        !lay_out_frames(self, &stencils, &slots, builder) ||
        (proxy->searches && !dfm_wrap_surface_keep(&surface, slots.of_frame, slots.count,
                                                   &proxy->search, &builder->kept))) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_proxy_lay_out(proxy, slots.of_frame, slots.count, job, binding, error));
    dfm_live_cage_add_work(&self->cage, binding);
    return dfm_pool_end(&limits.kept, DEFORM_OK);
}

static uint32_t level_for(const wrap *self) {
    uint32_t level = 1;
    while (level < MOST_DEFAULT_LEVELS &&
           (uint64_t)self->cage.part.mesh.face_count << 2 * level < ENOUGH_FACES) {
        level++;
    }
    return self->settings.level ? self->settings.level : level;
}

static deform_status read_wrap_settings(wrap *self, const void *given, deform_error *error) {
    const deform_wrap_settings *settings = &self->settings;
    DFM_TRY(dfm_read_struct(&self->settings, sizeof *settings, given, "settings", error));
    DFM_TRY(dfm_check_reserved_bytes(settings->reserved, sizeof settings->reserved, error));
    DFM_TRY(dfm_check_count(settings->site_count, 0, DEFORM_MAX_WRAP_SITES, "site_count", error));
    if (settings->site_count > 1 && settings->searches_each_frame) {
        return DFM_INVALID(error, "site_count: several sites cannot be searched for on each frame");
    }
    self->cage.has_reference = settings->has_reference;
    return dfm_read_struct(&self->cage.part, sizeof self->cage.part, settings->cage, "cage", error);
}

static deform_status bind_wrap(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    wrap *self = DFM_BOUND(job, wrap, 1);
    binding->state = self;
    dfm_builder builder = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    dfm_level level;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    const deform_wrap_settings *settings = &self->settings;
    const deform_mesh *cage = &self->cage.part.mesh;
    dfm_proxy *proxy = &self->proxy;
    DFM_TRY(read_wrap_settings(self, job->settings, error));
    DFM_TRY(
        dfm_subdivide(cage, settings->scheme, level_for(self), &builder.scratch, &level, error));
    DFM_TRY(dfm_check_shares((deform_view){settings->site_weights, 0}, cage->vertex_count,
                             "site_weights", error));
    const bool blends = settings->site_count > 1;
    *proxy = (dfm_proxy){
        .source = {.kind = DEFORM_SAVED_WRAP,
                   .scheme = (uint32_t)settings->scheme,
                   .level = level_for(self),
                   .face_hash = dfm_hash_faces(&level),
                   .options = {blends ? settings->site_count : 0, settings->scales_offsets},
                   .option_names = {"site_count", "scales_offsets"}},
        .frame_count = level.point_count,
        .site_count = blends ? settings->site_count : 1,
        .reference_moves = settings->has_reference,
        .searches = settings->searches_each_frame};
    DFM_TRY(dfm_live_cage_begin(&self->cage, settings->driver, job, &proxy->source, error));
    DFM_TRY(dfm_proxy_begin(proxy, job, error));
    DFM_TRY(dfm_live_cage_rest(&self->cage, &proxy->source, proxy->is_loaded, job, binding, error));
    return dfm_builder_end(&builder, bind_to_level(self, &level, job, &builder, binding, error));
}

deform_module deform_wrap_module(const deform_wrap_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_wrap,
                                            .prepare = prepare_wrap,
                                            .deform = dfm_proxy_deform,
                                            .derive = dfm_proxy_derive};
    return (deform_module){&type, settings};
}
