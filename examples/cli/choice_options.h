/* The options that overrule automatic binding. */
#ifndef CLI_CHOICE_OPTIONS_H
#define CLI_CHOICE_OPTIONS_H

#include "options.h"
#include "scene/choices.h"

extern const option choice_options[];

bool read_choices(const arguments *line, arena *memory, binding_choices *choices, failure *why);

#endif
