/* A body: a prototype, with the instance that binding evaluates. */
#ifndef DFM_BODY_H
#define DFM_BODY_H

#include "pipeline/evaluate/instance.h"

/* All that is made anew for another model. It lies on the prototype's tracker. */
typedef struct dfm_body {
    deform_prototype *prototype;
    deform_instance instance;
    dfm_pool memory;        /* The instance's. */
    dfm_pool *layer_memory; /* By node: its pose, work and history. */
} dfm_body;

/* The descriptor's allocator has both its functions. */
deform_status dfm_make_body(const deform_character_desc *desc, dfm_body *body, deform_error *error);

/* binding.c. With `is_again`, the node binds to its present input, and keeps its pose. */
deform_status dfm_bind_node(const dfm_body *body, const deform_character_desc *desc, uint32_t node,
                            bool is_again, deform_error *error);

#endif
