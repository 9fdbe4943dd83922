/* A wrap's or a curve's sites as a record. */
#include "pipeline/modules/proxies/proxy.h"
#include "pipeline/prototype.h"

enum { SITE_WORDS = 6 };
_Static_assert(sizeof(dfm_site) == sizeof(uint32_t) * SITE_WORDS, "a site is saved as its words");

static size_t count_sites(const dfm_proxy *proxy) {
    return (size_t)proxy->source.point_count * proxy->site_count;
}

void dfm_proxy_write(dfm_writer *writer, const void *proxy) {
    const dfm_proxy *self = proxy;
    dfm_write_source(writer, &self->source, self->frame_count);
    dfm_begin_section(writer, "SITE");
    dfm_write_words(writer, self->sites, SITE_WORDS * count_sites(self));
}

static deform_status read_sites(const dfm_record *record, const dfm_proxy *proxy, dfm_pool *scratch,
                                deform_error *error) {
    uint32_t *words = NULL;
    DFM_TRY(dfm_read_words(record, "SITE", SITE_WORDS * (uint64_t)count_sites(proxy), scratch,
                           &words, error));
    memcpy(proxy->sites, words, count_sites(proxy) * sizeof *proxy->sites);
    for (uint32_t p = 0; p < proxy->source.point_count; p++) {
        float sum = 0;
        for (size_t row = 0; row < DFM_SITE_ROWS * (size_t)proxy->site_count; row++) {
            const dfm_site *site =
                proxy->sites + (size_t)p * proxy->site_count + row / DFM_SITE_ROWS;
            const size_t k = row % DFM_SITE_ROWS;
            if (site->frames[k] >= proxy->frame_count) {
                return DFM_BAD_DATA(error, "site %u is on frame %u, but there are %u", p,
                                    site->frames[k], proxy->frame_count);
            }
            sum += site->weights[k] >= 0 ? site->weights[k] : NAN;
        }
        if (!(fabsf(sum - 1) <= 1e-4f)) {
            return DFM_BAD_DATA(error, "site %u has weights that are not shares of 1", p);
        }
    }
    return DEFORM_OK;
}

static deform_status load_proxy(dfm_proxy *proxy, deform_bytes saved, dfm_builder *builder,
                                deform_error *error) {
    dfm_record record;
    DFM_TRY(dfm_open_record(saved, proxy->source.kind, DFM_SOURCE_TAGS " SITE", &record, error));
    DFM_TRY(dfm_load_source(&record, &proxy->source, proxy->frame_count, builder, error));
    return read_sites(&record, proxy, &builder->scratch, error);
}

deform_status dfm_proxy_load(dfm_proxy *proxy, const deform_module_bind_job *job,
                             deform_error *error) {
    dfm_builder builder = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    const deform_bytes saved = job->binder->saved;
    proxy->is_loaded = saved.data || saved.size > 0;
    return proxy->is_loaded ? dfm_builder_end(&builder, load_proxy(proxy, saved, &builder, error))
                            : DEFORM_OK;
}
