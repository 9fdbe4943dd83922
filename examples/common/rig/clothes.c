/* The keys for a model that has no skeleton of its own. */
#include "rig/modules.h"

void read_wearer(rig_reader *reader, json_t *document) {
    node_reader self = {.reader = reader, .object = json_object_get(document, "transfer")};
    if (!self.object) {
        return;
    }
    reader->place = "transfer";
    rig_check_keys(reader, self.object, "from body max_influences max_distance max_angle scale",
                   "");
    rig_require(reader, self.object, "from");
    reader->rig->wearer = named_source(reader, read_file_name(&self, "from"));
    static const char *const keys[] = {"max_distance", "max_angle", "scale"};
    float numbers[3] = {0};
    for (size_t i = 0; i < 3; i++) {
        rig_vector(reader, self.object, keys[i], &numbers[i], 1);
        if (json_object_get(self.object, keys[i]) && numbers[i] <= 0) {
            rig_fail(reader, "'%s' is not positive", keys[i]);
        }
    }
    const fitting_options options = {
        rig_patterns(reader, self.object, "body"), numbers[2], numbers[0], numbers[1],
        rig_count(reader, json_object_get(self.object, "max_influences"), "max_influences")};
    if (options.max_angle > 90) {
        rig_fail(reader, "'max_angle' is above 90 degrees");
    }
    reader->rig->fitting = options;
    reader->place = "";
}

void read_painted_driver(node_reader *self) {
    rig_reader *reader = self->reader;
    rig_refuse(reader, self->object, RIG_JOINT_KEYS, "is not for a cage's painted weights");
    self->motion->painted_method = rig_choice(reader, self->object, "driver", "skin dqs") == 0
                                       ? DEFORM_FIGURE_LINEAR
                                       : DEFORM_FIGURE_DQS;
    rig_require(reader, self->object, "driver");
    self->motion->painted_cage = named_source(reader, read_file_name(self, "cage"));
    reader->rig->has_painted_cage = true;
}
