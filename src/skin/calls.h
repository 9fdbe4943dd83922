/* The bindings' kernels for a pose that has been checked, for callers that run them many times. */
#ifndef DFM_CALLS_H
#define DFM_CALLS_H

#include "kernel/dispatch.h"

#include <deform/dqs.h>
#include <deform/morph.h>

dfm_call dfm_skin_call(const deform_skin *skin, const float *palette, deform_normal_mode mode);
dfm_call dfm_morph_call(const deform_morph *morph, const float *weights);
dfm_call dfm_dqs_call(const deform_dqs *dqs, const float *frames, deform_normal_mode mode);

#endif
