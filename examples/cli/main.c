#include "commands.h"

int main(int argc, char **argv) {
    const command *const commands[] = {
        &info_command,
        &pose_command,
        &compare_command,
        &distance_command,
        &falloff_command,
        &bind_command,
        &transfer_command,
        &wrap_command,
        &run_command,
        &cook_command,
        &bake_command,
#if defined(DEFORM_WITH_WARP)
        &warp_command,
#endif
        NULL
    };
    return run_command_line("deform", "Deforms characters from glTF, FBX, OBJ and other files.",
                            commands, argc, argv);
}
