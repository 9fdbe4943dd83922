/* Bounding and skinning one part of one instance, by whichever method it is bound with. */
#ifndef ENGINE_METHODS_H
#define ENGINE_METHODS_H

#include "scene/character.h"

/* The library bounds linear skins only. Dual quaternions bulge out of that box, and MOS ignores its
 * weights, so each bounds a stand-in and pads the result by what it can add at worst. */
typedef struct stand_in {
    deform_skin *skin; /* NULL where the binding is a linear skin itself. */
    float reach;       /* In the mesh's units: its diagonal for DQS, the longest offset for MOS. */
    float bulge;       /* DQS: the inverse of the least length of a blended quaternion. */
} stand_in;

/* Destroy `result->skin` whether or not this succeeds. */
deform_status make_stand_in(const part *piece, stand_in *result, deform_error *error);

/* How many matrices' worth of floats an instance needs in `binding.frames`. */
uint32_t part_frame_count(const part *piece);

/* A box that holds the part as its palette poses it, after a morph that moves it by `margin`. */
deform_status bound_part(const part *piece, const stand_in *other, float margin, deform_box *bounds,
                         deform_error *error);

/* Runs a job, of which the palette is filled in here. Call bound_part first. */
deform_status skin_part(const part *piece, deform_skin_job job, deform_error *error);

#endif
