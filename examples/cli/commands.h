/* The deform tool's commands, one file each. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "shared_options.h"

extern const command info_command;
extern const command pose_command;
extern const command compare_command;
extern const command distance_command;
extern const command falloff_command;
extern const command bind_command;
extern const command transfer_command;
extern const command wrap_command;
extern const command warp_command;
extern const command run_command;
extern const command cook_command;
extern const command bake_command;

#endif
