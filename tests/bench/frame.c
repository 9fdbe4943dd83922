/* Each step of a frame, as a multiple of the direct skinning call in the same run. */
#include "frame.h"

#include "benchmarks.h"
#include "race.h"

#include <stdio.h>
#include <string.h>

static const frame_case *const lists[] = {
    frame_call_cases,   frame_method_cases, frame_playing_cases,
    frame_module_cases, frame_proxy_cases,  NULL,
};

typedef struct line_up {
    size_t count;
    frame_case *cases;
    frame_step *steps;
    contestant *timings;
} line_up;

static line_up choose_cases(const char *word, arena *memory) {
    byte_buffer chosen = {.memory = memory};
    for (const frame_case *const *list = lists; *list; list++) {
        for (const frame_case *each = *list; each->name; each++) {
            if (each == frame_call_cases || !word || strstr(each->name, word)) {
                buffer_append(&chosen, each, sizeof *each);
            }
        }
    }
    const size_t count = chosen.size / sizeof(frame_case);
    return (line_up){count, (frame_case *)chosen.data, NEW(memory, frame_step, count),
                     NEW(memory, contestant, count)};
}

static void print_json(const line_up *field, double per_vertex) {
    print_json_times("multiples", field->timings, field->count, 1 / field->timings[0].seconds);
    printf(", ");
    print_json_times("ns_per_vertex", field->timings, field->count, per_vertex);
    printf(", \"targets\": {");
    const char *separator = "";
    for (const frame_case *each = field->cases; each < field->cases + field->count; each++) {
        if (each->target > 0) {
            printf("%s\"%s\": %g", separator, each->name, each->target);
            separator = ", ";
        }
    }
    printf("}}\n");
}

static void print_table(const line_up *field, double per_vertex) {
    printf("%-28s %10s %12s %8s\n", "", "multiple", "ns a vertex", "target");
    for (size_t c = 0; c < field->count; c++) {
        const contestant *timing = &field->timings[c];
        const double multiple = timing->seconds / field->timings[0].seconds;
        const double target = field->cases[c].target;
        if (!timing->run) {
            printf("%-28s %10s\n", timing->name, "not run");
            continue;
        }
        printf("%-28s %10.2f %12.2f", timing->name, multiple, timing->seconds * per_vertex);
        if (target > 0) {
            printf(" %8g%s", target, multiple > target ? "  missed" : "");
        }
        printf("\n");
    }
}

static void report(const arguments *line, const frame_subject *subject, const line_up *field) {
    const uint32_t vertex_count = subject->whole.mesh.vertex_count;
    const char *backend = deform_backend_name(
        subject->backend == DEFORM_BACKEND_AUTO ? deform_backend_best() : subject->backend);
    if (option_text(line, "--json")) {
        printf("{\"backend\": \"%s\", \"vertices\": %u, \"joints\": %u, ", backend, vertex_count,
               subject->model.joint_count);
        print_json(field, 1e9 / vertex_count);
    } else {
        printf("%u vertices, %u joints, backend %s\n", vertex_count, subject->model.joint_count,
               backend);
        print_table(field, 1e9 / vertex_count);
    }
}

static bool start_cases(const frame_subject *subject, const line_up *field, failure *why) {
    for (size_t c = 0; c < field->count; c++) {
        const frame_case *each = &field->cases[c];
        frame_step *step = &field->steps[c];
        if (!each->start(subject, each->variant, step, why)) {
            return FAIL(why, "%s: %s", each->name, why->message);
        }
        field->timings[c] = (contestant){each->name, step->run, step->context, 0};
    }
    return true;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    const char *word = option_text(line, "--only");
    const line_up field = choose_cases(word, &model->memory);
    if (word && field.count == 1 && !strstr(frame_call_cases->name, word)) {
        return FAIL(why, "--only: no line has '%s' in its name", word);
    }
    deform_backend backend = DEFORM_BACKEND_AUTO;
    double seconds = word ? 0.7 : 3;
    frame_subject subject = {0};
    const bool done = read_backend(line, &backend, why) &&
                      option_number(line, "--seconds", 0, 600, &seconds, why) &&
                      make_frame_subject(model, backend, &subject, why) &&
                      start_cases(&subject, &field, why);
    if (done) {
        race_for(seconds, field.timings, field.count);
        report(line, &subject, &field);
    }
    for (const frame_step *step = field.steps; step < field.steps + field.count; step++) {
        if (step->release) {
            step->release(step->context);
        }
    }
    character_release(&subject.actor);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

static const option frame_options[] = {
    {"--json", NULL, "print JSON in place of a table", false},
    {"--only", "WORD", "time only the lines with this in their names", false},
    {"--seconds", "S", "how long to measure (default 3, or 0.7 with --only)", false},
    {0},
};

const command frame_benchmark = {
    "frame",
    "FILE [--only WORD] [--json]",
    "Times each step of a frame, as a multiple of the direct skinning call.",
    (const option *const[]){frame_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
