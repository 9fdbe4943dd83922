/* The lattice's kernels, on packed points that are padded to whole blocks. */
#ifndef DFM_LATTICE_KERNELS_H
#define DFM_LATTICE_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* A kernel reads this many floats past the last control. */
enum { DFM_LATTICE_SPARE_FLOATS = 4 };

/* `shifts` has 3 floats for each control, x fastest, and one more control at both ends of each
 * axis, so that every cell has four by four by four. */
typedef struct dfm_lattice_grid {
    float low[3], width[3];
    uint32_t counts[3]; /* Without those. */
    const float *shifts;
} dfm_lattice_grid;

/* Floats from one control to the next along an axis. Axis 3 gives those of the whole grid. */
static inline size_t dfm_lattice_stride(const dfm_lattice_grid *grid, size_t axis) {
    size_t stride = 3;
    for (size_t k = 0; k < axis; k++) {
        stride *= grid->counts[k] + 2;
    }
    return stride;
}

typedef struct dfm_lattice_kernels {
    void (*deform)(const dfm_lattice_grid *grid, const float *input, float *output, uint32_t count);
    /* The same output, and its derivative. That jumps at the box's faces, so it fades over `fade`
     * to either side of each. */
    void (*derive)(const dfm_lattice_grid *grid, const float *input, float *output,
                   float *const slopes[3], float fade, uint32_t count);
} dfm_lattice_kernels;

#endif
