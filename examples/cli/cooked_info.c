#include "cooked_info.h"

#include <stdio.h>
#include <string.h>

bool is_cooked(const char *path) {
    if (has_extension(path, ".glb") || has_extension(path, ".gltf") ||
        has_extension(path, ".obj")) {
        return false;
    }
    arena memory = {0};
    byte_span contents;
    failure ignored;
    const bool found = has_extension(path, ".deform") ||
                       (read_file(path, &memory, &contents, &ignored) && contents.size >= 4 &&
                        memcmp(contents.data, "\211DFM", 4) == 0);
    arena_release(&memory);
    return found;
}

static bool loads_alone(deform_saved_kind kind) {
#if defined(DEFORM_WITH_WARP)
    if (kind == DEFORM_SAVED_WARP_CLIP || kind == DEFORM_SAVED_UV_CLIP) {
        return true;
    }
#endif
    return kind <= DEFORM_SAVED_MOS || kind == DEFORM_SAVED_FIGURE || kind == DEFORM_SAVED_MORPH;
}

static deform_status try_loading(const cooked_record *record, deform_backend backend,
                                 deform_error *error) {
    const deform_load_desc desc = {.size = sizeof desc, .saved = record->bytes, .backend = backend};
    if (record->info.kind == DEFORM_SAVED_MORPH) {
        deform_morph *loaded = NULL;
        const deform_status status = deform_morph_load(&desc, &loaded, error);
        deform_morph_destroy(loaded);
        return status;
    }
#if defined(DEFORM_WITH_WARP)
    if (record->info.kind == DEFORM_SAVED_UV_CLIP) {
        deform_uv_clip *loaded = NULL;
        const deform_status status = deform_uv_clip_load(&desc, &loaded, error);
        deform_uv_clip_destroy(loaded);
        return status;
    }
    if (record->info.kind == DEFORM_SAVED_WARP_CLIP) {
        deform_warp_clip *loaded = NULL;
        const deform_status status = deform_warp_clip_load(&desc, &loaded, error);
        deform_warp_clip_destroy(loaded);
        return status;
    }
#endif
    deform_figure *figure = NULL;
    const deform_status status = load_figure(record, backend, &figure, error);
    deform_figure_destroy(figure);
    return status;
}

bool check_loading(const cooked_file *file, deform_backend backend, failure *why) {
    for (size_t i = 0; i < file->count; i++) {
        const cooked_record *record = &file->records[i];
        deform_error error;
        if (loads_alone(record->info.kind) && try_loading(record, backend, &error) != DEFORM_OK) {
            return FAIL(why, "record %zu: %s", i, error.message);
        }
    }
    return true;
}

static const char *describe_kind(const cooked_record *record, arena *memory) {
    static const char *const methods[] = {"lbs", "dqs", "links", "mos"};
    const deform_saved_kind inner = binding_kind(record);
    return inner == record->info.kind
               ? record->info.kind_name
               : arena_format(memory, "%s figure of %u", methods[inner - DEFORM_SAVED_SKIN],
                              record->info.control_count);
}

static void print_records(const cooked_file *file, arena *memory) {
    size_t unloaded = 0;
    printf("records        %zu\n", file->count);
    printf("  %3s  %-20s  %8s  %6s  %8s  %10s  %-10s  %s\n", "", "kind", "vertices", "joints",
           "controls", "bytes", "attributes", "name");
    for (size_t i = 0; i < file->count; i++) {
        const deform_saved_info *info = &file->records[i].info;
        char *name = arena_format(memory, "%s", info->name);
        make_printable(name);
        printf("  %3zu  %-20s  %8u  %6u  %8u  %10zu  P%c%-8c  %s\n", i,
               describe_kind(&file->records[i], memory), info->vertex_count, info->joint_count,
               info->kind == DEFORM_SAVED_FIGURE ? 0 : info->control_count, info->byte_count,
               info->has_normals ? 'N' : '-', info->has_tangents ? 'T' : '-', name);
        unloaded += !loads_alone(info->kind);
    }
    printf("checked        %zu by loading, %zu by checksum alone\n", file->count - unloaded,
           unloaded);
}

bool print_cooked(const char *path, deform_backend backend, failure *why) {
    arena memory = {0};
    cooked_file file;
    const bool is_sound =
        read_cooked(path, &memory, &file, why) &&
        (check_loading(&file, backend, why) || FAIL(why, "%s: %s", path, why->message));
    if (is_sound) {
        printf("file           %s (saved data, version %u)\n", path, file.records[0].info.version);
        print_records(&file, &memory);
    }
    arena_release(&memory);
    return is_sound;
}
