/* A MOS binding as a record. It holds the offsets, and its centres follow from the weights. */
#include "mos/mos.h"
#include "skin/frames/motions.h"
#include "skin/sections.h"

enum { CONTROL_WORDS = 11 };
_Static_assert(sizeof(deform_mos_control) == sizeof(uint32_t) * CONTROL_WORDS,
               "a control is saved as the words that it is made of");

enum { MUSCLE_WORDS = 6 };
_Static_assert(sizeof(dfm_muscle) == sizeof(uint32_t) * MUSCLE_WORDS, "and so is a muscle");

static void write_mos(dfm_writer *writer, const void *object) {
    const deform_mos *mos = object;
    dfm_write_motion_marker(writer, mos->is_legacy);
    dfm_begin_section(writer, "FORM");
    dfm_write_word(writer, (uint32_t)mos->form);
    dfm_begin_section(writer, "CTRL");
    dfm_write_words(writer, mos->controls, (size_t)CONTROL_WORDS * mos->control_count);
    if (mos->extras.levers) {
        dfm_begin_section(writer, "LEVR");
        dfm_write_words(writer, mos->extras.levers, 3 * (size_t)mos->control_count);
    }
    if (mos->extras.muscle_count > 0) {
        dfm_begin_section(writer, "musc");
        dfm_write_words(writer, mos->extras.muscles,
                        (size_t)MUSCLE_WORDS * mos->extras.muscle_count);
    }
    dfm_write_bonds(writer, &mos->bonds);
    dfm_write_mesh(writer, &mos->rest, &mos->weights);
}

deform_status deform_mos_save(const deform_mos *mos, const deform_save_job *job,
                              deform_error *error) {
    DFM_TRY(dfm_require(mos, "mos", error));
    const dfm_summary summary = {DEFORM_SAVED_MOS, mos->rest.vertex_count, mos->joint_count,
                                 mos->control_count};
    return dfm_save(job, summary, write_mos, mos, error);
}

static deform_status load_controls(dfm_loader *loader, deform_mos *mos, deform_error *error) {
    uint32_t *form = NULL;
    uint32_t *words = NULL;
    DFM_TRY(dfm_read_words(&loader->record, "FORM", 1, &loader->builder.scratch, &form, error));
    if (*form > DEFORM_MOS_LITERAL) {
        return DFM_BAD_DATA(error, "FORM is %u, which is not a deform_mos_form", *form);
    }
    mos->form = (deform_mos_form)*form;
    DFM_TRY(dfm_read_words(&loader->record, "CTRL", (uint64_t)CONTROL_WORDS * mos->control_count,
                           &loader->builder.scratch, &words, error));
    mos->controls =
        dfm_pool_copy(&loader->builder.kept, words, mos->control_count, sizeof *mos->controls);
    if (!mos->controls) {
        return DFM_NO_MEMORY(error);
    }
    deform_error cause;
    if (dfm_mos_check_controls(mos->controls, mos->control_count, mos->joint_count, &cause) !=
        DEFORM_OK) {
        return DFM_BAD_DATA(error, "%.200s", cause.message);
    }
    return DEFORM_OK;
}

static bool is_carried(const deform_mos *mos, uint64_t control) {
    return control < mos->control_count && mos->controls[control].joint >= 0;
}

static deform_status load_extras(dfm_loader *loader, deform_mos *mos, deform_error *error) {
    dfm_mos_extras *extras = &mos->extras;
    if (dfm_has_section(&loader->record, "LEVR")) {
        DFM_TRY(dfm_read_floats(&loader->record, "LEVR", 3 * (uint64_t)mos->control_count,
                                &loader->builder.kept, &extras->levers, error));
    }
    if (!dfm_has_section(&loader->record, "musc")) {
        return DEFORM_OK;
    }
    uint32_t *words = NULL;
    extras->muscle_count = dfm_section_length(&loader->record, "musc") / MUSCLE_WORDS;
    DFM_TRY(dfm_read_words(&loader->record, "musc", (uint64_t)MUSCLE_WORDS * extras->muscle_count,
                           &loader->builder.scratch, &words, error));
    extras->muscles =
        dfm_pool_copy(&loader->builder.kept, words, extras->muscle_count, sizeof(dfm_muscle));
    if (!extras->muscles) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t m = 0; m < extras->muscle_count; m++) {
        const dfm_muscle *muscle = &extras->muscles[m];
        if (!is_carried(mos, muscle->driver) || !is_carried(mos, muscle->anchor) ||
            muscle->anchor_count < 1 || muscle->anchor_count > 2 ||
            !is_carried(mos, (uint64_t)muscle->anchor + muscle->anchor_count - 1) ||
            !isfinite(muscle->radius) || !isfinite(muscle->gain)) {
            return DFM_BAD_DATA(
                error, "muscle %u is not finite, or not on 1 or 2 controls with joints", m);
        }
        if (muscle->base != DFM_NONE && muscle->base >= mos->joint_count) {
            return DFM_BAD_DATA(error, "muscle %u bends against a joint that is out of range", m);
        }
    }
    return DEFORM_OK;
}

static deform_status load(dfm_loader *loader, deform_mos **result, deform_error *error) {
    deform_mos made = {.joint_count = loader->record.summary.joint_count,
                       .control_count = loader->record.summary.control_count,
                       .is_legacy = dfm_is_legacy_record(&loader->record)};
    dfm_loaded_mesh mesh;
    DFM_TRY(load_controls(loader, &made, error));
    DFM_TRY(load_extras(loader, &made, error));
    DFM_TRY(dfm_load_bonds(loader, made.control_count, &made.bonds, error));
    DFM_TRY(dfm_load_mesh(loader, made.control_count, false, &mesh, error));
    made.kernels = mesh.kernels;
    made.rest = mesh.rest;
    made.weights = mesh.weights;
    return dfm_mos_finish(&made, &mesh.table, true, &loader->builder, result, error);
}

deform_status deform_mos_load(const deform_load_desc *desc, deform_mos **mos, deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(mos, "mos", error));
    DFM_TRY(dfm_load_begin(desc, DEFORM_SAVED_MOS,
                           "FORM CTRL LEVR " DFM_BOND_TAGS " " DFM_MESH_TAGS, &loader, error));
    return dfm_builder_end(&loader.builder, load(&loader, mos, error));
}
