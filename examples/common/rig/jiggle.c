/* The jiggle module's node. */
#include "rig/modules.h"

deform_module read_jiggle(node_reader *self) {
    add_track(self, "frequency", 1, 0);
    add_track(self, "damping", 1, 1);
    add_track(self, "max_distance", 1, 2);
    self->reader->rig->has_springs = true;
    return deform_jiggle_module();
}
