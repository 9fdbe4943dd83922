#include "vertex_lists.h"

#include "base/text.h"
#include "options.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Takes a range, or a vertex. NumPy writes that as 3.000000e+00, but 3.000 may mean 3000. */
static bool parse_range(const char *word, size_t length, double *first, double *last) {
    static const char digits[] = "0123456789";
    char text[64];
    snprintf(text, sizeof text, "%.*s", (int)(length < sizeof text ? length : 0), word);
    char *rest = text + strspn(text, digits);
    const bool is_range = *rest == '-' && strspn(rest + 1, digits) == strlen(rest + 1);
    if (rest == text || (*rest == '.' && strlen(rest) == 4)) {
        return false;
    }
    if (is_range) {
        *rest = 0;
    }
    return parse_number(text, first) && parse_number(is_range ? rest + 1 : text, last) &&
           *first == floor(*first) && *first <= *last;
}

/* `ends` receives for each vertex where the longest range that starts there ends. */
static bool parse_ranges(const char *list, uint32_t vertex_count, uint32_t *ends, failure *why) {
    static const char separators[] = ",;\" \t\r\n";
    bool any = false;
    for (const char *word = list + strspn(list, separators); *word;
         word += strspn(word, separators)) {
        if (strncmp(word, "# ", 2) == 0) {
            word += strcspn(word, "\r\n");
            continue;
        }
        const size_t length = strcspn(word, separators);
        double first = 0;
        double last = 0;
        if (!parse_range(word, length, &first, &last)) {
            return FAIL(why, "'%.*s' is not a vertex or a range such as 20-29",
                        length < 40 ? (int)length : 40, word);
        }
        if (last >= vertex_count) {
            return FAIL(why, "vertex %.15g is out of range: the mesh has vertices 0 to %u", last,
                        vertex_count - 1);
        }
        uint32_t *end = &ends[(size_t)first];
        *end = last < *end ? *end : (uint32_t)last + 1;
        any = true;
        word += length;
    }
    return any || FAIL(why, "no vertex is listed");
}

/* In one sweep, however much the ranges overlap. */
bool mark_listed(const char *list, uint32_t vertex_count, bool *marks, failure *why) {
    arena scratch = {0};
    uint32_t *ends = NEW(&scratch, uint32_t, vertex_count);
    const bool parsed = parse_ranges(list, vertex_count, ends, why);
    for (uint32_t v = 0, end = 0; parsed && v < vertex_count; v++) {
        end = ends[v] > end ? ends[v] : end;
        marks[v] |= v < end;
    }
    arena_release(&scratch);
    return parsed;
}

static const char *after_prefix(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static bool parse_shape(const char *region, deform_surface_select_job *job, failure *why) {
    static const struct {
        const char *prefix;
        size_t count;
    } shapes[] = {{"sphere:", 4}, {"box:", 6}, {"capsule:", 7}};
    for (unsigned shape = 0; shape < 3; shape++) {
        const char *numbers = after_prefix(region, shapes[shape].prefix);
        double n[7] = {0};
        if (numbers && parse_numbers(numbers, ',', n, shapes[shape].count)) {
            job->shape = (deform_shape)shape;
            job->radius = shape == DEFORM_SHAPE_BOX ? 0 : (float)n[shapes[shape].count - 1];
            for (int k = 0; k < 3; k++) {
                job->center[k] = (float)(shape == DEFORM_SHAPE_BOX ? (n[k] + n[k + 3]) / 2 : n[k]);
                job->half_size[k] = (float)(fabs(n[k + 3] - n[k]) / 2);
                job->end[k] = (float)n[k + 3];
            }
            return true;
        }
    }
    return FAIL(why,
                "'%s' is not a list of vertices, all, file:PATH, sphere:X,Y,Z,R, box:X,Y,Z,X,Y,Z "
                "or capsule:X,Y,Z,X,Y,Z,R",
                region);
}

static bool mark_shape(const char *region, const deform_surface *surface, uint32_t vertex_count,
                       arena *scratch, bool *marks, failure *why) {
    uint32_t count = 0;
    deform_surface_select_job job = {.size = sizeof job,
                                     .capacity = vertex_count,
                                     .vertices = NEW(scratch, uint32_t, vertex_count),
                                     .found_count = &count};
    deform_error error;
    if (!parse_shape(region, &job, why)) {
        return false;
    }
    if (deform_surface_select(surface, &job, &error) != DEFORM_OK) {
        return FAIL(why, "%s: %s", region, error.message);
    }
    for (uint32_t i = 0; i < count; i++) {
        marks[job.vertices[i]] = true;
    }
    return count > 0 || FAIL(why, "%s holds no vertex", region);
}

bool mark_region(const char *region, const deform_surface *surface, uint32_t vertex_count,
                 bool *marks, failure *why) {
    const char *path = after_prefix(region, "file:");
    arena scratch = {0};
    bool marked = true;
    if (strcmp(region, "all") == 0) {
        memset(marks, true, vertex_count);
    } else if (path) {
        byte_span bytes;
        char *text = NULL;
        marked =
            (read_file(path, &scratch, &bytes, why) && decode_text(bytes, &scratch, &text, why) &&
             mark_listed(text, vertex_count, marks, why)) ||
            FAIL(why, "%s: %s", path, why->message);
    } else if (isdigit((unsigned char)*region)) {
        marked = mark_listed(region, vertex_count, marks, why);
    } else {
        marked = mark_shape(region, surface, vertex_count, &scratch, marks, why);
    }
    arena_release(&scratch);
    return marked;
}

uint32_t *list_marked(const bool *marks, uint32_t vertex_count, uint32_t *count, arena *memory) {
    uint32_t *vertices = NEW(memory, uint32_t, vertex_count);
    *count = 0;
    for (uint32_t v = 0; v < vertex_count; v++) {
        vertices[*count] = v;
        *count += marks[v];
    }
    return vertices;
}
