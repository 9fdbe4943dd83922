/* The inside of a deform_character: a prototype of its own, with one instance. */
#ifndef DFM_CHARACTER_H
#define DFM_CHARACTER_H

#include "pipeline/bind/body.h"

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

#endif
