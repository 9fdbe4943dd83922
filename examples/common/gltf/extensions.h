/* What becomes of each glTF extension. */
#ifndef GLTF_EXTENSIONS_H
#define GLTF_EXTENSIONS_H

#include <jansson.h>
#include <stdbool.h>

#define DRACO_EXTENSION "KHR_draco_mesh_compression"
#define MESHOPT_EXTENSION "EXT_meshopt_compression"
#define POINTER_EXTENSION "KHR_animation_pointer"
#define INSTANCING_EXTENSION "EXT_mesh_gpu_instancing"
#define LIGHTS_EXTENSION "KHR_lights_punctual"
#define VISIBILITY_EXTENSION "KHR_node_visibility"

/* It cannot make a pose wrong, and names no accessor: most only change how surfaces look. */
bool is_harmless_extension(const char *extension);

/* The reader turns it into plain data, nodes or channels. */
bool is_applied_extension(const char *extension);

/* Takes it out of the lists of those used and required. */
void glb_forget_extension(json_t *document, const char *name);

#endif
