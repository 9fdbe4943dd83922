/* Telling how well a bake went. */
#ifndef CLI_BAKE_REPORT_H
#define CLI_BAKE_REPORT_H

#include "bake/outcome.h"
#include "shared_options.h"

void print_bake_report(const bake_outcome *outcome);

/* Each vertex's worst distance as a heat map. `description` has the size and the view. */
bool draw_bake_errors(const bake_outcome *outcome, picture description, const char *path,
                      failure *why);

#endif
