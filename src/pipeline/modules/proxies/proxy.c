#include "pipeline/modules/proxies/proxy.h"

#include "core/tasks.h"

enum { POINTS_PER_TASK = 1024 };

bool dfm_frame_is_flat(dfm_vec3 u, dfm_vec3 v) {
    const double area = dfm_length(dfm_cross(u, v));
    /* Outside this range the kernel cannot square the area. */
    return !(area > dfm_max(0.01 * dfm_length(u) * dfm_length(v), 1e-15) && area < 1e18);
}

deform_status dfm_proxy_begin(dfm_proxy *proxy, const deform_module_bind_job *job,
                              deform_error *error) {
    DFM_TRY(
        dfm_check_limit(proxy->frame_count, DEFORM_MAX_JOINTS, "level: the proxy's frames", error));
    DFM_TRY(dfm_choose_kernels(job->backend, &proxy->kernels, error));
    proxy->source.point_count = job->model.vertex_count;
    proxy->source.model = job->model.positions.data;
    proxy->source.write = dfm_proxy_write;
    proxy->sites = deform_binder_allocate(job->binder, job->model.vertex_count,
                                          proxy->site_count * sizeof *proxy->sites);
    return proxy->sites ? dfm_proxy_load(proxy, job, error) : DFM_NO_MEMORY(error);
}

/* A flat frame cannot tell how it turns, so it gives way to the others if there are any. */
static dfm_site usable_site(const bool *is_flat, dfm_site found, float share) {
    dfm_site site = found;
    float sum = 0;
    for (int k = 0; k < DFM_SITE_ROWS; k++) {
        site.weights[k] = is_flat[site.frames[k]] ? 0 : site.weights[k] + 1e-30f;
        sum += site.weights[k];
    }
    for (int k = 0; sum > 0 && k < DFM_SITE_ROWS; k++) {
        site.weights[k] = found.weights[k] == 0 && sum > 1e-20f ? 0 : site.weights[k] / sum * share;
    }
    return sum > 0 ? site : found;
}

typedef struct site_hunt {
    const dfm_proxy *proxy;
    const dfm_proxy_survey *survey;
    const float *positions;
} site_hunt;

static void hunt_sites(const void *context, deform_range range) {
    const site_hunt *hunt = context;
    const size_t count = hunt->proxy->site_count;
    for (size_t p = range.first; p < (size_t)range.first + range.count; p++) {
        dfm_site *sites = hunt->proxy->sites + count * p;
        hunt->survey->find_sites(hunt->survey->context, dfm_vec3_of(hunt->positions + 3 * p),
                                 sites);
        for (size_t s = 0; s < count; s++) {
            const float *weights = sites[s].weights;
            sites[s] = usable_site(hunt->survey->is_flat, sites[s],
                                   count > 1 ? weights[0] + weights[1] + weights[2] : 1);
        }
    }
}

deform_status dfm_proxy_find_sites(const dfm_proxy *proxy, const dfm_proxy_survey *survey,
                                   const deform_module_bind_job *job, deform_binding *binding,
                                   deform_error *error) {
    const uint32_t count = proxy->source.point_count;
    float *places = DFM_BOUND(job, float, 3 * (size_t)count);
    float *site_weights = survey->weights ? DFM_BOUND(job, float, count) : NULL;
    if (!places || (survey->weights && !site_weights)) {
        return DFM_NO_MEMORY(error);
    }
    if (!proxy->is_loaded) {
        dfm_for_range(&job->scheduler, (deform_range){0, count}, POINTS_PER_TASK, hunt_sites,
                      &(site_hunt){proxy, survey, job->positions});
    }
    for (size_t p = 0; p < count; p++) {
        dfm_vec3 place = {0, 0, 0};
        for (size_t row = 0; row < DFM_SITE_ROWS * (size_t)proxy->site_count; row++) {
            const dfm_site *site = proxy->sites + p * proxy->site_count + row / DFM_SITE_ROWS;
            const uint32_t frame = site->frames[row % DFM_SITE_ROWS];
            const float weight = site->weights[row % DFM_SITE_ROWS];
            place = dfm_add(place, dfm_scale(survey->origins[frame], (double)weight));
            if (site_weights) {
                site_weights[p] += weight * survey->weights[frame];
            }
        }
        dfm_vec3_store(places + 3 * p, place);
    }
    binding->sites = places;
    binding->site_weights = site_weights;
    return DEFORM_OK;
}

/* A curve's sites lie between two frames, and leave the third row empty. */
static uint32_t rows_in_use(const dfm_proxy *proxy) {
    for (size_t p = 0; p < proxy->source.point_count; p++) {
        if (proxy->site_count > 1 || proxy->sites[p].weights[DFM_SITE_ROWS - 1] != 0) {
            return DFM_SITE_ROWS * proxy->site_count;
        }
    }
    return DFM_SITE_ROWS - 1;
}

deform_status dfm_proxy_lay_out(dfm_proxy *proxy, const uint32_t *slots, uint32_t slot_count,
                                const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    const size_t count = proxy->source.point_count;
    const uint32_t rows = rows_in_use(proxy);
    const dfm_site_blocks blocks = {
        rows, deform_binder_allocate(job->binder, dfm_padded(count), rows * sizeof(uint32_t)),
        deform_binder_allocate(job->binder, dfm_padded(count), rows * sizeof(float))};
    if (!blocks.offsets || !blocks.weights) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t p = 0; p < count; p++) {
        for (uint32_t row = 0; row < rows; row++) {
            const dfm_site *site = proxy->sites + p * proxy->site_count + row / DFM_SITE_ROWS;
            const uint32_t frame = site->frames[row % DFM_SITE_ROWS];
            const size_t at = dfm_lane_index(p, row, rows, proxy->kernels->lanes);
            DFM_ASSERT((slots ? slots[frame] : frame) < slot_count);
            blocks.offsets[at] = DFM_PROXY_MOTION_FLOATS * (slots ? slots[frame] : frame);
            blocks.weights[at] = site->weights[row % DFM_SITE_ROWS];
        }
    }
    proxy->blocks = blocks;
    proxy->slot_count = slot_count;
    binding->is_shared = true;
    binding->work_size = dfm_motions_size(proxy);
    return DEFORM_OK;
}

static void hang_from_bound_sites(const dfm_proxy *proxy, const deform_chunk *chunk,
                                  float *const slopes[4]) {
    DFM_ASSERT(chunk->first % proxy->kernels->lanes == 0);
    const size_t start = (size_t)proxy->blocks.row_count * chunk->first;
    const dfm_site_blocks sites = {proxy->blocks.row_count, proxy->blocks.offsets + start,
                                   proxy->blocks.weights + start};
    proxy->kernels->proxy->hang(chunk->work, sites, chunk->input, chunk->output, slopes,
                                chunk->count);
}

static void search_and_hang(const dfm_proxy *proxy, const float *motions, const float *input,
                            float *output, size_t count) {
    uint32_t offsets[DFM_SITE_ROWS * DFM_CHUNK];
    float weights[DFM_SITE_ROWS * DFM_CHUNK];
    const dfm_site_blocks sites = {DFM_SITE_ROWS, offsets, weights};
    for (size_t first = 0; first < count; first += DFM_CHUNK) {
        const size_t size = count - first < DFM_CHUNK ? count - first : DFM_CHUNK;
        proxy->kernels->proxy->search(&proxy->search, motions, input + 3 * first, size, sites);
        proxy->kernels->proxy->hang(motions, sites, input + 3 * first, output + 3 * first, NULL,
                                    size);
    }
}

/* A record that was saved after binding again has sites for other positions than the bound input.
 */
static bool must_search(const dfm_proxy *proxy, const deform_chunk *chunk) {
    return proxy->searches &&
           (!chunk->is_bound_input || proxy->reference_moves || proxy->source.reference);
}

void dfm_proxy_deform(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    if (must_search(state, chunk)) {
        search_and_hang(state, chunk->work, chunk->input, chunk->output, chunk->count);
    } else {
        hang_from_bound_sites(state, chunk, NULL);
    }
}

void dfm_proxy_derive(const void *state, const float *pose, const deform_chunk *chunk,
                      const deform_slopes *slopes) {
    (void)pose;
    DFM_ASSERT(chunk->count <= DFM_CHUNK);
    const dfm_proxy *proxy = state;
    hang_from_bound_sites(
        proxy, chunk,
        (float *const[]){slopes->axes[0], slopes->axes[1], slopes->axes[2], slopes->sites});
    if (must_search(proxy, chunk)) {
        search_and_hang(proxy, chunk->work, chunk->input, chunk->output, chunk->count);
    }
    /* A site that is searched for slides as its point moves, which only differences can tell. */
    for (size_t axis = 0; proxy->searches && axis < 3; axis++) {
        float shifted[3 * DFM_CHUNK];
        float behind[3 * DFM_CHUNK] = {0};
        dfm_shift_points(shifted, chunk->input, chunk->count, axis, slopes->step);
        search_and_hang(proxy, chunk->work, shifted, slopes->axes[axis], chunk->count);
        dfm_shift_points(shifted, chunk->input, chunk->count, axis, -slopes->step);
        search_and_hang(proxy, chunk->work, shifted, behind, chunk->count);
        dfm_divide_change(slopes->axes[axis], behind, chunk->count, 2 * slopes->step);
    }
}
