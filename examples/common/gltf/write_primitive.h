/* A primitive's vertices and faces in a GLB, for the writers of whole files. */
#ifndef GLTF_WRITE_PRIMITIVE_H
#define GLTF_WRITE_PRIMITIVE_H

#include "gltf/builder.h"

/* Appends to `primitives` one for each of the shape's materials and modes, and returns the
 * attributes that they share. The shape is the builder's source's, whose materials they name and
 * whose UVs and colours they copy. `is_mirrored` reverses the triangles. */
json_t *glb_add_primitives(glb_builder *builder, const primitive *shape, bool is_mirrored,
                           json_t *primitives);

/* Makes a copy of one of the model's primitives write `uvs` in place of its own. Its `source`
 * becomes a new reference, which the caller releases. */
void replace_uvs(const scene *model, primitive *shape, const float *uvs, arena *memory);

#endif
