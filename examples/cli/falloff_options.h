/* One deformation of the falloff command, from its options. */
#ifndef CLI_FALLOFF_OPTIONS_H
#define CLI_FALLOFF_OPTIONS_H

#include "shared_options.h"

extern const option deformation_options[];

/* `group` holds the options of one deformation. */
bool create_falloff(const arguments *group, const deform_surface *surface, uint32_t vertex_count,
                    deform_falloff **falloff, failure *why);

#endif
