#include "benchmarks.h"

int main(int argc, char **argv) {
    const command *const commands[] = {&lbs_benchmark, &distance_benchmark, &bind_benchmark,
                                       &scaling_benchmark, NULL};
    return run_command_line("deform-bench",
                            "Times libdeform beside its peers, in turns within one run.", commands,
                            argc, argv);
}
