#include "run_warp.h"

#include "base/machine.h"
#include "warp/panels.h"
#include "warp_mesh.h"
#include "warp_text.h"

/* A picture plays a clip, which here has about as many numbers as the warp. */
static bool draw_warped(picture description, const warp_subject *subject, const char *path,
                        failure *why) {
    enum { CORRECTED_PANEL = 2 };
    const deform_warp_info info = subject_info(subject);
    const deform_warp_clip_desc desc = {.size = sizeof desc,
                                        .warp = subject->warp,
                                        .frame_count = 1,
                                        .grid = {info.grid[0] / 2 + 1, info.grid[1] / 2 + 1}};
    const deform_warp_clip_fit_job fit = {
        .size = sizeof fit, .warp = subject->warp, .scheduler.parallel_for = parallel_for};
    deform_warp_clip *fitted = NULL;
    deform_error error;
    if (subject->warp && (deform_warp_clip_create(&desc, &fitted, &error) ||
                          deform_warp_clip_fit(fitted, &fit, &error))) {
        deform_warp_clip_destroy(fitted);
        return FAIL(why, "%s", error.message);
    }
    arena memory = {0};
    const warp_view view = {.subject = subject,
                            .clip = fitted,
                            .is_textured = shows_texture(&description, &subject->rest)};
    panel corrected = warp_panels(&view, &memory)[CORRECTED_PANEL];
    corrected.label = NULL;
    description.panel_count = 1;
    description.panels = &corrected;
    const bool written = save_picture(&description, path, why);
    arena_release(&memory);
    deform_warp_clip_destroy(fitted);
    return written;
}

bool write_rig_warp(const posed_output *output, const rig_player *player, const char *path,
                    failure *why) {
    const warp_subject *subject = &player->warped;
    const deform_warp_info info = subject_info(subject);
    if (!spares_inputs(output->line, player->actor.model, path, why)) {
        return false;
    }
    copy_posed_parts(&player->actor, subject->posed);
    deform_error error;
    if (subject->slid_uvs &&
        deform_character_get_warped_uvs(player->bound, player->warp_node,
                                        (deform_buffer){subject->slid_uvs, 0}, &error)) {
        return FAIL(why, "%s", error.message);
    }
    if (output->is_picture) {
        return draw_warped(output->description, subject, path, why);
    }
    if (!has_extension(path, ".txt")) {
        return subject->slid_uvs ? write_warped_mesh(&player->actor, subject->slid_uvs,
                                                     has_extension(path, ".glb"), path, why)
                                 : write_posed(output, &player->actor, path, why);
    }
    return (!subject->slid_uvs ||
            FAIL(why, "a .txt holds the grid alone: give the warp \"levels\": \"grid\"")) &&
           check_warp_text(&subject->rest, info.grid, why) &&
           write_warp_text(subject, NULL, path, why);
}
