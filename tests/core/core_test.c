#include "support/host.h"

#include <stdio.h>

static const int32_t one_root = -1;

TEST(the_library_reports_the_version_of_its_headers) {
    char expected[32];
    snprintf(expected, sizeof expected, "%d.%d.%d", DEFORM_VERSION_MAJOR, DEFORM_VERSION_MINOR,
             DEFORM_VERSION_PATCH);
    assert_int_equal(deform_version(), DEFORM_VERSION);
    assert_string_equal(deform_version_string(), expected);
}

TEST(a_struct_without_its_size_is_refused) {
    deform_skeleton *skeleton = NULL;
    const deform_skeleton_desc desc = {.joint_count = 1, .parents = &one_root};
    assert_invalid(deform_skeleton_create(&desc, &skeleton, &last_error), "desc.size: 0");
    assert_invalid(deform_skeleton_create(NULL, &skeleton, &last_error), "desc: NULL");
    assert_int_equal(deform_skeleton_create(&desc, &skeleton, NULL), DEFORM_ERROR_INVALID_ARGUMENT);
    assert_null(skeleton);
}

TEST(an_older_callers_shorter_struct_is_not_read_past_its_end) {
    const deform_skeleton_desc desc = {
        .size = offsetof(deform_skeleton_desc, allocator), .joint_count = 1, .parents = &one_root};
    deform_skeleton *skeleton = NULL;
    assert_ok(deform_skeleton_create(fenced_copy(&desc, desc.size, true), &skeleton, &last_error));
    deform_skeleton_destroy(skeleton);
    release_fenced();
}

TEST(a_newer_callers_fields_must_be_zero) {
    struct {
        deform_skeleton_desc known;
        size_t added;
    } newer = {{.size = sizeof newer, .joint_count = 1, .parents = &one_root}, 0};
    deform_skeleton *skeleton = NULL;
    assert_ok(deform_skeleton_create(&newer.known, &skeleton, &last_error));
    deform_skeleton_destroy(skeleton);
    newer.added = 1;
    assert_fails(deform_skeleton_create(&newer.known, &skeleton, &last_error),
                 DEFORM_ERROR_UNSUPPORTED, "does not have");
}

TEST(half_an_allocator_is_refused) {
    deform_skeleton_desc desc = {.size = sizeof desc, .allocator = counting_allocator(NULL)};
    deform_skeleton *skeleton = NULL;
    desc.allocator.release = NULL;
    assert_invalid(deform_skeleton_create(&desc, &skeleton, &last_error), "allocator");
}

TEST(remapping_moves_vertices_and_indices_together) {
    const uint32_t remap[] = {2, 0, 1};
    const char input[] = "aa-bb-cc";
    char output[] = "......";
    uint16_t indices[] = {0, 1, 2, 2};
    const deform_remap_vertices_job vertices = {.size = sizeof vertices,
                                                .remap = remap,
                                                .vertex_count = 3,
                                                .element_size = 2,
                                                .input = {input, 3},
                                                .output.data = output};
    const deform_remap_indices_job faces = {.size = sizeof faces,
                                            .remap = remap,
                                            .vertex_count = 3,
                                            .index_count = 4,
                                            .index_format = DEFORM_FORMAT_U16,
                                            .indices = indices};
    assert_ok(deform_remap_vertices(&vertices, &last_error));
    assert_ok(deform_remap_indices(&faces, &last_error));
    assert_string_equal(output, "bbccaa");
    assert_memory_equal(indices, ((uint16_t[]){2, 0, 1, 1}), sizeof indices);
}

TEST(a_refused_remap_changes_nothing) {
    uint32_t remap[300] = {[0] = 1, [1] = 299};
    uint8_t indices[] = {0, 1};
    deform_remap_indices_job job = {.size = sizeof job,
                                    .remap = remap,
                                    .vertex_count = 300,
                                    .index_count = 2,
                                    .index_format = DEFORM_FORMAT_U8,
                                    .indices = indices};
    assert_invalid(deform_remap_indices(&job, &last_error),
                   "indices[1]: its new value 299 does not fit 8 bits");
    job.vertex_count = 2;
    assert_invalid(deform_remap_indices(&job, &last_error), "remap[1]: 299");
    assert_int_equal(indices[0], 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_library_reports_the_version_of_its_headers),
        cmocka_unit_test(a_struct_without_its_size_is_refused),
        cmocka_unit_test(an_older_callers_shorter_struct_is_not_read_past_its_end),
        cmocka_unit_test(a_newer_callers_fields_must_be_zero),
        cmocka_unit_test(half_an_allocator_is_refused),
        cmocka_unit_test(remapping_moves_vertices_and_indices_together),
        cmocka_unit_test(a_refused_remap_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
