/* The benchmarks, one file each. */
#ifndef BENCH_BENCHMARKS_H
#define BENCH_BENCHMARKS_H

#include "shared_options.h"

extern const command lbs_benchmark;
extern const command layouts_benchmark;
extern const command outputs_benchmark;
extern const command crowd_benchmark;
extern const command instances_benchmark;
extern const command mos_benchmark;
extern const command scaling_benchmark;
extern const command bind_benchmark;
extern const command bake_benchmark;
extern const command transfer_benchmark;
extern const command distance_benchmark;
extern const command wrap_benchmark;
extern const command warp_benchmark;
extern const command uv_warp_benchmark;
extern const command pipeline_benchmark;
extern const command frame_benchmark;
extern const command bounds_benchmark;

#endif
