/* Running a kernel, which sees only whole blocks, over any range or list of vertices. */
#include "kernel/streams.h"

#include "core/tasks.h"
#include "core/view.h"

/* A few microseconds of work, and a multiple of every lane count. */
enum { VERTICES_PER_TASK = 4096 };

/* A binding is twice the size of its output, so beyond this they push each other out of a cache. */
enum { MAX_CACHED_OUTPUT = 8 << 20 };

/* They take 6 KiB of stack. */
enum { STAGED_VERTICES = 4 * DFM_MAX_LANES, MAX_ELEMENT_SIZE = 4 * sizeof(float) };

/* Lane counts are powers of 2. */
static uint32_t block_start(const dfm_launch *launch, uint32_t vertex) {
    return vertex & ~(launch->lanes - 1);
}

static void run_blocks(const dfm_launch *launch, const dfm_streams *streams, uint32_t first,
                       uint32_t end) {
    DFM_ASSERT(first % launch->lanes == 0 && end % launch->lanes == 0 && first <= end);
    launch->kernel(launch->arguments, streams, first / launch->lanes,
                   (end - first) / launch->lanes);
}

static void run_whole_blocks(const dfm_launch *launch, uint32_t first, uint32_t end) {
    const dfm_streams *host = launch->streams;
    const uint32_t element = first - host->base_vertex;
    if (element == 0) {
        run_blocks(launch, host, first, end);
        return;
    }
    dfm_streams streams = *host;
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (streams.input[a].data) {
            streams.input[a].data = dfm_view_at(host->input[a], element);
        }
        if (streams.output[a].data) {
            streams.output[a].data = dfm_buffer_at(host->output[a], element);
        }
    }
    run_blocks(launch, &streams, first, end);
}

/* Of 4, 8, 12 or 16 bytes. Two moves that may overlap are quicker than a call. */
DFM_INLINE void copy_element(char *to, const char *from, size_t size) {
    DFM_ASSERT(size == 4 || size == 8 || size == 12 || size == 16);
    if (size == 4) {
        memcpy(to, from, 4);
    } else {
        memcpy(to, from, 8);
        memcpy(to + size - 8, from + size - 8, 8);
    }
}

/* Consecutive elements of the host's arrays, whose vertices lie in a few consecutive blocks. */
typedef struct staged_run {
    size_t element, count;
    const uint32_t *vertices; /* NULL if they count up from `first_vertex`. */
    uint32_t first_vertex;
    uint32_t start, end; /* Of the blocks, in vertices. */
} staged_run;

DFM_INLINE size_t staged_place(const staged_run *run, size_t i) {
    return (run->vertices ? run->vertices[i] : run->first_vertex + i) - run->start;
}

DFM_INLINE void stage_input(const staged_run *run, deform_view input, size_t size, char *staged) {
    memset(staged, 0, (run->end - run->start) * size);
    for (size_t i = 0; i < run->count; i++) {
        copy_element(staged + staged_place(run, i) * size, dfm_view_at(input, run->element + i),
                     size);
    }
}

DFM_INLINE void deliver_output(const staged_run *run, deform_buffer staged, deform_buffer output) {
    if (!run->vertices && output.stride == staged.stride) {
        memcpy(dfm_buffer_at(output, run->element), dfm_buffer_at(staged, staged_place(run, 0)),
               run->count * staged.stride);
        return;
    }
    for (size_t i = 0; i < run->count; i++) {
        copy_element(dfm_buffer_at(output, run->element + i),
                     dfm_buffer_at(staged, staged_place(run, i)), staged.stride);
    }
}

DFM_INLINE void run_staged(const dfm_launch *launch, staged_run run) {
    char inputs[DFM_ATTRIBUTE_COUNT][STAGED_VERTICES * MAX_ELEMENT_SIZE];
    char outputs[DFM_ATTRIBUTE_COUNT][STAGED_VERTICES * MAX_ELEMENT_SIZE];
    DFM_ASSERT(run.end - run.start <= STAGED_VERTICES);
    const dfm_streams *host = launch->streams;
    dfm_streams streams;
    streams.outgrows_cache = false;
    DFM_UNROLL
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        const size_t width = dfm_attribute_width(a);
        streams.encodings[a] = host->encodings[a];
        streams.output[a] = (deform_buffer){host->output[a].data ? outputs[a] : NULL,
                                            dfm_element_size(width, host->encodings[a])};
        streams.input[a] =
            (deform_view){host->input[a].data ? inputs[a] : NULL, width * sizeof(float)};
        if (host->input[a].data) {
            stage_input(&run, host->input[a], width * sizeof(float), inputs[a]);
        }
    }
    run_blocks(launch, &streams, run.start, run.end);
    DFM_UNROLL
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (streams.output[a].data) {
            deliver_output(&run, streams.output[a], host->output[a]);
        }
    }
}

DFM_NOINLINE static void run_cut_blocks(const dfm_launch *launch, uint32_t first, uint32_t end) {
    const staged_run run = {.element = first - launch->streams->base_vertex,
                            .count = end - first,
                            .first_vertex = first,
                            .start = block_start(launch, first),
                            .end = block_start(launch, end + launch->lanes - 1)};
    run_staged(launch, run);
}

static void run_range(const void *context, deform_range range) {
    const dfm_launch *launch = context;
    const uint32_t end = range.first + range.count;
    const uint32_t whole_first = block_start(launch, range.first + launch->lanes - 1);
    const uint32_t whole_end = block_start(launch, end);
    /* So few vertices take less time to copy than a second call of the kernel takes to start. */
    if (range.count < DFM_MAX_LANES && (range.first != whole_first || end != whole_end)) {
        run_cut_blocks(launch, range.first, end);
        return;
    }
    if (range.first < whole_first) {
        run_cut_blocks(launch, range.first, whole_first);
    }
    if (whole_first < whole_end) {
        run_whole_blocks(launch, whole_first, whole_end);
    }
    if (whole_end < end) {
        run_cut_blocks(launch, whole_end, end);
    }
}

/* Takes listed vertices for as long as each lies in the run's blocks or the next. With input, a
 * vertex that is listed again may have other values, so only ascending ones share a run. */
static staged_run next_run(const dfm_launch *launch, size_t first, size_t end, bool has_input) {
    const uint32_t *vertices = launch->streams->list + first;
    const uint32_t start = block_start(launch, vertices[0]);
    staged_run run = {.element = first,
                      .count = 1,
                      .vertices = vertices,
                      .start = start,
                      .end = start + launch->lanes};
    for (; first + run.count < end; run.count++) {
        const uint32_t vertex = vertices[run.count];
        const uint32_t lowest = has_input ? vertices[run.count - 1] + 1 : start;
        if (vertex < lowest || vertex >= run.end + launch->lanes ||
            vertex >= start + STAGED_VERTICES) {
            break;
        }
        run.end += vertex >= run.end ? launch->lanes : 0;
    }
    return run;
}

static void run_list(const void *context, deform_range places) {
    const dfm_launch *launch = context;
    const deform_view *input = launch->streams->input;
    const bool has_input =
        input[DFM_POSITION].data || input[DFM_NORMAL].data || input[DFM_TANGENT].data;
    const size_t end = (size_t)places.first + places.count;
    for (size_t first = places.first; first < end;) {
        const staged_run run = next_run(launch, first, end, has_input);
        run_staged(launch, run);
        first += run.count;
    }
}

static void run_in_tasks(const dfm_launch *given, deform_range range,
                         const deform_scheduler *scheduler, dfm_range_task task) {
    dfm_streams streams = *given->streams;
    const dfm_launch launch = {given->kernel, given->arguments, given->lanes, &streams};
    uint64_t size = 0;
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        size += streams.output[a].data
                    ? dfm_element_size(dfm_attribute_width(a), streams.encodings[a])
                    : 0;
    }
    streams.outgrows_cache = size * range.count > MAX_CACHED_OUTPUT;
    dfm_for_range(scheduler, range, VERTICES_PER_TASK, task, &launch);
}

void dfm_run_kernel(const dfm_launch *launch, deform_range range,
                    const deform_scheduler *scheduler) {
    DFM_ASSERT(launch->lanes > 0 && DFM_MAX_LANES % launch->lanes == 0);
    DFM_ASSERT(launch->streams->base_vertex <= range.first);
    const dfm_range_task task = launch->streams->list ? run_list : run_range;
    if (range.count > VERTICES_PER_TASK) {
        run_in_tasks(launch, range, scheduler, task);
    } else if (range.count > 0) {
        task(launch, range);
    }
}
