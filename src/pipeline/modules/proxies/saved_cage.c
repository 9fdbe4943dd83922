/* A cage's coordinates as a record, a point of the model at a time. */
#include "pipeline/modules/proxies/cage_state.h"

static void write_coordinates(dfm_writer *writer, const dfm_cage *cage, const float *blocks,
                              uint32_t width) {
    enum { BATCH = 256 };
    const uint32_t row_size = width * cage->point_count;
    float batch[BATCH];
    for (size_t p = 0; p < cage->source.point_count; p++) {
        const float *lane = blocks + dfm_cage_index(cage, p, 0, width);
        for (size_t first = 0; first < row_size; first += BATCH) {
            const size_t count = row_size - first < BATCH ? row_size - first : BATCH;
            for (size_t i = 0; i < count; i++) {
                batch[i] = lane[(first + i) * cage->kernels->lanes];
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
    write_coordinates(writer, self, self->weights, 1);
    if (self->slopes) {
        dfm_begin_section(writer, "SLOP");
        write_coordinates(writer, self, self->slopes, 3);
    }
}

static deform_status read_coordinates(const dfm_cage *cage, const dfm_record *record,
                                      const char *tag, float *blocks, uint32_t width,
                                      dfm_pool *scratch, deform_error *error) {
    const size_t row_size = (size_t)width * cage->point_count;
    float *rows = NULL;
    DFM_TRY(dfm_read_floats(record, tag, (uint64_t)row_size * cage->source.point_count, scratch,
                            &rows, error));
    for (size_t p = 0; p < cage->source.point_count; p++) {
        float *lane = blocks + dfm_cage_index(cage, p, 0, width);
        for (size_t i = 0; i < row_size; i++) {
            lane[i * cage->kernels->lanes] = rows[p * row_size + i];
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
    DFM_TRY(read_coordinates(cage, record, "COOR", cage->weights, 1, scratch, error));
    return cage->slopes ? read_coordinates(cage, record, "SLOP", cage->slopes, 3, scratch, error)
                        : DEFORM_OK;
}
