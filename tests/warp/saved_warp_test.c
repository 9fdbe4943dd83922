/* Clips as records. The fixture is never written again: every release must play it as its text
 * says. */
#include "saved/editing.h"
#include "saved/fixtures.h"
#include "warp/clips.h"

#include <stdlib.h>

static deform_bytes save(const deform_warp_clip *clip) {
    size_t size = 0;
    deform_save_job job = {.size = sizeof job, .byte_count = &size, .name = "warp_clip"};
    assert_ok(deform_warp_clip_save(clip, &job, &last_error));
    job.data = ARRAY(char, job.capacity = size);
    assert_ok(deform_warp_clip_save(clip, &job, &last_error));
    return (deform_bytes){job.data, size};
}

static deform_warp_clip *load(deform_bytes saved, deform_backend backend) {
    const deform_load_desc desc = {.size = sizeof desc, .saved = saved, .backend = backend};
    deform_warp_clip *clip = NULL;
    assert_ok(deform_warp_clip_load(&desc, &clip, &last_error));
    return clip;
}

/* Plays whatever loads. */
static deform_status attempt(deform_allocator allocator, const void *saved) {
    const deform_load_desc desc = {
        .size = sizeof desc, .saved = *(const deform_bytes *)saved, .allocator = allocator};
    deform_warp_clip *clip = NULL;
    const deform_status status = deform_warp_clip_load(&desc, &clip, &last_error);
    for (uint32_t k = 0; clip && k < 2 * clip_info(clip).face_count; k++) {
        const points played =
            play(clip, clip_info(clip).faces[k / 2], 0.5f, k % 2, even_points(3, 3));
        assert_at_most(largest_shift(played), 1);
    }
    deform_warp_clip_destroy(clip);
    return status;
}

TEST(a_loaded_clip_gives_the_same_bits_but_cannot_be_fitted) {
    for (EACH_BACKEND(backend)) {
        sheet *dirty = make_dirty_sheet(&(random_source){backend}, 17, 9);
        dirty->desc.backend = backend;
        deform_warp_clip *clip = make_dirty_clip(dirty, 6, 5);
        deform_warp_clip *loaded = load(save(clip), backend);
        deform_warp *warp = create_warp(dirty);
        const points even = even_points(9, 9);
        for (uint32_t k = 0; k < 18; k++) {
            assert_near(largest_difference(play(clip, k / 2, 0.7f, k % 2, even),
                                           play(loaded, k / 2, 0.7f, k % 2, even)),
                        0, 0);
        }
        const deform_warp_clip_fit_job job = {.size = sizeof job, .warp = warp};
        assert_invalid(deform_warp_clip_fit(loaded, &job, &last_error), "loaded");
        deform_warp_destroy(warp);
        deform_warp_clip_destroy(clip);
        deform_warp_clip_destroy(loaded);
    }
}

TEST(the_fixture_plays_as_it_did) {
    const deform_bytes saved = read_fixture("warp_clip", "deform");
    for (EACH_BACKEND(backend)) {
        const char *text = read_fixture("warp_clip", "txt").data;
        deform_warp_clip *clip = load(saved, backend);
        for (uint32_t f = 0; f < 9; f++) {
            const points played = play(clip, f, 0.25f, false, even_points(4, 4));
            for (size_t k = 0; k < 32; k++) {
                char *end = NULL;
                assert_near(played.uv[k], strtod(text, &end), 2e-6);
                text = end;
            }
        }
        assert_memory_equal(save(clip).data, saved.data, saved.size);
        deform_warp_clip_destroy(clip);
    }
}

TEST(damage_is_refused_and_wrong_contents_do_no_harm) {
    const deform_bytes saved = read_fixture("warp_clip", "deform");
    const deform_allocator usual = {0};
    const draft record = draft_of(saved, &test_memory);
    fail_each_allocation(attempt, &saved);
    for (size_t k = 0; k < saved.size; k += 1 + k / 300) {
        assert_fails(attempt(usual, &(deform_bytes){record.bytes, k}), DEFORM_ERROR_BAD_DATA,
                     "saved: ");
        record.bytes[k] ^= 4;
        assert_fails(attempt(usual, &(deform_bytes){record.bytes, saved.size}),
                     DEFORM_ERROR_BAD_DATA, "saved: ");
        record.bytes[k] ^= 4;
    }
    for (size_t k = AT_VERSION; k < section_at(record, "XFRM") + 12; k++) {
        const uint32_t word = word_at(record, k);
        const uint32_t wrong[] = {0,          word + 1, word - 2,  word + 8,
                                  UINT32_MAX, 1u << 24, 0x49000000};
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
    } faults[] = {
        {"GRID", 0, 1}, {"FACE", 1, 0}, {"FACE", 7, 9}, {"NEIG", 0, 64}, {"XFRM", 3, 0x7f000000}};
    for (size_t k = 0; k < COUNT_OF(faults); k++) {
        const deform_bytes changed =
            with_word(saved, faults[k].tag, faults[k].index, faults[k].word);
        assert_fails(attempt(usual, &changed), DEFORM_ERROR_BAD_DATA, faults[k].tag);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loaded_clip_gives_the_same_bits_but_cannot_be_fitted),
        cmocka_unit_test(the_fixture_plays_as_it_did),
        cmocka_unit_test(damage_is_refused_and_wrong_contents_do_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
