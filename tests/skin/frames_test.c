/* Frames are taken in either field of a job, and a palette in their place is refused unread. */
#include "figure/halves.h"

typedef struct bound {
    deform_dqs *dqs;
    deform_links *links;
    deform_mos *mos;
    posed_figure posed;
} bound;

/* A figure of one part saves as its method's plain record, which gives that method's binding. */
static bound bind_limb(const limb *shape, deform_figure_method method, deform_mos_form form) {
    deform_figure_desc desc =
        limb_desc(shape, whole_part(shape, DEFORM_WEIGHTING_PAINTED), 1, method);
    desc.form = form;
    bound made = {.posed = bind_and_pose(desc, limb_pose(70, 40))};
    size_t size = 0;
    deform_save_job save = {.size = sizeof save, .byte_count = &size};
    assert_ok(deform_figure_save(made.posed.figure, &save, &last_error));
    save.data = ARRAY(char, size);
    save.capacity = size;
    assert_ok(deform_figure_save(made.posed.figure, &save, &last_error));
    const deform_load_desc load = {
        .size = sizeof load, .saved = {save.data, size}, .allocator = lasting_allocator()};
    assert_ok(method == DEFORM_FIGURE_DQS     ? deform_dqs_load(&load, &made.dqs, &last_error)
              : method == DEFORM_FIGURE_LINKS ? deform_links_load(&load, &made.links, &last_error)
                                              : deform_mos_load(&load, &made.mos, &last_error));
    return made;
}

enum { BY_METHOD, BY_FIGURE, BY_INNER_SKIN };

static deform_status evaluate(const bound *subject, int way, const deform_skin_job *job) {
    if (way == BY_FIGURE) {
        return deform_figure_evaluate(subject->posed.figure, 0, job, &last_error);
    }
    if (way == BY_INNER_SKIN && subject->links) {
        return deform_skin_evaluate(deform_links_skin(subject->links), job, &last_error);
    }
#if defined(DEFORM_WITH_MOS)
    if (subject->mos) {
        return deform_mos_evaluate(subject->mos, job, &last_error);
    }
#endif
    return subject->dqs ? deform_dqs_evaluate(subject->dqs, job, &last_error)
                        : deform_links_evaluate(subject->links, job, &last_error);
}

static void try_both_fields(const bound *subject, uint32_t count, int way) {
    const float *frames = subject->posed.frames;
    const float *palette = fenced_copy(subject->posed.palette, sizeof(float[32]), true);
    const vertex_arrays expected = posed_part(subject->posed, 0);
    const float *right[][2] = {{NULL, frames}, {frames, NULL}, {palette, frames}};
    for (size_t i = 0; i < COUNT_OF(right); i++) {
        const vertex_arrays found = new_vertices(count);
        const deform_skin_job job = {sizeof job, right[i][0], buffers_of(found),
                                     .frames = right[i][1]};
        assert_ok(evaluate(subject, way, &job));
        assert_same_bits(found, expected, count);
    }
    const vertex_arrays untouched = new_vertices(count);
    deform_skin_job job = {sizeof job, .output = buffers_of(untouched)};
    assert_invalid(evaluate(subject, way, &job), "frames: NULL");
    job.palette = palette;
    assert_invalid(evaluate(subject, way, &job), "palette: not frames from");
    job.frames = palette;
    assert_invalid(evaluate(subject, way, &job), "frames: not frames from");
    assert_same_bits(untouched, new_vertices(count), count);
    release_fenced();
}

TEST(frames_go_in_either_field_and_a_palette_in_neither) {
    const limb shape = make_limb();
    for (int method = DEFORM_FIGURE_DQS; method < METHOD_COUNT; method++) {
        for (int form = 0; form <= (method == DEFORM_FIGURE_MOS); form++) {
            const bound subject =
                bind_limb(&shape, (deform_figure_method)method, (deform_mos_form)form);
            for (int way = BY_METHOD; way <= BY_INNER_SKIN; way++) {
                try_both_fields(&subject, shape.skin.vertex_count, way);
            }
        }
    }
}

TEST(frames_of_another_method_or_count_are_refused) {
    const limb shape = make_limb();
    const bound dqs = bind_limb(&shape, DEFORM_FIGURE_DQS, 0);
    const bound links = bind_limb(&shape, DEFORM_FIGURE_LINKS, 0);
    deform_figure_desc desc =
        limb_desc(&shape, whole_part(&shape, DEFORM_WEIGHTING_PAINTED), 1, DEFORM_FIGURE_LINKS);
    desc.link_count = 1;
    deform_skin_job job = {sizeof job, .output = buffers_of(new_vertices(shape.skin.vertex_count)),
                           .frames = dqs.posed.frames};
    assert_invalid(evaluate(&links, BY_METHOD, &job), "not frames from deform_links_pose");
    job.frames = bind_and_pose(desc, limb_pose(0, 0)).frames;
    assert_invalid(evaluate(&links, BY_METHOD, &job), "another binding; this one has 5 frames");

    deform_box box;
    const deform_skin_bounds_job query = {
        sizeof query, fenced_copy(links.posed.palette, sizeof(float[32]), true), .bounds = &box};
    assert_invalid(deform_skin_bounds(deform_links_skin(links.links), &query, &last_error),
                   "palette: not frames");
    release_fenced();
}

TEST(the_frames_of_links_stay_matrices_that_a_host_may_move) {
    const limb shape = make_limb();
    const bound links = bind_limb(&shape, DEFORM_FIGURE_LINKS, 0);
    const uint32_t count = shape.skin.vertex_count;
    const float *motion = random_motions(&(random_source){3}, 1, 180);
    float moved[5][16];
    for (size_t f = 0; f < COUNT_OF(moved); f++) {
        multiply(motion, links.posed.frames + 16 * f, moved[f]);
    }
    const vertex_arrays found = new_vertices(count);
    deform_skin_job job = {sizeof job, moved[0], .output = buffers_of(found)};
    assert_ok(evaluate(&links, BY_INNER_SKIN, &job));
    assert_moved(posed_part(links.posed, 0), found, count, motion, 8);

    /* A job of release 0.1 ends before `frames`, and may hold any matrices. */
    moved[0][7] = moved[0][11] = 0;
    job.size = offsetof(deform_skin_job, frames);
    assert_ok(evaluate(&links, BY_INNER_SKIN, &job));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_go_in_either_field_and_a_palette_in_neither),
        cmocka_unit_test(frames_of_another_method_or_count_are_refused),
        cmocka_unit_test(the_frames_of_links_stay_matrices_that_a_host_may_move),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
