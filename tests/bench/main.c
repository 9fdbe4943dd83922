#include "benchmarks.h"

int main(int argc, char **argv) {
    const command *const commands[] = {
        &lbs_benchmark,
        &layouts_benchmark,
        &outputs_benchmark,
#if defined(WITH_JOBS)
        &crowd_benchmark,
        &instances_benchmark,
#endif
        &distance_benchmark,
        &bind_benchmark,
        &bake_benchmark,
        &transfer_benchmark,
#if defined(DEFORM_WITH_MOS)
        &mos_benchmark,
#endif

        &wrap_benchmark,
        &pipeline_benchmark,
        &frame_benchmark,
        &bounds_benchmark,
#if defined(DEFORM_WITH_WARP)
        &warp_benchmark,
        &uv_warp_benchmark,
#endif
        &scaling_benchmark,
        NULL
    };
    return run_command_line("deform-bench",
                            "Times libdeform beside its peers, in turns within one run.", commands,
                            argc, argv);
}
