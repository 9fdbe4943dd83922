/* Binding an assembly by one of the methods. */
#include "core/status.h"
#include "figure/weighing.h"
#include "skin/frames/links.h"

static deform_vertex_views rest_of(const dfm_assembly *assembly) {
    return (deform_vertex_views){{assembly->attributes[DFM_POSITION], 0},
                                 {assembly->attributes[DFM_NORMAL], 0},
                                 {assembly->attributes[DFM_TANGENT], 0}};
}

static deform_status bind_weighted(dfm_assembly *assembly, dfm_weighing *weighing,
                                   deform_figure *made, deform_error *error) {
    const deform_figure_desc *desc = &assembly->desc;
    dfm_influence_table table;
    DFM_TRY(dfm_weigh(weighing, assembly, &table, error));
    /* Links add influences of their own, so they are limited afterwards. */
    if (desc->method != DEFORM_FIGURE_LINKS &&
        !dfm_taper_table(&table, desc->max_influences, &assembly->builder.scratch)) {
        return DFM_NO_MEMORY(error);
    }
    const deform_skin_desc skin = {.size = sizeof skin,
                                   .vertex_count = assembly->layout.padded_count,
                                   .joint_count = desc->joint_count,
                                   .rest = rest_of(assembly),
                                   .influences = dfm_influences_of(&table),
                                   .backend = desc->backend,
                                   .allocator = desc->allocator};
    if (desc->method == DEFORM_FIGURE_DQS) {
        const deform_dqs_desc dqs = {sizeof dqs, &skin, {assembly->linear_shares, 0}};
        return deform_dqs_create(&dqs, &made->dqs, error);
    }
    if (desc->method == DEFORM_FIGURE_LINKS) {
        const deform_links_desc links = {.size = sizeof links,
                                         .skin = &skin,
                                         .link_count = desc->link_count,
                                         .parents = desc->parents,
                                         .world = desc->world};
        return dfm_links_create(&links, desc->max_influences, &made->links, error);
    }
    return deform_skin_create(&skin, &made->skin, error);
}

static deform_status bind_mos(const dfm_assembly *assembly, const dfm_weighing *weighing,
                              deform_figure *made, deform_error *error) {
#if defined(DEFORM_WITH_MOS)
    const deform_mos_from_skeleton_desc mos = {.size = sizeof mos,
                                               .weights = &weighing->desc,
                                               .rest = rest_of(assembly),
                                               .spacing = assembly->desc.spacing,
                                               .form = assembly->desc.form,
                                               .backend = assembly->desc.backend,
                                               .max_influences = assembly->desc.max_influences,
                                               .strategy = assembly->desc.strategy};
    return deform_mos_from_skeleton(&mos, &made->mos, error);
#else
    (void)assembly;
    (void)weighing;
    (void)made;
    return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                    "method: this build has no MOS: DEFORM_WITH_MOS is off");
#endif
}

static deform_status bind_parts(dfm_assembly *assembly, dfm_weighing *weighing, deform_figure *made,
                                deform_error *error) {
    DFM_TRY(DFM_CHECK_CHOICE(deform_figure_method, assembly->desc.method, DEFORM_FIGURE_MOS,
                             "method", error));
    DFM_TRY(dfm_check_reserved(assembly->desc.reserved, error));
    DFM_TRY(dfm_assemble(assembly, true, error));
    DFM_TRY(dfm_weighing_begin(weighing, assembly, error));
    made->layout = assembly->layout;
    made->joint_count = assembly->desc.joint_count;
    made->method = assembly->desc.method;
    return made->method == DEFORM_FIGURE_MOS ? bind_mos(assembly, weighing, made, error)
                                             : bind_weighted(assembly, weighing, made, error);
}

deform_status deform_figure_create(const deform_figure_desc *desc, deform_figure **figure,
                                   deform_error *error) {
    dfm_assembly assembly;
    dfm_weighing weighing = {0};
    deform_figure made = {0};
    DFM_TRY(dfm_require(figure, "figure", error));
    DFM_TRY(dfm_assembly_begin(desc, &assembly, error));
    deform_status status = bind_parts(&assembly, &weighing, &made, error);
    status = dfm_figure_end(&made, status, assembly.desc.backend, &assembly.builder, figure, error);
    return dfm_builder_end(&assembly.builder, dfm_weighing_end(&weighing, &assembly, status));
}
