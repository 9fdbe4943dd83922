/* The input is a saved record. Its size and checksums are mended first, so that a mutation reaches
 * the contents. What loads is evaluated, and a binding is saved and loaded again. */
#include "fuzz/fuzzer.h"
#include "fuzz/warps.h"
#include "saved/editing.h"
#include "saved/playing.h"

/* A wrap, a curve or a cage loads only into the rig that it was made for, which its name tells. */
static const subject *subject_for(const deform_saved_info *info) {
    const subject *found = subjects;
    for (EACH_SUBJECT(item)) {
        if (item->kind == info->kind &&
            (found->kind != info->kind || strcmp(item->name, info->name) == 0)) {
            found = item;
        }
    }
    return found;
}

static deform_status check_binding(const deform_load_desc *desc, const deform_saved_info *info) {
    const stage set = stage_for(subject_for(info));
    held object;
    held again;
    const deform_status status = load_held(&set, *desc, &object);
    if (status == DEFORM_OK && info->joint_count < 1000) { /* MOS may ask for any palette. */
        play_held(&set, object, *info, &test_memory);
        REQUIRE_OK(load_held(&set, (deform_load_desc){.saved = bytes_of(object, NULL)}, &again));
        release_held(again);
    }
    release_held(object);
    return status;
}

static void load_and_play(deform_bytes bytes, const deform_saved_info *info,
                          deform_backend backend) {
    memory_counter counter = {0};
    const deform_load_desc desc = {.size = sizeof desc,
                                   .saved = bytes,
                                   .backend = backend,
                                   .allocator = counting_allocator(&counter)};
    const deform_status status = info->kind == DEFORM_SAVED_WARP_CLIP ? check_saved_clip(&desc)
                                 : info->kind == DEFORM_SAVED_UV_CLIP ? check_saved_uv_clip(&desc)
                                                                      : check_binding(&desc, info);
    REQUIRE(status == DEFORM_OK || status == DEFORM_ERROR_BAD_DATA ||
                status == DEFORM_ERROR_MISMATCH || status == DEFORM_ERROR_UNSUPPORTED,
            last_error.message);
    REQUIRE(counter.peak_bytes <= 24 * bytes.size + (1 << 20) && counter.live_bytes == 0, "");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    deform_saved_info info = {.size = sizeof info};
    deform_saved_get_info((deform_bytes){data, size}, &info, &last_error);
    if (size < sizeof(uint32_t[HEADER_WORDS])) {
        return 0;
    }
    /* With no room after it, so that the sanitizer sees a read past the end. */
    const draft record = {memcpy(ARRAY(char, size), data, size), size};
    set_word(record, AT_SIZE, (uint32_t)size);
    const deform_bytes bytes = sealed(record);
    if (deform_saved_get_info(bytes, &info, &last_error) == DEFORM_OK) {
        deform_backend backend = DEFORM_BACKEND_AUTO;
        for (uint32_t step = word_at(record, HEADER_WORDS - 1) % 4; step > 0; step--) {
            backend = next_backend(backend);
        }
        load_and_play(bytes, &info, backend);
    }
    arena_release(&test_memory);
    return 0;
}
