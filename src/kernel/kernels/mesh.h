/* The table of mesh_kernels.h. */
#ifndef DFM_KERNELS_MESH_H
#define DFM_KERNELS_MESH_H

#include "kernel/kernels/normals.h"
#include "kernel/kernels/smoothing.h"
#include "kernel/kernels/springs.h"

static const dfm_mesh_kernels mesh_kernels = {.normals = normals_kernel,
                                              .sum_areas = sum_areas_kernel,
                                              .fill_slots = fill_slots_kernel,
                                              .smooth_once = smooth_once_kernel,
                                              .measure_details = measure_details_kernel,
                                              .restore_details = restore_details_kernel,
                                              .add_shifts = add_shifts_kernel,
                                              .step_springs = step_springs_kernel,
                                              .add_lags = add_lags_kernel};

#endif
