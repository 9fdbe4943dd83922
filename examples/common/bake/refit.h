/* Baking a character onto its own skeleton. */
#ifndef BAKE_REFIT_H
#define BAKE_REFIT_H

#include "bake/refit_options.h"

/* The outcome lives in `memory`. */
bool refit_character(const scene *model, const refit_options *options, arena *memory,
                     bake_outcome *outcome, failure *why);

#endif
