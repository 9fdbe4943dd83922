#include "pipeline/modules/proxy.h"

#include "core/tasks.h"
#include "geometry/affine.h"
#include "skin/calls.h"

enum { POINTS_PER_TASK = 1024 };

deform_status dfm_proxy_begin(dfm_proxy *proxy, const deform_module_bind_job *job,
                              deform_error *error) {
    DFM_TRY(
        dfm_check_limit(proxy->frame_count, DEFORM_MAX_JOINTS, "level: the proxy's frames", error));
    DFM_TRY(dfm_choose_kernels(job->backend, &proxy->kernels, error));
    proxy->point_count = job->model.vertex_count;
    proxy->model = job->model.positions.data;
    proxy->references = DFM_BOUND(job, dfm_proxy_frame, (size_t)proxy->frame_count + DFM_MAX_LANES);
    proxy->sites = DFM_BOUND(job, dfm_site, proxy->point_count);
    proxy->places = DFM_BOUND(job, float, 3 * (size_t)proxy->point_count);
    return proxy->references && proxy->sites && proxy->places ? dfm_proxy_load(proxy, job, error)
                                                              : DFM_NO_MEMORY(error);
}

static size_t frames_size(const dfm_proxy *proxy) {
    return dfm_padded(proxy->frame_count) * sizeof(dfm_proxy_frame);
}

static size_t moving_reference_size(const dfm_proxy *proxy) {
    return proxy->reference_moves
               ? frames_size(proxy) + 3 * sizeof(float) * dfm_padded(proxy->point_count)
               : 0;
}

dfm_posed_proxy dfm_proxy_in_work(const dfm_proxy *proxy, const void *work) {
    char *bytes;
    memcpy(&bytes, &work, sizeof bytes);
    char *reference = bytes + frames_size(proxy);
    return (dfm_posed_proxy){
        proxy->reference_moves ? (void *)reference : proxy->references, (void *)bytes,
        proxy->reference_moves ? (void *)(reference + frames_size(proxy)) : proxy->places,
        reference + moving_reference_size(proxy)};
}

dfm_vec3 dfm_proxy_set_reference(dfm_proxy_frame *reference, const dfm_proxy_frame *frame) {
    dfm_affine axes = {.axes = {dfm_vec3_of(frame->columns[0]), dfm_vec3_of(frame->columns[1])}};
    const dfm_vec3 area = dfm_cross(axes.axes[0], axes.axes[1]);
    /* Outside this range the kernel cannot square the area. */
    const bool is_flat =
        !(dfm_length(area) >
              dfm_max(0.01 * dfm_length(axes.axes[0]) * dfm_length(axes.axes[1]), 1e-15) &&
          dfm_length(area) < 1e18);
    axes.axes[2] = dfm_unit_or(area, area);
    const dfm_affine inverse = dfm_affine_inverse(axes);
    *reference = (dfm_proxy_frame){0};
    for (int c = 0; !is_flat && c < 3; c++) {
        dfm_vec3_store(reference->columns[c], inverse.axes[c]);
    }
    reference->columns[0][3] = is_flat ? 1.0f : 0.0f;
    memcpy(reference->columns[3], frame->columns[3], sizeof(vec4));
    return axes.axes[2];
}

static dfm_vec3 place_of(const dfm_proxy_frame *references, const dfm_site *site) {
    dfm_vec3 place = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        place = dfm_add(place, dfm_scale(dfm_vec3_of(references[site->frames[k]].columns[3]),
                                         (double)site->weights[k]));
    }
    return place;
}

void dfm_proxy_place_sites(const dfm_proxy *proxy, const dfm_posed_proxy *posed) {
    memset(posed->references + proxy->frame_count, 0,
           frames_size(proxy) - proxy->frame_count * sizeof(dfm_proxy_frame));
    for (size_t p = 0; p < proxy->point_count; p++) {
        dfm_vec3_store(posed->places + 3 * p, place_of(posed->references, &proxy->sites[p]));
    }
}

/* A flat frame cannot tell how it turns, so it gives way to the others if there are any. */
static dfm_site usable_site(const dfm_proxy *proxy, const dfm_proxy_frame *references,
                            dfm_vec3 position) {
    const dfm_site found = proxy->find_site(proxy, position);
    dfm_site site = found;
    float sum = 0;
    for (int k = 0; k < 3; k++) {
        site.weights[k] =
            references[site.frames[k]].columns[0][3] != 0 ? 0 : site.weights[k] + 1e-30f;
        sum += site.weights[k];
    }
    for (int k = 0; sum > 0 && k < 3; k++) {
        site.weights[k] = found.weights[k] == 0 && sum > 1e-20f ? 0 : site.weights[k] / sum;
    }
    return sum > 0 ? site : found;
}

typedef struct site_search {
    const dfm_proxy *proxy;
    const float *positions;
} site_search;

static void find_sites(const void *context, deform_range range) {
    const site_search *search = context;
    for (size_t p = range.first; p < (size_t)range.first + range.count; p++) {
        search->proxy->sites[p] = usable_site(search->proxy, search->proxy->references,
                                              dfm_vec3_of(search->positions + 3 * p));
    }
}

deform_status dfm_proxy_bind(dfm_proxy *proxy, const deform_module_bind_job *job,
                             const float *frame_weights, deform_binding *binding,
                             deform_error *error) {
    dfm_pool scratch = {.allocator = job->allocator};
    float *shifted = DFM_NEW(&scratch, float, 3 * (size_t)proxy->point_count);
    float *site_weights = frame_weights ? DFM_BOUND(job, float, proxy->point_count) : NULL;
    if (!shifted || (frame_weights && !site_weights)) {
        return DFM_NO_MEMORY(error);
    }
    if (!proxy->is_loaded) {
        dfm_for_range(&job->scheduler, (deform_range){0, proxy->point_count}, POINTS_PER_TASK,
                      find_sites, &(site_search){proxy, job->positions});
    }
    dfm_proxy_place_sites(
        proxy, &(dfm_posed_proxy){.references = proxy->references, .places = proxy->places});
    for (size_t i = 0; i < 3 * (size_t)proxy->point_count; i++) {
        shifted[i] = job->positions[i] - 0.5f * proxy->places[i];
        if (site_weights) {
            site_weights[i / 3] += proxy->sites[i / 3].weights[i % 3] *
                                   frame_weights[proxy->sites[i / 3].frames[i % 3]];
        }
    }
    const deform_skin_desc desc = {
        .size = sizeof desc,
        .vertex_count = proxy->point_count,
        .joint_count = proxy->frame_count,
        .rest.positions.data = shifted,
        .influences = {.per_vertex = 3,
                       .joints = {proxy->sites, sizeof(dfm_site)},
                       .weights = {(char *)proxy->sites + offsetof(dfm_site, weights),
                                   sizeof(dfm_site)}},
        .backend = job->backend,
        .allocator = job->allocator};
    deform_skin *skin = NULL;
    DFM_TRY(deform_skin_create(&desc, &skin, error));
    proxy->call = dfm_skin_call(skin, NULL, DEFORM_NORMALS_BLENDED);
    binding->is_shared = true;
    binding->work_size = frames_size(proxy) + moving_reference_size(proxy);
    binding->sites = proxy->places;
    binding->site_weights = site_weights;
    return dfm_pool_end(&scratch, DEFORM_OK);
}

static dfm_vec3 search_and_deform(const dfm_proxy *proxy, const dfm_posed_proxy *posed,
                                  dfm_vec3 position) {
    const dfm_site site = usable_site(proxy, posed->references, position);
    const dfm_vec3 shifted = dfm_sub(position, dfm_scale(place_of(posed->references, &site), 0.5));
    dfm_vec3 sum = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        sum = dfm_add(
            sum, dfm_scale(dfm_apply(dfm_affine_at((const float *)posed->palette, site.frames[k]),
                                     shifted),
                           (double)site.weights[k]));
    }
    return sum;
}

void dfm_proxy_deform(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const dfm_proxy *proxy = state;
    const size_t count = 3 * (size_t)chunk->count;
    const dfm_posed_proxy posed = dfm_proxy_in_work(proxy, chunk->work);
    dfm_call call = proxy->call;
    call.arguments.skin.palette = (const float *)posed.palette;
    /* A record that was saved after binding again has sites for other positions than these. */
    if (chunk->is_bound_input && !proxy->reference_moves && !proxy->source.reference) {
        dfm_call_on_chunk(&call, chunk, NULL);
    } else if (proxy->searches) {
        for (size_t i = 0; i < count; i += 3) {
            const dfm_vec3 position = dfm_vec3_of(chunk->input + i);
            dfm_vec3_store(chunk->output + i, isfinite(dfm_length(position))
                                                  ? search_and_deform(proxy, &posed, position)
                                                  : position);
        }
    } else {
        const float *places = posed.places + 3 * (size_t)chunk->first;
        for (size_t i = 0; i < count; i++) {
            chunk->output[i] = chunk->input[i] - 0.5f * places[i];
        }
        dfm_call_on_chunk(&call, chunk, chunk->output);
    }
}
