/* A figure as a record: its parts, and the whole record of its binding inside. */
#include "core/saved/record.h"
#include "figure/figure.h"

enum { HAS_NORMALS = 1, HAS_TANGENTS = 2, PART_WORDS = 2 };

_Static_assert(DEFORM_SAVED_SKIN + DEFORM_FIGURE_DQS == DEFORM_SAVED_DQS &&
                   DEFORM_SAVED_SKIN + DEFORM_FIGURE_LINKS == DEFORM_SAVED_LINKS &&
                   DEFORM_SAVED_SKIN + DEFORM_FIGURE_MOS == DEFORM_SAVED_MOS,
               "the methods are in the order of their records' kinds");

static deform_status save_binding(const void *object, const deform_save_job *job,
                                  deform_error *error) {
    const deform_figure *figure = object;
#if defined(DEFORM_WITH_MOS)
    if (figure->mos) {
        return deform_mos_save(figure->mos, job, error);
    }
#endif
    if (figure->dqs) {
        return deform_dqs_save(figure->dqs, job, error);
    }
    return figure->links ? deform_links_save(figure->links, job, error)
                         : deform_skin_save(figure->skin, job, error);
}

typedef struct measured_figure {
    const deform_figure *figure;
    size_t binding_size;
} measured_figure;

static void write_figure(dfm_writer *writer, const void *object) {
    const measured_figure *measured = object;
    const deform_figure *figure = measured->figure;
    const dfm_layout *layout = &figure->layout;
    dfm_begin_section(writer, "PART");
    for (uint32_t p = 0; p < layout->part_count; p++) {
        const bool *has = layout->parts[p].has;
        dfm_write_word(writer, layout->ranges[p].count);
        dfm_write_word(writer, (has[DFM_NORMAL] ? HAS_NORMALS : 0u) |
                                   (has[DFM_TANGENT] ? HAS_TANGENTS : 0u));
    }
    dfm_begin_section(writer, "PLAC");
    for (uint32_t p = 0; p < layout->part_count; p++) {
        dfm_write_words(writer, layout->parts[p].placement.matrices[DFM_POSITION], 16);
    }
    /* Empty, for deform_saved_get_info. */
    if (figure->rest->attributes[DFM_NORMAL]) {
        dfm_begin_section(writer, "NORM");
    }
    if (figure->rest->attributes[DFM_TANGENT]) {
        dfm_begin_section(writer, "TANG");
    }
    dfm_begin_section(writer, "BIND");
    size_t size = measured->binding_size;
    DFM_ASSERT(size % 4 == 0);
    const deform_save_job job = {.size = sizeof job,
                                 .data = dfm_reserve_words(writer, size / 4),
                                 .capacity = size,
                                 .byte_count = &size};
    if (job.data) {
        save_binding(figure, &job, NULL);
    }
}

deform_status deform_figure_save(const deform_figure *figure, const deform_save_job *job,
                                 deform_error *error) {
    DFM_TRY(dfm_require(figure, "figure", error));
    if (figure->layout.is_plain) {
        return save_binding(figure, job, error);
    }
    measured_figure measured = {figure, 0};
    const deform_save_job measure = {.size = sizeof measure, .byte_count = &measured.binding_size};
    DFM_TRY(save_binding(figure, &measure, error));
    const dfm_summary summary = {DEFORM_SAVED_FIGURE, figure->layout.vertex_count,
                                 figure->joint_count, figure->layout.part_count};
    return dfm_save(job, summary, write_figure, &measured, error);
}

static deform_status load_binding(const deform_load_desc *desc, deform_saved_kind kind,
                                  deform_figure *made, deform_error *error) {
    made->method = (deform_figure_method)(kind - DEFORM_SAVED_SKIN);
    switch (kind) {
    case DEFORM_SAVED_DQS:
        return deform_dqs_load(desc, &made->dqs, error);
    case DEFORM_SAVED_LINKS:
        return deform_links_load(desc, &made->links, error);
    case DEFORM_SAVED_MOS:
        return deform_mos_load(desc, &made->mos, error);
    default:
        return deform_skin_load(desc, &made->skin, error);
    }
}

static deform_status read_parts(const dfm_record *record, const deform_saved_info *binding,
                                dfm_builder *builder, dfm_layout *layout, deform_error *error) {
    const uint32_t count = record->summary.control_count;
    const uint32_t known_flags =
        (binding->has_normals ? HAS_NORMALS : 0u) | (binding->has_tangents ? HAS_TANGENTS : 0u);
    uint32_t *words = NULL;
    float *matrices = NULL;
    DFM_TRY(dfm_read_words(record, "PART", PART_WORDS * (uint64_t)count, &builder->scratch, &words,
                           error));
    DFM_TRY(
        dfm_read_floats(record, "PLAC", 16 * (uint64_t)count, &builder->scratch, &matrices, error));
    if (!dfm_layout_begin(layout, count, &builder->kept)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < count; p++, words += PART_WORDS, matrices += 16) {
        dfm_figure_part *part = &layout->parts[p];
        if (!dfm_layout_append(layout, p, words[0]) || (words[1] & ~known_flags) ||
            !dfm_placement_of(matrices, &part->placement)) {
            return DFM_BAD_DATA(
                error, "part %u has too many vertices, unknown attributes or a flat placement", p);
        }
        part->has[DFM_POSITION] = true;
        part->has[DFM_NORMAL] = (words[1] & HAS_NORMALS) != 0;
        part->has[DFM_TANGENT] = (words[1] & HAS_TANGENTS) != 0;
    }
    return DEFORM_OK;
}

/* Leaves in `saved` and `info` the record of the binding. */
static deform_status open_figure(deform_bytes *saved, deform_saved_info *info, dfm_builder *builder,
                                 dfm_layout *layout, deform_error *error) {
    dfm_record record;
    DFM_TRY(
        dfm_open_record(*saved, DEFORM_SAVED_FIGURE, "PART PLAC NORM TANG BIND", &record, error));
    *saved = dfm_section_bytes(&record, "BIND");
    DFM_TRY(deform_saved_get_info(*saved, info, error));
    DFM_TRY(read_parts(&record, info, builder, layout, error));
    if (info->kind > DEFORM_SAVED_MOS || info->byte_count != saved->size ||
        info->joint_count != record.summary.joint_count ||
        info->vertex_count != layout->padded_count ||
        layout->vertex_count != record.summary.vertex_count) {
        return DFM_BAD_DATA(error, "the header, the parts and the binding in BIND disagree");
    }
    return DEFORM_OK;
}

static deform_status lay_out_plain(const deform_saved_info *info, dfm_pool *pool,
                                   dfm_layout *layout, deform_error *error) {
    if (!dfm_layout_begin(layout, 1, pool)) {
        return DFM_NO_MEMORY(error);
    }
    layout->is_plain = true;
    layout->parts[0] = (dfm_figure_part){.has = {true, info->has_normals, info->has_tangents}};
    dfm_placement_of(NULL, &layout->parts[0].placement);
    dfm_layout_append(layout, 0, info->vertex_count);
    return DEFORM_OK;
}

static deform_status load(deform_load_desc desc, dfm_builder *builder, deform_figure *made,
                          deform_error *error) {
    deform_saved_info info = {.size = sizeof info};
    DFM_TRY(deform_saved_get_info(desc.saved, &info, error));
    DFM_TRY(info.kind <= DEFORM_SAVED_MOS
                ? lay_out_plain(&info, &builder->kept, &made->layout, error)
                : open_figure(&desc.saved, &info, builder, &made->layout, error));
    desc.size = sizeof desc;
    made->joint_count = info.joint_count;
    return load_binding(&desc, info.kind, made, error);
}

deform_status deform_figure_load(const deform_load_desc *desc, deform_figure **figure,
                                 deform_error *error) {
    deform_load_desc own;
    dfm_builder builder;
    deform_figure made = {0};
    DFM_TRY(dfm_require(figure, "figure", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    const deform_status status = load(own, &builder, &made, error);
    return dfm_builder_end(&builder,
                           dfm_figure_end(&made, status, own.backend, &builder, figure, error));
}
