/* A primitive's vertices and faces in a GLB, for the writers of whole files. */
#ifndef GLTF_WRITE_PRIMITIVE_H
#define GLTF_WRITE_PRIMITIVE_H

#include "gltf/builder.h"

/* Appends to `primitives` one for each of the shape's materials and modes, and returns the
 * attributes that they share. The shape is the builder's source's, whose materials they name and
 * whose UVs and colours they copy. `is_mirrored` reverses the triangles. */
json_t *glb_add_primitives(glb_builder *builder, const primitive *shape, bool is_mirrored,
                           json_t *primitives);

#endif
