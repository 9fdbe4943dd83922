/* The first byte chooses FBX, Collada, PLY or STL, and the file follows. */
#include "fuzz/fuzzer.h"
#include "fuzz/models.h"
#include "interchange/fbx_names.h"
#include "interchange/prepare.h"
#include "interchange/read.h"

/* A process for Assimp takes as long as hundreds of runs of the code that comes before it. */
enum { READ_ONE_IN = 16 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) {
        return 0;
    }
    const interchange_format format = (interchange_format)(data[0] % 4);
    const byte_span file = {data + 1, size - 1};
    const scene_source source = {.path = PROPS_FOLDER "/model"};
    size_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += data[i];
    }
    scene model = {0};
    failure why = {{0}};
    byte_span prepared = file;
    bool is_taken = prepare_for_assimp(format, &model.memory, &prepared, &why);
    if (is_taken && sum % READ_ONE_IN == 0) {
        is_taken = interchange_read(source, format, file, &model, &why);
        if (is_taken) {
            check_model(&model, source, size);
        }
    }
    if (!is_taken) {
        check_refusal(&why);
    }
    REQUIRE(make_names_unique(file, &model.memory, &(fbx_names){0}).size == file.size, "");
    scene_release(&model);
    return 0;
}
