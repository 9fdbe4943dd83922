/* The inside of a deform_character: a prototype of its own, with one instance. */
#ifndef DFM_CHARACTER_H
#define DFM_CHARACTER_H

#include "pipeline/instance.h"

/* All that is made anew for another model. It lies on the prototype's tracker. */
typedef struct dfm_body {
    deform_prototype *prototype;
    deform_instance instance;
    dfm_pool memory;        /* The instance's. */
    dfm_pool *layer_memory; /* By node: its pose, work and history. */
} dfm_body;

struct deform_character {
    deform_character_desc desc;
    dfm_pool memory;
    dfm_body body;
};

static inline deform_status dfm_check_node(const deform_character *character, uint32_t node,
                                           deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return dfm_check_layer(&character->body.instance, node, error);
}

/* prototype.c. The descriptor's allocator has both its functions. */
deform_status dfm_make_body(const deform_character_desc *desc, dfm_body *body, deform_error *error);

/* binding.c. With `is_again`, the node binds to its present input, and keeps its pose. */
deform_status dfm_bind_node(const dfm_body *body, const deform_character_desc *desc, uint32_t node,
                            bool is_again, deform_error *error);

#endif
