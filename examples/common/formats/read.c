#include "formats/read.h"

#include "gltf/read.h"
#include "interchange/read.h"
#include "obj/read.h"

#include <string.h>

static bool parse(scene_source source, byte_span bytes, scene *model, failure *why) {
    if (bytes.size == 0) {
        return FAIL(why, "the file is empty");
    }
    static const char pointer[] = "version https://git-lfs";
    if (bytes.size >= sizeof pointer && memcmp(bytes.data, pointer, sizeof pointer - 1) == 0) {
        return FAIL(why, "a Git LFS pointer, not the model; 'git lfs pull' fetches that");
    }
    if (has_extension(source.path, ".gltf") || has_extension(source.path, ".glb") ||
        has_extension(source.path, ".vrm") || is_glb(bytes)) {
        return gltf_read(source, bytes, model, why);
    }
    if (has_extension(source.path, ".obj")) {
        return obj_read(source, bytes, model, why);
    }
    interchange_format format;
    if (find_interchange_format(source.path, &format)) {
        return interchange_read(source, format, bytes, model, why);
    }
    return FAIL(why, "unknown format; .gltf, .glb, .vrm, .obj, .fbx, .dae, .ply and .stl are read");
}

/* A missing texture gets its warning where it is drawn or written. */
static bool has_all_images(const scene *model, failure *why) {
    for (uint32_t i = 0; i < model->image_count; i++) {
        if (model->images[i].problem) {
            return FAIL(why, "image %u cannot be read, which --strict refuses (%s)", i,
                        model->images[i].problem);
        }
    }
    return true;
}

bool scene_read(scene_source source, scene *model, failure *why) {
    *model = (scene){0};
    byte_span bytes;
    return (read_file(source.path, &model->memory, &bytes, why) &&
            parse(source, bytes, model, why) && (!source.is_strict || has_all_images(model, why)) &&
            report_flaws(&model->flaws, source.path, source.is_strict, why)) ||
           FAIL(why, "%s: %s", source.path, why->message);
}
