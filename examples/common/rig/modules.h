/* What the readers of modules share. Each reader has a row in the table of modules.c. */
#ifndef RIG_MODULES_H
#define RIG_MODULES_H

#include "rig/fields.h"

typedef struct node_reader {
    rig_reader *reader;
    json_t *object;
    node_motion *motion;
    size_t track_count;
} node_reader;

/* Keys `width` floats of the pose, from `first`. The key "degrees" gives radians. */
void add_track(node_reader *self, const char *key, size_t width, size_t first);

/* Counts controls or faces toward the limit on the rig's proxies. */
void count_proxy(rig_reader *reader, uint64_t size);

/* The path of the file that a member names, which the tool then never writes over. NULL if the
 * member is absent, or after a fault. */
const char *read_file_name(node_reader *self, const char *key);

/* Leaves `cage` alone if the member is absent. */
void read_cage_file(node_reader *self, const char *key, deform_part *cage);

/* skinning.c; `method` counts skin, dqs, mos. */
deform_module skinning_module(node_reader *self, unsigned method);
deform_module read_skin(node_reader *self);
deform_module read_dqs(node_reader *self);

/* mos.c */
deform_module read_mos(node_reader *self);
void read_mos_settings(node_reader *self, deform_skinning_settings *settings);

#define RIG_MOS_KEYS "strategy nearest sharpness spacing literal adjustments joint_twists"

/* warp.c */
deform_module read_warp(node_reader *self);

#define RIG_WARP_KEYS                                                                              \
    "rigidity strength levels faces threshold grid turn damping tolerance iterations"

/* modules.c: the member "driver", which is a skinning method's name or a module's object. */
deform_module read_driver(node_reader *self);

/* clothes.c: the document's "transfer", and a wrap's "painted". */
void read_wearer(rig_reader *reader, json_t *document);
void read_painted_driver(node_reader *self);

/* cages.c */
deform_module read_wrap(node_reader *self);
deform_module read_cage_volume(node_reader *self);

#define RIG_MOVING_CAGE_KEYS "cage posed points driver painted " RIG_JOINT_KEYS
#define RIG_WRAP_KEYS                                                                              \
    RIG_MOVING_CAGE_KEYS " reference scheme level search site_weights sites scale_offsets"
#define RIG_CAGE_KEYS RIG_MOVING_CAGE_KEYS " slopes"

/* jiggle.c */
deform_module read_jiggle(node_reader *self);

/* curve.c */
deform_module read_curve(node_reader *self);

#endif
