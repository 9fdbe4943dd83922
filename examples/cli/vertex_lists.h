/* Sets of vertices on the command line. */
#ifndef CLI_VERTEX_LISTS_H
#define CLI_VERTEX_LISTS_H

#include "scene/scene.h"

/* Sets marks[v] for numbers and ranges such as "3,7,20-29", parted by commas or white space. */
bool mark_listed(const char *list, uint32_t vertex_count, bool *marks, failure *why);

/* The same for a region: a list, file:PATH, all, sphere:..., box:... or capsule:... */
bool mark_region(const char *region, const deform_surface *surface, uint32_t vertex_count,
                 bool *marks, failure *why);

/* The marked vertices in order. */
uint32_t *list_marked(const bool *marks, uint32_t vertex_count, uint32_t *count, arena *memory);

#endif
