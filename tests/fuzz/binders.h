/* The mesh target's ways to bind that take more than one mesh, part or frame. */
#ifndef FUZZ_BINDERS_H
#define FUZZ_BINDERS_H

#include "fuzz/specimen.h"

/* Binds the specimen and a second part as a figure, then saves, loads, poses and bounds it. */
void check_figure(specimen *item, const deform_surface *surface);

/* Dresses the specimen in a second one, and carries weights and a morph target over. */
void check_garment(specimen *item, const deform_surface *surface);

/* Bakes a few frames of the specimen, and follows them again. */
void check_bake(specimen *item, const deform_surface *surface);

/* Every vertex's weights sum to 1. */
void check_sums(const deform_weights *weights);

#endif
