/* Version 1, as first written. Every release must load the files in v1/ and pose them as the text
 * beside each says, so they are never made again. With --write-new, this program writes those of a
 * new subject, from the binding before it is saved. */
#include "saved/fixtures.h"
#include "saved/playing.h"

#include <stdio.h>
#include <stdlib.h>

/* A line has a vertex's position, then its normal and tangent if it has those. */
static size_t line_of(vertex_arrays posed, size_t vertex, deform_saved_info info, float line[10]) {
    memcpy(line, posed.positions + 3 * vertex, sizeof(float[3]));
    memcpy(line + 3, posed.normals + 3 * vertex, sizeof(float[3]));
    memcpy(line + 6, posed.tangents + 4 * vertex, sizeof(float[4]));
    return info.has_normals ? 10 : 3;
}

static void assert_as_written(vertex_arrays posed, deform_saved_info info, const char *text) {
    for (size_t v = 0; v < BAR_VERTICES; v++) {
        float line[10];
        const size_t count = line_of(posed, v, info, line);
        for (size_t k = 0; k < count; k++) {
            char *end = NULL;
            assert_near(line[k], strtod(text, &end), 2e-5);
            assert_true(end > text);
            text = end;
        }
    }
    assert_int_equal(strspn(text, "\r\n"), strlen(text));
}

TEST(each_fixture_loads_and_poses_as_it_did) {
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const deform_bytes saved = read_fixture(item->name, "deform");
        const deform_saved_info info = info_of(saved);
        assert_int_equal(info.version, 1);
        assert_string_equal(info.name, item->name);
        for (EACH_BACKEND(backend)) {
            held object;
            assert_ok(
                load_held(&set, (deform_load_desc){.saved = saved, .backend = backend}, &object));
            assert_as_written(play_held(&set, object, info, &test_memory), info,
                              read_fixture(item->name, "txt").data);
            release_held(object);
        }
    }
}

/* It shows that this platform writes what the first one did. A later version may drop it. */
TEST(each_fixture_saves_as_the_same_bytes) {
    for (EACH_SUBJECT(item)) {
        const stage set = stage_for(item);
        const deform_bytes saved = read_fixture(item->name, "deform");
        held object;
        assert_ok(load_held(&set, (deform_load_desc){.saved = saved}, &object));
        const deform_bytes again = bytes_of(object, item->name);
        assert_int_equal(again.size, saved.size);
        assert_memory_equal(again.data, saved.data, saved.size);
        release_held(object);
    }
}

TEST(mos_is_described_in_any_build_and_loaded_only_with_mos) {
    const stage set = stage_for(&(subject){"mos", .kind = DEFORM_SAVED_MOS});
    const deform_load_desc desc = {.saved = read_fixture("mos_literal", "deform")};
    held object;
    assert_int_equal(info_of(desc.saved).kind, DEFORM_SAVED_MOS);
#if defined(DEFORM_WITH_MOS)
    deform_mos_info info = {.size = sizeof info};
    assert_ok(load_held(&set, desc, &object));
    assert_ok(deform_mos_get_info(object.mos, &info, &last_error));
    assert_int_equal(info.form, DEFORM_MOS_LITERAL);
    assert_int_equal(info.joint_count, BAR_JOINTS);
    assert_vector(info.controls[2].position, 4, 0.25, 0, 0);
    assert_vector(info.offsets, 0, 0.5, 0.375, 0.2);
    release_held(object);
#else
    assert_fails(load_held(&set, desc, &object), DEFORM_ERROR_UNSUPPORTED,
                 "DEFORM_WITH_MOS is off");
#endif
}

static void write_if_new(const subject *item) {
    FILE *binary = open_fixture(item->name, "deform", "wbx");
    if (!binary) {
        return;
    }
    FILE *text = open_fixture(item->name, "txt", "wbx");
    assert_non_null(text);
    const stage set = stage_for(item);
    const held object = make_held(&set, DEFORM_BACKEND_SCALAR);
    const deform_bytes saved = bytes_of(object, item->name);
    const vertex_arrays posed = play_held(&set, object, info_of(saved), &test_memory);
    fwrite(saved.data, 1, saved.size, binary);
    for (size_t v = 0; v < BAR_VERTICES; v++) {
        float line[10];
        const size_t count = line_of(posed, v, info_of(saved), line);
        for (size_t k = 0; k < count; k++) {
            fprintf(text, "%.6f%c", line[k], k + 1 < count ? ' ' : '\n');
        }
    }
    release_held(object);
    fclose(binary);
    fclose(text);
}

int main(int argc, char **argv) {
    for (EACH_SUBJECT(item)) {
        if (argc > 1 && strcmp(argv[1], "--write-new") == 0) {
            write_if_new(item);
        }
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fixture_loads_and_poses_as_it_did),
        cmocka_unit_test(each_fixture_saves_as_the_same_bytes),
        cmocka_unit_test(mos_is_described_in_any_build_and_loaded_only_with_mos),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
