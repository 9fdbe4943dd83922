/* The options that choose and tune a skinning method. */
#ifndef CLI_METHOD_OPTIONS_H
#define CLI_METHOD_OPTIONS_H

#include "choice_options.h"
#include "shared_options.h"

/* Those that shape a binding, and those that change only its poses. */
extern const option method_tuning_options[];
extern const option adjustment_options[];

/* Reads --method, the tuning options and the choices. If `options` starts at DEFORM_FIGURE_LINEAR,
 * those of other methods than the chosen one are refused. */
bool read_method_options(const arguments *line, scene *model, method_options *options,
                         failure *why);

#endif
