/* The table of joint_kernels.h. */
#ifndef DFM_KERNELS_JOINTS_H
#define DFM_KERNELS_JOINTS_H

#include "kernel/kernels/boxes.h"
#include "kernel/kernels/compose.h"
#include "kernel/kernels/hinges.h"
#include "kernel/kernels/motions.h"

#if defined(DEFORM_WITH_MOS)
#include "kernel/kernels/controls.h"
#endif

static const dfm_joint_kernels joint_kernels = {
    .compose = compose_kernel,
    .turn_axes = turn_axes_kernel,
    .bound = bound_kernel,
    .link = link_kernel,
#if defined(DEFORM_WITH_MOS)
    .carry_controls = carry_controls_kernel,
    .stretch_controls = stretch_controls_kernel,
    .frames_to_matrices = frames_to_matrices_kernel,
#endif
};

#endif
