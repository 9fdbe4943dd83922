/* The lattice's kernels, on packed points that are padded to whole blocks. */
#ifndef DFM_LATTICE_KERNELS_H
#define DFM_LATTICE_KERNELS_H

#include <stdint.h>

/* A row is four controls along x, of 3 floats each. A kernel may read it as a whole cache line. */
enum { DFM_LATTICE_ROW_FLOATS = 12, DFM_LATTICE_LINE_FLOATS = 16 };

/* `shifts` has one more control at both ends of each axis, so that every cell has four by four
 * rows. Rows of neighbouring cells may overlap. */
typedef struct dfm_lattice_grid {
    float low[3], width[3];
    uint32_t counts[3];  /* Of controls, without those. */
    uint32_t strides[3]; /* Floats from one row to the next. */
    const float *shifts;
} dfm_lattice_grid;

typedef struct dfm_lattice_kernels {
    void (*deform)(const dfm_lattice_grid *grid, const float *input, float *output, uint32_t count);
    /* The same output, and its derivative. That jumps at the box's faces, so it fades over `fade`
     * to either side of each. */
    void (*derive)(const dfm_lattice_grid *grid, const float *input, float *output,
                   float *const slopes[3], float fade, uint32_t count);
} dfm_lattice_kernels;

#endif
