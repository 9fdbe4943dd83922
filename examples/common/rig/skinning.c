/* The keys of the skinning modules. */
#include "rig/modules.h"

deform_module skinning_module(node_reader *self, unsigned method) {
    deform_skinning_settings *settings = self->motion->skinning =
        NEW(self->reader->memory, deform_skinning_settings, 1);
    settings->size = sizeof *settings;
    settings->ignores_influences = rig_flag(self->reader, self->object, "automatic", false);
    if (method == 2) {
        read_mos_settings(self, settings);
    }
    self->motion->source = POSE_FROM_SKELETON;
    self->motion->needs_skeleton =
        method == 2 || settings->ignores_influences || self->motion->drives_cage;
    if (rig_choices(self->reader, self->object, &self->motion->choices) &&
        !self->motion->needs_skeleton) {
        rig_fail(self->reader, "chooses joints or parts, which needs 'automatic'");
    }
    return (method == 0   ? deform_skin_module
            : method == 1 ? deform_dqs_module
                          : deform_mos_module)(settings);
}

deform_module read_skin(node_reader *self) {
    return skinning_module(self, 0);
}

deform_module read_dqs(node_reader *self) {
    return skinning_module(self, 1);
}
