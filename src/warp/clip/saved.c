/* A clip as a record. */
#include "core/saved/record.h"
#include "warp/clip/state.h"

/* Far above any fit, and low enough that playback cannot overflow. */
#define MOST_TRANSFORM 1e6f

static void write_clip(dfm_writer *writer, const void *object) {
    const deform_warp_clip *clip = object;
    dfm_begin_section(writer, "GRID");
    dfm_write_words(writer, clip->grid, 2);
    dfm_write_word(writer, clip->frame_count);
    dfm_write_word(writer, clip->mesh_face_count);
    dfm_begin_section(writer, "FACE");
    dfm_write_words(writer, clip->face_ids, clip->face_count);
    dfm_begin_section(writer, "NEIG");
    dfm_write_words(writer, clip->links, DFM_SIDES * (size_t)clip->face_count);
    dfm_begin_section(writer, "XFRM");
    dfm_write_words(writer, clip->transforms, (size_t)dfm_clip_floats(clip));
}

deform_status deform_warp_clip_save(const deform_warp_clip *clip, const deform_save_job *job,
                                    deform_error *error) {
    DFM_TRY(dfm_require(clip, "clip", error));
    return dfm_save(job, (dfm_summary){DEFORM_SAVED_WARP_CLIP, 0, 0, clip->face_count}, write_clip,
                    clip, error);
}

static deform_status load_counts(dfm_loader *loader, deform_warp_clip *clip, deform_error *error) {
    uint32_t *words = NULL;
    DFM_TRY(dfm_read_words(&loader->record, "GRID", 4, &loader->builder.scratch, &words, error));
    *clip = (deform_warp_clip){.grid = {words[0], words[1]},
                               .frame_count = words[2],
                               .mesh_face_count = words[3],
                               .face_count = loader->record.summary.control_count};
    if (words[0] < 2 || words[0] > DEFORM_MAX_WARP_GRID || words[1] < 2 ||
        words[1] > DEFORM_MAX_WARP_GRID || words[2] == 0 || words[2] > DEFORM_MAX_WARP_FRAMES ||
        words[3] > DEFORM_MAX_VERTICES || clip->face_count > DEFORM_MAX_ENTRIES / words[2] ||
        dfm_clip_floats(clip) > DEFORM_MAX_ENTRIES) {
        return DFM_BAD_DATA(error,
                            "GRID has %u by %u transforms, %u frames and %u of %u faces, which is "
                            "past the limits",
                            words[0], words[1], words[2], clip->face_count, words[3]);
    }
    return DEFORM_OK;
}

static deform_status load_faces(dfm_loader *loader, deform_warp_clip *clip, deform_error *error) {
    const size_t link_count = DFM_SIDES * (size_t)clip->face_count;
    dfm_pool *scratch = &loader->builder.scratch;
    uint32_t *links = NULL;
    DFM_TRY(
        dfm_read_words(&loader->record, "FACE", clip->face_count, scratch, &clip->face_ids, error));
    DFM_TRY(dfm_read_words(&loader->record, "NEIG", link_count, scratch, &links, error));
    for (uint32_t slot = 0; slot < clip->face_count; slot++) {
        const uint32_t face = clip->face_ids[slot];
        if (face >= clip->mesh_face_count || (slot > 0 && face <= clip->face_ids[slot - 1])) {
            return DFM_BAD_DATA(error, "FACE[%u] is %u: out of order, or past the mesh", slot,
                                face);
        }
    }
    for (size_t k = 0; k < link_count; k++) {
        const uint32_t across = links[k] / 2;
        if (links[k] != UINT32_MAX &&
            (across >= link_count || across / DFM_SIDES == k / DFM_SIDES ||
             links[across] != 2 * k + links[k] % 2)) {
            return DFM_BAD_DATA(error, "NEIG[%zu] is %u, which does not lead back", k, links[k]);
        }
    }
    clip->links = (int32_t *)links;
    return DEFORM_OK;
}

static deform_status load(dfm_loader *loader, deform_warp_clip **result, deform_error *error) {
    deform_warp_clip made;
    float *transforms = NULL;
    DFM_TRY(load_counts(loader, &made, error));
    DFM_TRY(load_faces(loader, &made, error));
    const size_t count = (size_t)dfm_clip_floats(&made);
    DFM_TRY(dfm_read_floats(&loader->record, "XFRM", count, &loader->builder.scratch, &transforms,
                            error));
    for (size_t k = 0; k < count; k++) {
        if (fabsf(transforms[k]) > MOST_TRANSFORM) {
            return DFM_BAD_DATA(error, "XFRM[%zu] is %g, which no fit gives", k,
                                (double)transforms[k]);
        }
    }
    DFM_TRY(dfm_choose_kernels(loader->backend, &made.kernels, error));
    DFM_TRY(dfm_finish_clip(&made, &loader->builder.kept, result, error));
    memcpy((*result)->transforms, transforms, count * sizeof *transforms);
    return DEFORM_OK;
}

deform_status deform_warp_clip_load(const deform_load_desc *desc, deform_warp_clip **clip,
                                    deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_load_begin(desc, DEFORM_SAVED_WARP_CLIP, "GRID FACE NEIG XFRM", &loader, error));
    return dfm_builder_end(&loader.builder, load(&loader, clip, error));
}
