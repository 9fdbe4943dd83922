/* A rig's texture warp. It needs the model's quads and UVs, which the file does not have. */
#ifndef RIG_WARP_H
#define RIG_WARP_H

#include "rig/description.h"
#include "rig/parts.h"
#include "warp/subject.h"

struct rig_warp {
    deform_warp_settings settings;
    deform_warp_desc desc;
    deform_rigidity rigidity;
    image map;
};

/* Gives the parts their quads, and the warp its rigidity. `subject` gets all but its warp. */
bool give_quads(character *actor, const scene_parts *model, rig_warp *warp, warp_subject *subject,
                failure *why);

#endif
