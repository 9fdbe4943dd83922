/* Choosing the levels of `deform warp`, and creating them. */
#ifndef CLI_WARP_LEVELS_H
#define CLI_WARP_LEVELS_H

#include "warp/subject.h"
#include "warp_options.h"

/* Makes the subject of a character at rest, with its warps, and says which those are. Destroy them
 * whether or not this succeeds. */
bool create_warp_levels(const warp_request *request, const character *actor, arena *memory,
                        warp_subject *subject, failure *why);

#endif
