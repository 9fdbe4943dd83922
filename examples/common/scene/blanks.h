/* Quantising a mesh multiplies all its inverse binds by one scale and shift, which the file does
 * not record. A skin's *blank* is what an identity has become. */
#ifndef BLANKS_H
#define BLANKS_H

#include "scene/surveyed_skin.h"

enum { FRAME_COUNT = 3 };

/* Where the skin's space commonly lies in the world, given its blank. */
void list_frames(const scene *model, const affine *pose, const surveyed_skin *subject,
                 affine frames[FRAME_COUNT]);

/* How far a joint lies from the origin that the mesh had before it was quantised. */
double distance_from_origin(const surveyed_skin *subject, affine inverse_bind);

/* Replaces the blanks, which start as the identity, where the inverse binds give them away. */
void find_blanks(const scene *model, const affine *pose, skin_survey survey);

#endif
