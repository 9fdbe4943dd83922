#include "scene/cooked_morphs.h"

static uint32_t targets_of_part(const character *actor, const part *piece) {
    return actor->model->meshes[actor->model->nodes[piece->node].mesh].target_count;
}

uint32_t count_morphed_parts(const character *actor) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < actor->part_count; i++) {
        count += targets_of_part(actor, &actor->parts[i]) > 0;
    }
    return count;
}

static bool load_morph(const character *actor, const cooked_record *record, part *piece,
                       failure *why) {
    const uint32_t target_count = targets_of_part(actor, piece);
    if (record->info.vertex_count != piece->shape->vertex_count ||
        record->info.control_count != target_count) {
        return FAIL(why, "it has %u vertices and %u morph targets, but was cooked with %u and %u",
                    piece->shape->vertex_count, target_count, record->info.vertex_count,
                    record->info.control_count);
    }
    const deform_load_desc desc = {
        .size = sizeof desc, .saved = record->bytes, .backend = actor->options.backend};
    deform_error error;
    return deform_morph_load(&desc, &piece->morph, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

bool load_morphs(character *actor, failure *why) {
    const cooked_file *morphs = &actor->options.cooked_morphs;
    if (morphs->count == 0) {
        return true;
    }
    if (morphs->count != count_morphed_parts(actor)) {
        return FAIL(why, "the scene has %u primitives with morph targets, but %zu were cooked",
                    count_morphed_parts(actor), morphs->count);
    }
    const cooked_record *record = morphs->records;
    for (part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        if (targets_of_part(actor, piece) > 0 && !load_morph(actor, record++, piece, why)) {
            return FAIL(why, "nodes[%u]: %s", piece->node, why->message);
        }
    }
    return true;
}
