/* A rig's texture warp. It needs the model's quads and UVs, which the file does not have. */
#ifndef RIG_WARP_H
#define RIG_WARP_H

#include "rig/description.h"
#include "rig/parts.h"
#include "warp/subject.h"

struct rig_warp {
    deform_warp_settings settings;
    warp_levels levels;
    bool names_grid; /* It has a key that only the grid reads. */
    deform_warp_desc desc;
    deform_uv_warp_desc uv_desc;
    deform_rigidity rigidity;
    image map;
    track strength; /* A factor on the map. */
};

/* Settles the warp's levels, gives the parts their quads if it has a grid, and gives it its
 * rigidity. `subject` gets all but its warps. */
bool give_quads(character *actor, const scene_parts *model, rig_warp *warp, warp_subject *subject,
                failure *why);

/* Gives the grid its rigidity at a time, if that is keyed. */
bool key_rigidity(const rig_warp *warp, const warp_subject *subject, double time, failure *why);

#endif
