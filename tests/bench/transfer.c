/* Fitting a garment, beside the search for nearest places that is all of a plain transfer. */
#include "benchmarks.h"
#include "clothes/fitting.h"
#include "race.h"

#include <stdio.h>

typedef struct tailoring {
    const scene *garment, *wearer;
    fitting fit;
    deform_surface_hit *hits;
} tailoring;

static void fit_again(void *context) {
    const tailoring *self = context;
    fitting fit;
    failure unused;
    fit_garment(self->garment, self->wearer, (fitting_options){0}, &fit, &unused);
    release_fitting(&fit);
}

static void find_nearest(void *context) {
    const tailoring *self = context;
    const character *cloth = &self->fit.cloth.actor;
    for (uint32_t i = 0; i < cloth->part_count; i++) {
        const deform_surface_closest_job job = {.size = sizeof job,
                                                .count = cloth->parts[i].shape->file_vertex_count,
                                                .positions.data = cloth->parts[i].positions,
                                                .hits = self->hits};
        deform_surface_closest(self->fit.body->surface, &job, NULL);
    }
}

static bool measure(const arguments *line, scene *wearer, failure *why) {
    scene garment;
    tailoring work = {.garment = &garment, .wearer = wearer};
    contestant contestants[] = {{"nearest_places", find_nearest, &work, 0},
                                {"whole_fit", fit_again, &work, 0}};
    bool is_done = scene_read((scene_source){.path = line->leading_file}, &garment, why) &&
                   fit_garment(&garment, wearer, (fitting_options){0}, &work.fit, why);
    if (is_done) {
        work.hits = NEW(&garment.memory, deform_surface_hit, work.fit.cloth.vertex_count);
        is_done = race(line, contestants, 2, why);
    }
    if (is_done && option_text(line, "--json")) {
        printf("{");
        print_json_times("ms", contestants, 2, 1e3);
        printf("}\n");
    } else if (is_done) {
        print_time_table("ms", contestants, 2, 1e3, contestants);
    }
    release_fitting(&work.fit);
    scene_release(&garment);
    return is_done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command transfer_benchmark = {"transfer",
                                    "GARMENT CHARACTER [--json]",
                                    "Times the transfer of weights to clothes.",
                                    (const option *const[]){race_options, input_options, NULL},
                                    run,
                                    READS_TWO_FILES};
