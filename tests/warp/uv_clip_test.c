/* Clips of UVs. The fixture is never written again: every release must play it as its text says. */
#include "saved/editing.h"
#include "saved/fixtures.h"
#include "warp/plates.h"

#include <stdlib.h>

static deform_bytes save(const deform_uv_clip *clip) {
    size_t size = 0;
    deform_save_job job = {.size = sizeof job, .byte_count = &size, .name = "uv_clip"};
    assert_ok(deform_uv_clip_save(clip, &job, &last_error));
    job.data = ARRAY(char, job.capacity = size);
    assert_ok(deform_uv_clip_save(clip, &job, &last_error));
    return (deform_bytes){job.data, size};
}

static deform_uv_clip *load(deform_bytes saved, deform_backend backend) {
    const deform_load_desc desc = {.size = sizeof desc, .saved = saved, .backend = backend};
    deform_uv_clip *clip = NULL;
    assert_ok(deform_uv_clip_load(&desc, &clip, &last_error));
    return clip;
}

static deform_uv_clip_info info_of(const deform_uv_clip *clip) {
    deform_uv_clip_info info = {.size = sizeof info};
    assert_ok(deform_uv_clip_get_info(clip, &info, &last_error));
    return info;
}

static const float *play(const deform_uv_clip *clip, float frame, bool skips_still_uvs) {
    float *uvs = ARRAY(float, 2 * (size_t)info_of(clip).uv_count);
    const deform_uv_clip_job job = {
        .size = sizeof job, .frame = frame, .skips_still_uvs = skips_still_uvs, .uvs.data = uvs};
    assert_ok(deform_uv_clip_evaluate(clip, &job, &last_error));
    return uvs;
}

/* Frame 0 is never fitted; frames 1 and 2 are squashed and stretched. */
static deform_uv_clip *make_clip(plates *sheet) {
    deform_uv_warp *warp = create_uv_warp(sheet);
    deform_uv_clip *clip = NULL;
    const deform_uv_clip_desc desc = {.size = sizeof desc, .warp = warp, .frame_count = 3};
    float stated = 0;
    deform_uv_clip_fit_job fit = {.size = sizeof fit, .warp = warp, .max_error = &stated};
    assert_ok(deform_uv_clip_create(&desc, &clip, &last_error));
    for (fit.frame = 1; fit.frame < 3; fit.frame++) {
        stretch_plates(sheet, fit.frame == 1 ? 0.8f : 1.5f, 1.1f);
        solve_uvs(warp, sheet, (deform_warp_solve_job){0});
        assert_ok(deform_uv_clip_fit(clip, &fit, &last_error));
        assert_near(stated, 1e-6, 0.99e-6);
        const float *played = play(clip, (float)fit.frame, false);
        for (uint32_t k = 0; k < 2 * sheet->vertex_count; k++) {
            assert_near(played[k], sheet->corrected[k / 2][k % 2], stated + 1e-7);
        }
    }
    assert_invalid(deform_uv_clip_fit(clip, &fit, &last_error), "frame: 3");
    deform_uv_warp_destroy(warp);
    return clip;
}

TEST(a_clip_plays_blends_and_loads) {
    for (EACH_BACKEND(backend)) {
        plates *sheet = make_plates((plate_options){30, PLATE_TRIANGLES, 0.2f, 2, 0.13});
        const size_t bytes = sheet->vertex_count * sizeof *sheet->uvs;
        sheet->desc.backend = backend;
        deform_uv_clip *clip = make_clip(sheet);
        deform_uv_clip *loaded = load(save(clip), backend);
        const float *ends[2] = {play(clip, 1, false), play(clip, 9, false)};
        const float *between = play(clip, 1.25f, false);
        const float *moving = play(clip, 1.25f, true);
        uint32_t written = 0;
        for (uint32_t k = 0; k < 2 * sheet->vertex_count; k++) {
            assert_near(between[k], 0.75 * ends[0][k] + 0.25 * ends[1][k], 2e-7);
            assert_true(moving[k] == between[k] ||
                        (moving[k] == 0 && between[k] == sheet->uvs[k / 2][k % 2]));
            written += k % 2 && (moving[k] != 0 || moving[k - 1] != 0);
        }
        memcpy(sheet->corrected, between, bytes);
        disc_strain(sheet); /* Which fails on a flipped triangle. */
        assert_int_equal(written, info_of(clip).moving_count);
        assert_at_most(info_of(clip).frame_size, 4.25 * (written + 15));
        assert_memory_equal(play(clip, -1, false), sheet->uvs, bytes);
        assert_memory_equal(play(loaded, 1.25f, false), between, bytes);
        deform_uv_clip_destroy(clip);
        deform_uv_clip_destroy(loaded);
    }
}

TEST(the_fixture_plays_as_it_did) {
    const deform_bytes saved = read_fixture("uv_clip", "deform");
    for (EACH_BACKEND(backend)) {
        const char *text = read_fixture("uv_clip", "txt").data;
        deform_uv_clip *clip = load(saved, backend);
        const float *played = play(clip, 1.25f, false);
        assert_int_equal(info_of(clip).uv_count, 25);
        for (size_t k = 0; k < 50; k++) {
            char *end = NULL;
            assert_near(played[k], strtod(text, &end), 2e-7);
            text = end;
        }
        assert_memory_equal(save(clip).data, saved.data, saved.size);
        deform_uv_clip_destroy(clip);
    }
}

/* Plays whatever loads. */
static deform_status attempt(deform_allocator allocator, const void *saved) {
    const deform_load_desc desc = {
        .size = sizeof desc, .saved = *(const deform_bytes *)saved, .allocator = allocator};
    deform_uv_clip *clip = NULL;
    const deform_status status = deform_uv_clip_load(&desc, &clip, &last_error);
    const float *played = clip ? play(clip, 0.5f, false) : NULL;
    for (uint32_t k = 0; played && k < 2 * info_of(clip).uv_count; k++) {
        assert_true(isfinite(played[k]));
    }
    deform_uv_clip_destroy(clip);
    return status;
}

TEST(damage_is_refused_and_wrong_contents_do_no_harm) {
    const deform_bytes saved = read_fixture("uv_clip", "deform");
    const deform_allocator usual = {0};
    const draft record = draft_of(saved, &test_memory);
    fail_each_allocation(attempt, &saved);
    for (size_t k = 0; k < saved.size; k += 4) {
        assert_fails(attempt(usual, &(deform_bytes){record.bytes, k}), DEFORM_ERROR_BAD_DATA,
                     "saved: ");
    }
    for (size_t k = AT_VERSION; k < saved.size / 4 - 1; k++) {
        const uint32_t word = word_at(record, k);
        const uint32_t wrong[] = {0, word + 1, word - 2, UINT32_MAX, 0x7f000000};
        for (size_t w = 0; w < COUNT_OF(wrong); w++) {
            set_word(record, k, wrong[w]);
            const deform_bytes changed = sealed(record);
            const deform_status status = attempt(usual, &changed);
            assert_fails(status, status, status == DEFORM_OK ? "" : "saved: ");
        }
        set_word(record, k, word);
    }
    static const struct {
        const char *tag;
        uint32_t index, word;
    } faults[] = {{"SIZE", 1, 0}, {"REST", 3, 0x7f800000}, {"NODE", 0, 1},
                  {"NODE", 2, 1}, {"MOVE", 4, 25},         {"RUNS", 17, 0x7f000000}};
    for (size_t k = 0; k < COUNT_OF(faults); k++) {
        const deform_bytes changed =
            with_word(saved, faults[k].tag, faults[k].index, faults[k].word);
        assert_fails(attempt(usual, &changed), DEFORM_ERROR_BAD_DATA, faults[k].tag);
    }
}

TEST(frames_blend_across_many_hundred_moving_uvs) {
    plates *sheet = make_plates((plate_options){30, PLATE_TRIANGLES, 0.2f, 4, 0.3});
    deform_uv_clip *clip = make_clip(sheet);
    const float *ends[2] = {play(clip, 1, false), play(clip, 2, false)};
    const float *between = play(clip, 1.25f, false);
    assert_at_least(info_of(clip).moving_count, 600);
    for (uint32_t k = 0; k < 2 * sheet->vertex_count; k++) {
        assert_near(between[k], 0.75 * ends[0][k] + 0.25 * ends[1][k], 2e-7);
    }
    deform_uv_clip_destroy(clip);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clip_plays_blends_and_loads),
        cmocka_unit_test(the_fixture_plays_as_it_did),
        cmocka_unit_test(damage_is_refused_and_wrong_contents_do_no_harm),
        cmocka_unit_test(frames_blend_across_many_hundred_moving_uvs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
