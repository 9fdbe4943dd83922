/* A cage's coordinates as a record, a point of the model at a time. */
#include "pipeline/modules/proxies/cage_state.h"

#include <string.h>

/* Each point has `size` words in `blocks`, which may be floats. */
static void write_coordinates(dfm_writer *writer, const dfm_cage *cage, const void *blocks,
                              uint32_t size) {
    enum { BATCH = 256, WORD = sizeof(uint32_t) };
    uint32_t batch[BATCH];
    for (size_t p = 0; p < cage->source.point_count; p++) {
        const char *lane = (const char *)blocks + WORD * dfm_cage_index(cage, p, size);
        for (size_t first = 0; first < size; first += BATCH) {
            const size_t count = size - first < BATCH ? size - first : BATCH;
            for (size_t i = 0; i < count; i++) {
                memcpy(&batch[i], lane + WORD * (first + i) * cage->kernels->lanes, WORD);
            }
            dfm_write_words(writer, batch, count);
        }
    }
}

void dfm_cage_write(dfm_writer *writer, const void *cage) {
    const dfm_cage *self = cage;
    dfm_write_source(writer, &self->source, self->point_count);
    dfm_begin_section(writer, "BOUN");
    dfm_write_words(writer, self->bound, 3 * (size_t)self->source.point_count);
    dfm_begin_section(writer, "COOR");
    write_coordinates(writer, self, self->weights, self->plane_size);
    if (self->slopes) {
        dfm_begin_section(writer, "SLOP");
        write_coordinates(writer, self, self->slopes, 3 * self->point_count);
    }
}

static deform_status read_cage_weights(const dfm_cage *cage, const dfm_record *record,
                                       dfm_pool *scratch, deform_error *error) {
    const uint32_t infinity = 0x7f800000;
    const uint32_t size = cage->plane_size;
    uint32_t *rows = NULL;
    DFM_TRY(dfm_read_words(record, "COOR", (uint64_t)size * cage->source.point_count, scratch,
                           &rows, error));
    for (size_t p = 0; p < cage->source.point_count; p++) {
        uint32_t *lane = cage->weights + dfm_cage_index(cage, p, size);
        for (size_t i = 0; i < size; i += 1 + DFM_CAGE_GROUP_PAIRS) {
            if (rows[p * size + i] >= infinity) {
                return DFM_BAD_DATA(error,
                                    "COOR: point %u has a scale that is negative or not finite",
                                    (unsigned)p);
            }
        }
        for (size_t i = 0; i < size; i++) {
            lane[i * cage->kernels->lanes] = rows[p * size + i];
        }
    }
    return DEFORM_OK;
}

static deform_status read_cage_slopes(const dfm_cage *cage, const dfm_record *record,
                                      dfm_pool *scratch, deform_error *error) {
    const uint32_t size = 3 * cage->point_count;
    float *rows = NULL;
    DFM_TRY(dfm_read_floats(record, "SLOP", (uint64_t)size * cage->source.point_count, scratch,
                            &rows, error));
    for (size_t p = 0; p < cage->source.point_count; p++) {
        float *lane = cage->slopes + dfm_cage_index(cage, p, size);
        for (size_t i = 0; i < size; i++) {
            lane[i * cage->kernels->lanes] = rows[p * size + i];
        }
    }
    return DEFORM_OK;
}

deform_status dfm_cage_read(const dfm_cage *cage, const dfm_record *record, dfm_pool *scratch,
                            deform_error *error) {
    const size_t count = 3 * (size_t)cage->source.point_count;
    float *bound = NULL;
    DFM_TRY(dfm_read_floats(record, "BOUN", count, scratch, &bound, error));
    memcpy(cage->bound, bound, count * sizeof *bound);
    DFM_TRY(read_cage_weights(cage, record, scratch, error));
    return cage->slopes ? read_cage_slopes(cage, record, scratch, error) : DEFORM_OK;
}
