/* Saving and loading sound records. */
#include "saved/playing.h"

static void assert_same_bytes(deform_bytes found, deform_bytes expected) {
    assert_int_equal(found.size, expected.size);
    assert_memory_equal(found.data, expected.data, expected.size);
}

/* The loader gets a copy at an odd address, which is wiped before the binding is used. */
static held load_copy(const stage *set, deform_bytes saved, deform_backend backend) {
    char *copy = memcpy(ARRAY(char, saved.size + 1) + 1, saved.data, saved.size);
    held loaded;
    assert_ok(load_held(set, (deform_load_desc){.saved = {copy, saved.size}, .backend = backend},
                        &loaded));
    memset(copy, 0xff, saved.size);
    return loaded;
}

static void check_round_trip(const subject *item) {
    const stage set = stage_for(item);
    const deform_bytes saved = bytes_of_subject(&set);
    for (EACH_BACKEND(backend)) {
        const held original = make_held(&set, backend);
        const deform_bytes own = bytes_of(original, item->name);
        const held loaded = load_copy(&set, own, backend);
        const vertex_arrays posed = play_held(&set, original, info_of(own), &test_memory);
        assert_at_least(distance_between(posed.positions + 30, made_position(&set.model, 10)),
                        0.05);
        assert_same_bits(play_held(&set, loaded, info_of(own), &test_memory), posed, BAR_VERTICES);
        assert_same_bytes(bytes_of(original, item->name), own);
        assert_same_bytes(bytes_of(loaded, item->name), own);
        /* A driver's kernel puts the cage where it is bound again, to its backend's last bit. */
        if (!(item->is_driven && item->is_rebound)) {
            assert_same_bytes(own, saved);
        }
        release_held(original);
        release_held(loaded);
    }
}

TEST(every_kind_keeps_its_bits_and_its_bytes_on_every_backend) {
    for (EACH_SUBJECT(item)) {
        check_round_trip(item);
    }
}

TEST(proxies_keep_their_bits_with_any_settings) {
    for (unsigned bits = 0; bits < 32; bits++) {
        const subject item = {"proxy",
                              bits & 1 ? DEFORM_SAVED_WRAP : DEFORM_SAVED_CURVE,
                              .is_rebound = bits & 2,
                              .has_reference = bits & 4,
                              .searches = bits & 8,
                              .is_driven = bits & 16};
        if (!item.is_driven || (item.kind == DEFORM_SAVED_WRAP && !item.has_reference)) {
            check_round_trip(&item);
        }
    }
}

static void assert_same_skin(const deform_skin *found, const deform_skin *expected,
                             const float *palette) {
    deform_skin_info infos[2] = {{.size = sizeof *infos}, {.size = sizeof *infos}};
    deform_box boxes[2];
    for (int k = 0; k < 2; k++) {
        const deform_skin_bounds_job job = {sizeof job, palette, 0.5f, &boxes[k], NULL};
        assert_ok(deform_skin_get_info(k ? found : expected, &infos[k], &last_error));
        assert_ok(deform_skin_bounds(k ? found : expected, &job, &last_error));
    }
    assert_memory_equal(&infos[0], &infos[1], sizeof *infos);
    assert_memory_equal(&boxes[0], &boxes[1], sizeof *boxes);
}

/* These shapes give rigid, union and scattered blocks, cut blocks, and no vertices at all. */
TEST(random_skins_survive_whatever_their_blocks) {
    const rig_shape shapes[] = {{0, 1, 1, 1},    {1, 1, 1, 1},      {67, 5, 1, 1},
                                {130, 40, 4, 6}, {99, 200, 3, 200}, {33, 90, 40, 90}};
    const stage set = stage_for(&subjects[0]);
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        const random_rig rig = make_rig(s + 1, shapes[s]);
        deform_bytes first = {0};
        for (EACH_BACKEND(backend)) {
            const deform_skin_desc desc = rig_desc(&rig, backend);
            held original = {0};
            assert_ok(deform_skin_create(&desc, &original.skin, &last_error));
            first = first.data ? first : bytes_of(original, NULL);
            assert_same_bytes(bytes_of(original, NULL), first);
            const held loaded = load_copy(&set, first, backend);
            const vertex_arrays posed = new_vertices(desc.vertex_count);
            const deform_skin_job job = {
                .size = sizeof job, .palette = rig.palette, .output = buffers_of(posed)};
            assert_ok(deform_skin_evaluate(loaded.skin, &job, &last_error));
            assert_same_bits(posed, skin_once(&desc, rig.palette, job.normal_mode),
                             desc.vertex_count);
            assert_matches_reference(&rig, posed, job.normal_mode);
            assert_same_skin(loaded.skin, original.skin, rig.palette);
            release_held(original);
            release_held(loaded);
        }
    }
}

TEST(records_describe_themselves_and_follow_each_other) {
    const uint32_t control_counts[] = {0,
                                       0,
                                       0,
                                       4,
                                       4,
                                       4 * CAGE_RINGS,
                                       CURVE_CONTROLS,
                                       0,
                                       2,
                                       3,
                                       [DEFORM_SAVED_CAGE] = 4 * CAGE_RINGS};
    const size_t capacity = 1 << 16;
    char *file = ARRAY(char, capacity);
    size_t size = 0;
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const held object = make_held(&set, DEFORM_BACKEND_AUTO);
        size_t written = 0;
        const deform_save_job job = {sizeof job,
                                     file + size,
                                     capacity - size,
                                     &written,
                                     (uint32_t)(subjects + COUNT_OF(subjects) - item - 1),
                                     item->name};
        assert_ok(save_held(object, &job));
        release_held(object);
        size += written;
    }
    deform_bytes rest = {file, size};
    for (EACH_SUBJECT(item)) {
        const deform_saved_info info = info_of(rest);
        const bool is_skin = item->kind <= DEFORM_SAVED_MOS || item->kind == DEFORM_SAVED_FIGURE;
        const stage set = stage_for(item);
        assert_string_equal(info.name, item->name);
        assert_int_equal(info.kind, item->kind);
        assert_int_equal(info.version, 1);
        assert_int_equal(info.following_count, subjects + COUNT_OF(subjects) - item - 1);
        assert_int_equal(info.vertex_count, BAR_VERTICES);
        assert_int_equal(info.joint_count, is_skin ? BAR_JOINTS : 0);
        /* Four rings of four, and two anchors a bone. */
        assert_int_equal(info.control_count,
                         item->is_on_skeleton ? 22 : control_counts[item->kind]);
        assert_true(info.has_normals ==
                    ((is_skin || item->kind == DEFORM_SAVED_MORPH) && !item->is_variant));
        assert_true(info.has_tangents == info.has_normals);
        release_held(load_copy(&set, rest, DEFORM_BACKEND_AUTO));
        rest =
            (deform_bytes){(const char *)rest.data + info.byte_count, rest.size - info.byte_count};
    }
    assert_int_equal(rest.size, 0);
}

TEST(a_refused_save_writes_nothing) {
    const stage set = stage_for(&subjects[0]);
    const held object = make_held(&set, DEFORM_BACKEND_AUTO);
    const size_t size = bytes_of(object, NULL).size;
    char *name = memset(ARRAY(char, DEFORM_MAX_NAME + 2), 'n', DEFORM_MAX_NAME + 1);
    size_t count = 7;
    deform_save_job job = {sizeof job, ARRAY(char, size), size - 1, &count, 0, NULL};
    assert_invalid(save_held(object, &job), "capacity: ");
    assert_invalid(save_held((held){0}, &job), "skin: NULL");
    job.name = name;
    assert_fails(save_held(object, &job), DEFORM_ERROR_LIMIT, "name");
    assert_int_equal(count, 7);
    assert_memory_equal(job.data, ARRAY(char, size), size);
    job.byte_count = NULL;
    assert_invalid(save_held(object, &job), "byte_count: NULL");
    assert_string_equal(info_of(bytes_of(object, name + 1)).name, name + 1);
    assert_string_equal(info_of(bytes_of(object, NULL)).name, "");
    release_held(object);
}

typedef struct attempt {
    stage set;
    deform_bytes saved;
} attempt;

static deform_status try_loading(deform_allocator allocator, const void *context) {
    const attempt *work = context;
    held object;
    const deform_status status = load_held(
        &work->set, (deform_load_desc){.saved = work->saved, .allocator = allocator}, &object);
    release_held(object);
    return status;
}

TEST(loading_survives_each_failed_allocation) {
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        fail_each_allocation(try_loading, &(attempt){set, bytes_of_subject(&set)});
    }
}

TEST(a_loader_takes_only_its_own_kind_and_a_real_backend) {
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        deform_load_desc desc = {.saved = bytes_of_subject(&set)};
        const char *kind_name = info_of(desc.saved).kind_name;
        held object;
        for (EACH_SUBJECT(other)) {
            const stage wrong = stage_for(other);
            if (other->kind == DEFORM_SAVED_FIGURE && item->kind <= DEFORM_SAVED_MOS) {
                assert_ok(load_held(&wrong, desc, &object));
                assert_same_bytes(bytes_of(object, item->name), desc.saved);
                release_held(object);
            } else if (other->kind != item->kind) {
                assert_fails(load_held(&wrong, desc, &object), DEFORM_ERROR_MISMATCH, kind_name);
            }
        }
        desc.backend = (deform_backend)99;
        assert_invalid(load_held(&set, desc, &object), "backend");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_keeps_its_bits_and_its_bytes_on_every_backend),
        cmocka_unit_test(proxies_keep_their_bits_with_any_settings),
        cmocka_unit_test(random_skins_survive_whatever_their_blocks),
        cmocka_unit_test(records_describe_themselves_and_follow_each_other),
        cmocka_unit_test(a_refused_save_writes_nothing),
        cmocka_unit_test(loading_survives_each_failed_allocation),
        cmocka_unit_test(a_loader_takes_only_its_own_kind_and_a_real_backend),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
