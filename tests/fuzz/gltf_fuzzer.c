/* The input is a .gltf or a .glb. What is read is posed, written and read again. */
#include "fuzz/fuzzer.h"
#include "fuzz/json_mutator.h"
#include "fuzz/models.h"
#include "gltf/read.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const scene_source source = {.path = PROPS_FOLDER "/model.gltf",
                                 .ignore_weights = size % 7 == 0};
    scene model = {0};
    failure why = {{0}};
    if (gltf_read(source, (byte_span){data, size}, &model, &why)) {
        check_model(&model, source, size);
    } else {
        check_refusal(&why);
    }
    scene_release(&model);
    return 0;
}

/* In a GLB it changes the container, the binary data, or the JSON and the lengths with it. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed) {
    static const char words[] = PROPS_FOLDER "/../gltf.dict";
    random_source source = {seed};
    uint32_t header[5];
    if (size < sizeof header || !is_glb((byte_span){data, size})) {
        return mutate_json(data, size, capacity, words, &source);
    }
    memcpy(header, data, sizeof header);
    uint8_t *json = data + sizeof header;
    const uint32_t choice = random_below(&source, 16);
    if (choice == 0 || header[3] == 0 || (size_t)header[3] + sizeof header + 8 >= size) {
        return LLVMFuzzerMutate(data, size, capacity);
    }
    const size_t rest = size - sizeof header - header[3];
    if (choice < 5) {
        LLVMFuzzerMutate(json + header[3] + 8, rest - 8, rest - 8);
        return size;
    }
    memmove(data + capacity - rest, json + header[3], rest);
    header[3] =
        (uint32_t)mutate_json(json, header[3], capacity - sizeof header - rest, words, &source);
    header[2] = (uint32_t)(sizeof header + header[3] + rest);
    memmove(json + header[3], data + capacity - rest, rest);
    memcpy(data, header, sizeof header);
    return header[2];
}
