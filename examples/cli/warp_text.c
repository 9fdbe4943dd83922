#include "warp_text.h"

enum { MAX_LINES = 100000000, LONGEST_LINE = 42, DECIMALS = 9 };

/* With room for every triangle. */
static uint64_t count_lines(const primitive *shape, const uint32_t grid[2]) {
    uint64_t faces = 0;
    for (uint32_t f = 0; f < shape->face_count; f++) {
        faces += shape->face_sizes[f] <= 4;
    }
    return faces * grid[0] * grid[1];
}

bool check_warp_text(const primitive *shape, const uint32_t grid[2], failure *why) {
    const unsigned long long lines = count_lines(shape, grid);
    return lines <= MAX_LINES || FAIL(why,
                                      "the text would have %llu lines, but the limit is %d: lower "
                                      "--grid, or write a .deform",
                                      lines, MAX_LINES);
}

/* printf would take ten times as long as the solve. */
static char *put_number(char *to, uint32_t value, int least_digits, char after) {
    int digits = 1;
    for (uint32_t rest = value / 10; rest > 0 || digits < least_digits; rest /= 10) {
        digits++;
    }
    for (int k = digits; k-- > 0; value /= 10) {
        to[k] = (char)('0' + value % 10);
    }
    to[digits] = after;
    return to + digits + 1;
}

/* Ties go to even, so that the two ways along an edge add up to exactly 1. */
static char *put_share(char *to, float value, char after) {
    const uint32_t units = (uint32_t)rint(1e9 * value);
    return put_number(put_number(to, units / 1000000000, 1, '.'), units % 1000000000, DECIMALS,
                      after);
}

static void find_points(const warp_subject *subject, const deform_warp_clip *fitted,
                        const uint32_t grid[2], uint32_t face, vec2s *points) {
    if (!fitted) {
        deform_warp_get_points(subject->warp, face, (deform_buffer){points, 0}, NULL);
        return;
    }
    for (uint32_t j = 0, k = 0; j < grid[1]; j++) {
        for (uint32_t i = 0; i < grid[0]; i++) {
            points[k++] =
                (vec2s){{(float)i / (float)(grid[0] - 1), (float)j / (float)(grid[1] - 1)}};
        }
    }
    const deform_warp_clip_job job = {.size = sizeof job,
                                      .face = face,
                                      .count = grid[0] * grid[1],
                                      .input.data = points,
                                      .output.data = points};
    deform_warp_clip_evaluate(fitted, &job, NULL);
}

bool write_warp_text(const warp_subject *subject, const deform_warp_clip *fitted, const char *path,
                     failure *why) {
    const deform_warp_info info = subject_info(subject);
    const uint32_t count = info.grid[0] * info.grid[1];
    arena memory = {0};
    vec2s *points = NEW(&memory, vec2s, count);
    char *text = arena_array(&memory, (size_t)count_lines(&subject->rest, info.grid), LONGEST_LINE);
    char *end = text;
    for (uint32_t f = 0, slot = 0; f < subject->rest.face_count; f++) {
        const bool is_warped = slot < info.face_count && info.faces[slot] == f;
        slot += is_warped;
        if (!is_warped && subject->rest.face_sizes[f] != 4) {
            continue;
        }
        find_points(subject, fitted, info.grid, f, points);
        for (uint32_t k = 0; k < count; k++) {
            end = put_number(end, f, 1, ' ');
            end = put_number(put_number(end, k % info.grid[0], 1, ' '), k / info.grid[0], 1, ' ');
            end = put_share(put_share(end, points[k].x, ' '), points[k].y, '\n');
        }
    }
    const bool written = write_file(path, text, (size_t)(end - text), why);
    arena_release(&memory);
    return written;
}
