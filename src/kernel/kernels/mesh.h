/* The table of mesh_kernels.h. */
#ifndef DFM_KERNELS_MESH_H
#define DFM_KERNELS_MESH_H

#include "kernel/kernels/normals.h"

static const dfm_mesh_kernels mesh_kernels = {.normals = normals_kernel,
                                              .sum_areas = sum_areas_kernel};

#endif
