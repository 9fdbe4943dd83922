/* The input is an OBJ and, after a tilde, the library "input.mtl". */
#include "fuzz/fuzzer.h"
#include "fuzz/models.h"
#include "obj/read.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *tilde = memchr(data, '~', size);
    const size_t obj_size = tilde ? (size_t)(tilde - data) : size;
    const size_t skipped = tilde ? obj_size + 1 : size;
    const scene_source source = {
        .path = write_beside_props("input.mtl", data + skipped, size - skipped)};
    scene model = {0};
    failure why = {{0}};
    if (obj_read(source, (byte_span){data, obj_size}, &model, &why)) {
        check_model(&model, source, size);
    } else {
        check_refusal(&why);
    }
    scene_release(&model);
    return 0;
}
