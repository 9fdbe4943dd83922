#include "bake_report.h"

#include "render/heat_map.h"

#include <stdio.h>

void print_bake_report(const bake_outcome *outcome) {
    if (outcome->kept_joint_count > 0) {
        printf("joints: %u kept, %u extra\n", outcome->kept_joint_count,
               outcome->found_joint_count);
    } else {
        printf("joints: %u\n", outcome->found_joint_count);
    }
    printf("%-22s %6s %11s %11s %11s\n", "error", "count", "mean", "RMS", "worst");
    for (const bake_error *row = outcome->errors; row < outcome->errors + outcome->error_count;
         row++) {
        printf("%-22s %6u %11.4g %11.4g %11.4g\n", row->label, row->pose_count, row->mean, row->rms,
               row->worst);
    }
}

static float greatest(const float *values, size_t count) {
    float top = 0;
    for (size_t i = 0; i < count; i++) {
        top = values[i] > top ? values[i] : top;
    }
    return top;
}

bool draw_bake_errors(const bake_outcome *outcome, picture description, const char *path,
                      failure *why) {
    enum { BANDS = 5 };
    arena memory = {0};
    const float *const maps[] = {outcome->worst_before, outcome->worst};
    const char *const labels[] = {"Before", "Baked"};
    const size_t count = outcome->shape.vertex_count;
    const float top =
        greatest(outcome->worst_before ? outcome->worst_before : outcome->worst, count);
    panel panels[2];
    description.panels = panels;
    for (size_t i = outcome->worst_before ? 0 : 1; i < 2; i++) {
        panel *content = &panels[description.panel_count++];
        *content = heat_panel(&outcome->shape, maps[i], top, &memory);
        content->label = labels[i];
        content->caption =
            arena_format(&memory, "worst %.3g; yellow is %.3g", greatest(maps[i], count), top);
    }
    use_heat_material(&description, BANDS, &memory);
    const bool is_saved = save_picture(&description, path, why);
    arena_release(&memory);
    return is_saved;
}
