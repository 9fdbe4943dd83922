/* Writing a glTF scene back out with new skin weights. */
#ifndef GLTF_WRITE_WEIGHTS_H
#define GLTF_WRITE_WEIGHTS_H

#include "scene/scene.h"

/* The scene's whole document as one GLB, with each primitive's present influences and each skin's
 * present joints in place of the file's. Only accessors and buffer views are renumbered, unless an
 * unknown extension may name them. */
bool glb_write_weights(const scene *model, byte_buffer *file, failure *why);

#endif
