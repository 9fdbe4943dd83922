/* Replacing the NaNs and infinities that exporters leave in vertices. */
#ifndef MEND_H
#define MEND_H

#include "scene/scene.h"

bool are_finite(const float *values, size_t count);

/* Points the primitive at mended copies of those of its normals, tangents, UVs and colours that
 * need it, and notes the flaws. Its positions and faces must be sound. */
bool mend_attributes(scene *model, primitive *shape, const char *place, failure *why);

/* Likewise for the weights of a whole mesh, so that its primitives stay joined. Fails if no
 * vertex has sound ones. */
bool mend_weights(scene *model, mesh *item, const char *where, failure *why);

#endif
