#include "skin/sections.h"

#include <float.h>

enum { OFFSETS, INDICES, VALUES, TABLE_SECTIONS };

static const char *const attribute_tags[] = {"POSI", "NORM", "TANG"};
static const char *const weight_tags[] = {"WOFF", "WIDX", "WVAL"};
static const char *const bond_tags[] = {"BOFF", "BIDX", "BVAL"};

static void write_weight_section(dfm_writer *writer, int section, const dfm_rest_blocks *rest,
                                 const dfm_weight_blocks *weights) {
    uint32_t total = 0;
    dfm_begin_section(writer, weight_tags[section]);
    if (section == OFFSETS) {
        dfm_write_word(writer, total);
    }
    for (uint32_t v = 0; v < rest->vertex_count; v++) {
        dfm_lane_walk walk = dfm_walk_lane(weights, v, rest->lanes);
        while (dfm_next_influence(&walk)) {
            total++;
            if (section == INDICES) {
                dfm_write_word(writer, walk.joint);
            } else if (section == VALUES) {
                dfm_write_words(writer, &walk.weight, 1);
            }
        }
        if (section == OFFSETS) {
            dfm_write_word(writer, total);
        }
    }
}

void dfm_write_rest(dfm_writer *writer, const dfm_rest_blocks *rest) {
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        const uint32_t width = dfm_attribute_width(a);
        if (a != DFM_POSITION && !rest->attributes[a]) {
            continue;
        }
        dfm_begin_section(writer, attribute_tags[a]);
        for (uint32_t v = 0; v < rest->vertex_count; v++) {
            for (uint32_t k = 0; k < width; k++) {
                dfm_write_words(writer,
                                rest->attributes[a] + dfm_lane_index(v, k, width, rest->lanes), 1);
            }
        }
    }
}

void dfm_write_mesh(dfm_writer *writer, const dfm_rest_blocks *rest,
                    const dfm_weight_blocks *weights) {
    dfm_write_rest(writer, rest);
    for (int section = 0; section < TABLE_SECTIONS; section++) {
        write_weight_section(writer, section, rest, weights);
    }
}

void dfm_write_bonds(dfm_writer *writer, const dfm_bonds *bonds) {
    const dfm_influence_table *table = &bonds->neighbors;
    dfm_begin_section(writer, bond_tags[OFFSETS]);
    dfm_write_words(writer, table->offsets, (size_t)table->vertex_count + 1);
    dfm_begin_section(writer, bond_tags[INDICES]);
    dfm_write_words(writer, table->joints, table->offsets[table->vertex_count]);
    dfm_begin_section(writer, bond_tags[VALUES]);
    dfm_write_words(writer, table->weights, table->offsets[table->vertex_count]);
}

static deform_status check_row(const dfm_influence_table *table, uint32_t row,
                               const char *const *tags, deform_error *error) {
    const uint32_t count = dfm_influence_count(table, row);
    double sum = 0;
    for (uint32_t i = table->offsets[row]; i < table->offsets[row + 1]; i++) {
        if (table->joints[i] >= table->joint_count ||
            (i > table->offsets[row] && table->joints[i] <= table->joints[i - 1])) {
            return DFM_BAD_DATA(error, "%s[%u] is %u, but a row's indices ascend below %u",
                                tags[INDICES], i, table->joints[i], table->joint_count);
        }
        if (!(table->weights[i] >= FLT_MIN)) {
            return DFM_BAD_DATA(error, "%s[%u] is %g, but weights are positive", tags[VALUES], i,
                                (double)table->weights[i]);
        }
        sum += (double)table->weights[i];
    }
    /* A rigid block stores no weight, so a lone one has to be exact. */
    if (count > 0 && fabs(sum - 1) > (count > 1 ? (double)FLT_EPSILON : 0)) {
        return DFM_BAD_DATA(error, "row %u of %s sums to %.9g, not 1", row, tags[VALUES], sum);
    }
    return DEFORM_OK;
}

deform_status dfm_read_offsets(const dfm_record *record, const char *tag, uint32_t row_count,
                               dfm_pool *pool, uint32_t **offsets, deform_error *error) {
    DFM_TRY(dfm_read_words(record, tag, (uint64_t)row_count + 1, pool, offsets, error));
    for (uint32_t row = 0; row <= row_count; row++) {
        const uint32_t offset = (*offsets)[row];
        const uint32_t least = row == 0 ? 0 : (*offsets)[row - 1];
        const uint32_t most = row == 0 ? 0 : DEFORM_MAX_ENTRIES;
        if (offset < least || offset > most) {
            return DFM_BAD_DATA(error, "%s[%u] is %u, but offsets rise from 0 to at most %u", tag,
                                row, offset, DEFORM_MAX_ENTRIES);
        }
    }
    return DEFORM_OK;
}

/* Given the table's two counts. Weights are taken as they are: scaling again could move a bit. */
static deform_status read_table(const dfm_record *record, const char *const *tags, dfm_pool *pool,
                                dfm_influence_table *table, deform_error *error) {
    DFM_TRY(
        dfm_read_offsets(record, tags[OFFSETS], table->vertex_count, pool, &table->offsets, error));
    const uint32_t count = table->offsets[table->vertex_count];
    DFM_TRY(dfm_read_words(record, tags[INDICES], count, pool, &table->joints, error));
    DFM_TRY(dfm_read_floats(record, tags[VALUES], count, pool, &table->weights, error));
    for (uint32_t row = 0; row < table->vertex_count; row++) {
        DFM_TRY(check_row(table, row, tags, error));
    }
    return DEFORM_OK;
}

static deform_status read_attribute(dfm_loader *loader, size_t attribute, dfm_rest_blocks *rest,
                                    deform_error *error) {
    const uint32_t width = dfm_attribute_width(attribute);
    float *values = NULL;
    DFM_TRY(dfm_read_floats(&loader->record, attribute_tags[attribute],
                            (uint64_t)width * rest->vertex_count, &loader->builder.scratch, &values,
                            error));
    float *blocks = dfm_rest_blocks_add(rest, attribute, &loader->builder.kept);
    for (size_t v = 0; blocks && v < rest->vertex_count; v++) {
        float *lane = blocks + dfm_lane_index(v, 0, width, rest->lanes);
        for (size_t k = 0; k < width; k++) {
            lane[k * rest->lanes] = values[v * width + k];
        }
    }
    return blocks ? DEFORM_OK : DFM_NO_MEMORY(error);
}

deform_status dfm_load_rest(dfm_loader *loader, const dfm_kernels **kernels, dfm_rest_blocks *rest,
                            deform_error *error) {
    DFM_TRY(dfm_choose_kernels(loader->backend, kernels, error));
    *rest = (dfm_rest_blocks){loader->record.summary.vertex_count, (*kernels)->lanes, {NULL}};
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (a == DFM_POSITION || dfm_has_section(&loader->record, attribute_tags[a])) {
            DFM_TRY(read_attribute(loader, a, rest, error));
        }
    }
    return DEFORM_OK;
}

deform_status dfm_load_mesh(dfm_loader *loader, uint32_t frame_count, bool is_linear,
                            dfm_loaded_mesh *mesh, deform_error *error) {
    const dfm_record *record = &loader->record;
    DFM_TRY(dfm_load_rest(loader, &mesh->kernels, &mesh->rest, error));
    mesh->table = (dfm_influence_table){.vertex_count = record->summary.vertex_count,
                                        .joint_count = frame_count};
    DFM_TRY(read_table(record, weight_tags, &loader->builder.scratch, &mesh->table, error));
    return dfm_weight_blocks_build(&mesh->table, mesh->kernels->lanes, is_linear, &loader->builder,
                                   &mesh->weights, error);
}

deform_status dfm_load_bonds(dfm_loader *loader, uint32_t frame_count, dfm_bonds *bonds,
                             deform_error *error) {
    bonds->neighbors =
        (dfm_influence_table){.vertex_count = frame_count, .joint_count = frame_count};
    DFM_TRY(
        read_table(&loader->record, bond_tags, &loader->builder.kept, &bonds->neighbors, error));
    return dfm_bonds_plan(bonds, &loader->builder) ? DEFORM_OK : DFM_NO_MEMORY(error);
}
