/* A garment with a character's skeleton, weights, morph targets and clips. */
#ifndef CLOTHES_DRESSING_H
#define CLOTHES_DRESSING_H

#include "clothes/fitting.h"

/* The character's nodes, meshes and skins keep their indices, and the garment's follow. It points
 * into itself and into both scenes. */
typedef struct dressing {
    arena memory;
    fitting fit;
    byte_buffer nodes, meshes, skins;
    clip *clips;
    const scene **origins; /* By mesh, as glb_write_scene takes them. */
    const scene *wearer;
    uint32_t carried_count; /* The most of the body's targets that one mesh has got. */
} dressing;

/* Without `keeps_body`, the character's nodes lose their meshes. Release it whether or not this
 * succeeds. */
bool dress(const scene *garment, const scene *wearer, fitting_options options, bool keeps_body,
           dressing *result, failure *why);

/* A shallow copy of `base`, which gives its materials and document, with the dressing's nodes,
 * meshes, skins and clips. */
scene dressed_scene(const dressing *result, const scene *base);

void release_dressing(dressing *result);

#endif
