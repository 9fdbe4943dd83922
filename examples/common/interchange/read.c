#include "interchange/read.h"

#include "base/isolate.h"
#include "gltf/read.h"
#include "interchange/convert.h"

#include <string.h>

static const struct {
    const char *extension, *name;
} formats[] = {[INTERCHANGE_FBX] = {".fbx", "FBX"},
               [INTERCHANGE_COLLADA] = {".dae", "Collada"},
               [INTERCHANGE_PLY] = {".ply", "PLY"},
               [INTERCHANGE_STL] = {".stl", "STL"}};

bool find_interchange_format(const char *path, interchange_format *format) {
    for (unsigned i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (has_extension(path, formats[i].extension)) {
            *format = (interchange_format)i;
            return true;
        }
    }
    return false;
}

#if defined(WITH_ASSIMP)

typedef struct word_list {
    const uint32_t *next;
    size_t count;
} word_list;

/* NULL if there are too few. */
static const uint32_t *take_words(word_list *words, uint64_t count) {
    if (count > words->count) {
        return NULL;
    }
    const uint32_t *taken = words->next;
    *words = (word_list){taken + count, words->count - (size_t)count};
    return taken;
}

static bool restore_polygons(primitive *shape, word_list *words) {
    const uint32_t *count = take_words(words, 1);
    if (!count || *count == 0) {
        return count != NULL;
    }
    const uint64_t corner_count = shape->triangle_count + 2 * (uint64_t)*count;
    const uint32_t *sizes = take_words(words, *count);
    const uint32_t *corners = take_words(words, corner_count);
    bool is_sound = sizes && corners;
    uint64_t total = 0;
    for (size_t f = 0; is_sound && f < *count; f++) {
        is_sound = sizes[f] >= 3;
        total += sizes[f];
    }
    for (size_t c = 0; is_sound && c < corner_count; c++) {
        is_sound = corners[c] < shape->vertex_count;
    }
    shape->face_count = *count;
    shape->face_sizes = sizes;
    shape->corners = corners;
    return is_sound && total == corner_count;
}

static bool read_reply(scene_source source, byte_span reply, scene *model, failure *why) {
    conversion_header header = {.glb_size = UINT64_MAX};
    if (reply.size >= sizeof header) {
        memcpy(&header, reply.data, sizeof header);
    }
    if (header.glb_size > reply.size - sizeof header || header.glb_size % 4 != 0) {
        return FAIL(why, "Assimp's result is damaged");
    }
    for (unsigned kind = 0; kind < FLAW_KIND_COUNT; kind++) {
        header.flaws.firsts[kind][sizeof header.flaws.firsts[kind] - 1] = 0;
        /* Weights that will be replaced need no warning. */
        if (kind != FLAW_WEIGHTS || !source.ignore_weights) {
            note_flaws(&model->flaws, kind, header.flaws.counts[kind], header.flaws.firsts[kind]);
        }
    }
    const byte_span glb = {reply.data + sizeof header, (size_t)header.glb_size};
    word_list words = {(const uint32_t *)(const void *)(glb.data + glb.size),
                       (reply.size - sizeof header - glb.size) / 4};
    if (!gltf_read(source, glb, model, why)) {
        return false;
    }
    for (const mesh *item = model->meshes; item < model->meshes + model->mesh_count; item++) {
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            if (item->primitives[p].triangle_count > 0 &&
                !restore_polygons(&item->primitives[p], &words)) {
                return FAIL(why, "Assimp's polygons are damaged");
            }
        }
    }
    return true;
}

bool interchange_read(scene_source source, interchange_format format, byte_span bytes, scene *model,
                      failure *why) {
    model->file_size = bytes.size;
    const conversion_request request = {format, formats[format].extension + 1, bytes};
    const isolated_job job = {"Assimp", convert_with_assimp, &request, bytes.size,
                              scene_allowance(model, DECODING_FACTOR)};
    byte_span reply;
    const bool is_read =
        run_isolated(job, &model->memory, &reply, why) && read_reply(source, reply, model, why);
    model->format = formats[format].name;
    return is_read;
}

#else

bool interchange_read(scene_source source, interchange_format format, byte_span bytes, scene *model,
                      failure *why) {
    (void)source;
    (void)bytes;
    (void)model;
    return FAIL(why, MISSING_PACKAGE("%s", "libassimp-dev"), formats[format].name);
}

#endif
