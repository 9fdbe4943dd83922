/* Records that are damaged, that are wrong under a sound checksum, or that come from the future. */
#include "saved/editing.h"
#include "saved/playing.h"

static void assert_refused(const stage *set, deform_bytes bytes) {
    deform_saved_info info = {.size = sizeof info};
    held object;
    assert_fails(deform_saved_get_info(bytes, &info, &last_error), DEFORM_ERROR_BAD_DATA,
                 "saved: ");
    assert_fails(load_held(set, (deform_load_desc){.saved = bytes}, &object), DEFORM_ERROR_BAD_DATA,
                 "saved: ");
    assert_memory_equal(&object, &(held){0}, sizeof object);
    assert_null(info.name);
}

TEST(every_value_of_every_byte_of_a_small_record_is_refused) {
    const random_rig rig = make_rig(1, (rig_shape){2, 2, 2, 2});
    const deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    const stage set = stage_for(&subjects[0]);
    held object = {0};
    assert_ok(deform_skin_create(&desc, &object.skin, &last_error));
    const draft record = draft_of(bytes_of(object, "small"), &test_memory);
    release_held(object);
    for (size_t i = 0; i < record.size; i++) {
        for (int step = 1; step < 256; step++) {
            record.bytes[i]++;
            assert_refused(&set, (deform_bytes){record.bytes, record.size});
        }
        record.bytes[i]++;
    }
    assert_string_equal(info_of((deform_bytes){record.bytes, record.size}).name, "small");
}

TEST(a_change_of_any_byte_of_any_kind_is_refused) {
    random_source source = {7};
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const draft record = draft_of(bytes_of_subject(&set), &test_memory);
        for (size_t i = 0; i < record.size; i++) {
            const unsigned char flip = (unsigned char)(1 + random_below(&source, 255));
            record.bytes[i] ^= flip;
            assert_refused(&set, (deform_bytes){record.bytes, record.size});
            record.bytes[i] ^= flip;
        }
    }
}

/* Each copy ends where its allocation does, so a sanitizer sees any read past it. */
TEST(every_truncation_of_any_kind_is_refused) {
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const deform_bytes saved = bytes_of_subject(&set);
        char *block = ARRAY(char, saved.size);
        for (size_t size = 0; size < saved.size; size++) {
            assert_refused(
                &set, (deform_bytes){memcpy(block + saved.size - size, saved.data, size), size});
        }
    }
}

static size_t fresh_peak(const stage *set) {
    memory_counter counter = {0};
    held object = {0};
    if (set->item->kind == DEFORM_SAVED_WRAP || set->item->kind == DEFORM_SAVED_CURVE ||
        set->item->kind == DEFORM_SAVED_CAGE) {
        assert_ok(
            load_held(set, (deform_load_desc){.allocator = counting_allocator(&counter)}, &object));
    }
    release_held(object);
    return counter.peak_bytes;
}

/* Either it is refused with a message, or it evaluates. Returns whether it loaded. */
static bool load_and_play(const stage *set, deform_bytes bytes, deform_backend backend,
                          size_t memory_limit) {
    memory_counter counter = {0};
    held object;
    const deform_load_desc desc = {
        .saved = bytes, .backend = backend, .allocator = counting_allocator(&counter)};
    const deform_status status = load_held(set, desc, &object);
    assert_at_most((double)counter.peak_bytes, (double)memory_limit);
    if (status != DEFORM_OK) {
        assert_true(status == DEFORM_ERROR_BAD_DATA || status == DEFORM_ERROR_MISMATCH ||
                    status == DEFORM_ERROR_UNSUPPORTED);
        assert_fails(status, status, "saved: ");
    } else if (info_of(bytes).joint_count < 1000) { /* MOS may ask for any size of palette. */
        arena memory = {0};
        play_held(set, object, info_of(bytes), &memory);
        arena_release(&memory);
    }
    release_held(object);
    assert_int_equal(counter.live_bytes, 0);
    return status == DEFORM_OK;
}

static uint32_t wrong_word(uint32_t word, uint32_t choice, random_source *source) {
    const uint32_t words[] = {0,
                              word + 1,
                              word - 1,
                              word ^ 0x80000000u,
                              UINT32_MAX,
                              DEFORM_MAX_JOINTS,
                              0x7f7fffff /* FLT_MAX */,
                              0x7f800000 /* Infinity */,
                              random_below(source, 30),
                              word ^ 1u << random_below(source, 32)};
    return words[choice % COUNT_OF(words)];
}

TEST(wrong_contents_under_a_sound_checksum_do_no_harm) {
    enum { CHOICES = 10 };
    random_source source = {11};
    deform_backend backend = DEFORM_BACKEND_AUTO;
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const deform_bytes saved = bytes_of_subject(&set);
        const size_t limit = fresh_peak(&set) + 16 * saved.size;
        const uint32_t word_count = (uint32_t)saved.size / 4;
        const draft record = draft_of(saved, &test_memory);
        size_t loaded = 0;
        /* Each word in turn, and in the last round several at once. */
        for (uint32_t trial = 0; trial < (CHOICES + 1) * word_count; trial++) {
            const uint32_t round = trial / word_count;
            memcpy(record.bytes, saved.data, saved.size);
            for (int k = 0; k < (round < CHOICES ? 1 : 3); k++) {
                const size_t index =
                    k == 0 ? trial % word_count : random_below(&source, word_count);
                const uint32_t choice = round < CHOICES ? round : random_below(&source, CHOICES);
                set_word(record, index, wrong_word(word_at(record, index), choice, &source));
            }
            backend = next_backend(backend);
            loaded += load_and_play(&set, sealed(record), backend, limit);
        }
        assert_in_range(loaded, word_count, (CHOICES - 1) * word_count);
    }
}

static stage stage_named(const char *name) {
    const subject *item = subjects;
    while (strcmp(item->name, name) != 0) {
        item++;
    }
    return stage_for(item);
}

TEST(a_message_names_the_number_at_fault) {
    const struct {
        const char *subject_name, *tag;
        size_t index;
        uint32_t word;
        const char *words;
    } cases[] = {
        {"skin", NULL, AT_VERTICES, DEFORM_MAX_VERTICES, "POSI has 63 words"},
        {"skin", NULL, AT_VERTICES, DEFORM_MAX_VERTICES + 1, "past the limits"},
        {"skin", NULL, AT_JOINTS, DEFORM_MAX_JOINTS, "BOXS has 24 words"},
        {"skin", "NORM", 4, 0x7fc00000, "NORM[4] is not finite"},
        {"skin", "WOFF", 3, 0, "WOFF[3] is 0"},
        {"skin", "WIDX", 0, BAR_JOINTS, "WIDX[0] is 3"},
        {"skin", "WIDX", 5, 0, "WIDX[5] is 0"},
        {"skin", "WVAL", 0, 0x3f7fffff, "row 0 of WVAL"},
        {"skin", "WVAL", 4, 0x3f000000, "row 4 of WVAL"},
        {"skin", "WVAL", 1, 0xbf800000, "WVAL[1] is -1"},
        {"skin", "name", 1, UINT32_MAX, "the name"},
        {"dqs", NULL, AT_JOINTS, DEFORM_MAX_JOINTS, "BOFF has 4 words"},
        {"dqs", "BIDX", 0, BAR_JOINTS, "BIDX[0] is 3"},
        {"dqs_shares", "SHAR", 2, 0x40000000, "linear_shares[2]: 2"},
        {"links", "LINK", 0, 0, "0 at each hinge"},
        {"links", "HING", 1, BAR_JOINTS, "hinge 0 joins 1 and 3"},
#if defined(DEFORM_WITH_MOS)
        {"mos", "FORM", 0, 2, "FORM is 2"},
        {"mos", "CTRL", 11 + 7, BAR_JOINTS, "controls[1].joint: 3"},
        {"mos", "CTRL", 11 + 9, BAR_JOINTS, "controls[1].other_joint: 3"},
        {"mos_muscles", "LEVR", 1, 0x7fc00000, "LEVR"},
        {"mos_muscles", "musc", 0, 1000, "muscle 0"},
        {"mos_muscles", "musc", 6 + 2, 3, "muscle 1"},
        {"mos_muscles", "musc", 5, 1000, "muscle 0 bends against"},
#endif
        {"figure", "PART", 0, DEFORM_MAX_VERTICES + 1, "part 0 has too many"},
        {"figure", "PART", 2, 12, "the parts and the binding in BIND disagree"},
        {"figure", NULL, AT_JOINTS, 2, "the parts and the binding in BIND disagree"},
        {"figure", "PLAC", 16, 0, "a flat placement"},
        {"figure_dqs", "PART", 3, 1, "unknown attributes"},
        {"morph", NULL, AT_CONTROLS, DEFORM_MAX_JOINTS, "REAC has 3 words"},
        {"morph", "POFF", 2, 0, "POFF[2] is 0"},
        {"morph", "PIDX", 1, 0, "PIDX[1] is 0"},
        {"morph", "NIDX", 0, 3, "NIDX[0] is 3"},
        {"morph", "TVAL", 2, 0x7f800000, "TVAL[2] is not finite"},
        {"wrap", "SITE", 6, 144, "site 1 is on frame 144"},
        {"curve", "SITE", 3, 0x40000000, "site 0 has weights"},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        const stage set = stage_named(cases[c].subject_name);
        const deform_load_desc desc = {.saved = with_word(bytes_of_subject(&set), cases[c].tag,
                                                          cases[c].index, cases[c].word)};
        held object;
        assert_fails(load_held(&set, desc, &object), DEFORM_ERROR_BAD_DATA, cases[c].words);
    }
}

TEST(later_formats_are_skipped_or_named) {
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const deform_bytes saved = bytes_of_subject(&set);
        const deform_bytes other_kind = with_word(saved, NULL, AT_KIND, 200);
        held object;
        assert_ok(
            load_held(&set, (deform_load_desc){.saved = with_section(saved, "hint")}, &object));
        assert_memory_equal(bytes_of(object, item->name).data, saved.data, saved.size);
        release_held(object);
        assert_fails(
            load_held(&set, (deform_load_desc){.saved = with_section(saved, "NEXT")}, &object),
            DEFORM_ERROR_UNSUPPORTED, "section NEXT");
        assert_fails(load_held(&set,
                               (deform_load_desc){.saved = with_word(saved, NULL, AT_VERSION, 2)},
                               &object),
                     DEFORM_ERROR_UNSUPPORTED, "version 2");
        assert_fails(load_held(&set, (deform_load_desc){.saved = other_kind}, &object),
                     DEFORM_ERROR_UNSUPPORTED, "kind 200");
        assert_int_equal(info_of(other_kind).kind, 200);
        assert_refused(&set, with_section(saved, "name"));
    }
}

TEST(sections_are_limited) {
    const stage set = stage_for(&subjects[0]);
    deform_bytes saved = bytes_of_subject(&set);
    for (int count = 8; count < 256; count++) {
        saved = with_section(
            saved, (char[]){'x', 'x', (char)('a' + count / 16), (char)('a' + count % 16)});
    }
    assert_int_equal(info_of(saved).byte_count, saved.size);
    assert_refused(&set, with_section(saved, "last"));
}

/* The worst cases: one vertex with very many joints pads its block, and unused joints are cheap. */
TEST(memory_follows_the_size_of_the_record) {
    for (uint32_t per_vertex = 1; per_vertex <= 2000; per_vertex += 1999) {
        const random_rig rig = make_rig(3, (rig_shape){1, 900, per_vertex, 900});
        const deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
        held objects[2] = {{0}};
        assert_ok(deform_skin_create(&desc, &objects[0].skin, &last_error));
        assert_ok(deform_dqs_create(&(deform_dqs_desc){sizeof(deform_dqs_desc), .skin = &desc},
                                    &objects[1].dqs, &last_error));
        for (int k = 0; k < 2; k++) {
            const stage set = stage_named(k ? "dqs" : "skin");
            const deform_bytes saved = bytes_of(objects[k], NULL);
            for (EACH_BACKEND(backend)) {
                assert_true(load_and_play(&set, saved, backend, 24 * saved.size + 4096));
            }
            release_held(objects[k]);
        }
    }
}

/* A wrap refuses the last two numbers, and the two before them are just within its reach. */
TEST(a_wild_reference_does_no_harm_to_a_search) {
    const uint32_t floats[] = {0, 1, 0x5f000000, 0x7cf00000, 0xfcf00000, 0x7f7fffff, 0xff7fffff};
    random_source source = {5};
    for (unsigned trial = 0; trial < 160; trial++) {
        const subject item = {"proxy",
                              trial & 1 ? DEFORM_SAVED_WRAP : DEFORM_SAVED_CURVE,
                              .is_variant = trial & 2,
                              .is_rebound = true,
                              .has_reference = trial & 4,
                              .searches = true};
        const stage set = stage_for(&item);
        const draft record = draft_of(bytes_of_subject(&set), &test_memory);
        const size_t first = section_at(record, "REFE");
        const uint32_t count = word_at(record, first - 1);
        for (unsigned k = 0; k <= trial / 8 * (trial / 8); k++) {
            set_word(record, first + random_below(&source, count),
                     floats[random_below(&source, trial & 8 ? 7 : 5)]);
        }
        const bool loaded = load_and_play(&set, sealed(record), DEFORM_BACKEND_AUTO,
                                          fresh_peak(&set) + 2 * record.size);
        assert_true(loaded || (trial & 8 && item.kind == DEFORM_SAVED_WRAP));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_value_of_every_byte_of_a_small_record_is_refused),
        cmocka_unit_test(a_change_of_any_byte_of_any_kind_is_refused),
        cmocka_unit_test(every_truncation_of_any_kind_is_refused),
        cmocka_unit_test(wrong_contents_under_a_sound_checksum_do_no_harm),
        cmocka_unit_test(a_message_names_the_number_at_fault),
        cmocka_unit_test(later_formats_are_skipped_or_named),
        cmocka_unit_test(sections_are_limited),
        cmocka_unit_test(a_wild_reference_does_no_harm_to_a_search),
        cmocka_unit_test(memory_follows_the_size_of_the_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
