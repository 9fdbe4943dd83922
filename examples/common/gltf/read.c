/* The container, and the checks that concern the whole document. */
#include "gltf/read.h"

#include "base/json.h"
#include "base/text.h"
#include "gltf/reader.h"

#include <string.h>

static uint32_t word_at(byte_span bytes, size_t offset) {
    uint32_t word;
    memcpy(&word, bytes.data + offset, sizeof word);
    return word;
}

bool is_glb(byte_span bytes) {
    return bytes.size >= 4 && word_at(bytes, 0) == GLB_MAGIC;
}

static void split_glb(gltf_reader *reader, byte_span file, byte_span *json, byte_span *binary) {
    if (file.size < 20) {
        gltf_fail(reader, "the GLB header is cut off");
    }
    if (word_at(file, 4) != 2) {
        gltf_fail(reader, "GLB version %u; only version 2 is read", word_at(file, 4));
    }
    const size_t length = word_at(file, 8);
    if (length > file.size) {
        gltf_fail(reader, "the file is cut off: its header says %zu bytes, but it has %zu", length,
                  file.size);
    }
    *json = (byte_span){0};
    for (size_t at = 12; at + 8 <= length; at += 8 + (size_t)word_at(file, at)) {
        const byte_span chunk = {file.data + at + 8, word_at(file, at)};
        if (chunk.size > length - at - 8) {
            gltf_fail(reader, "the GLB chunk at byte %zu is cut off", at);
        }
        if (at == 12 && word_at(file, at + 4) == GLB_JSON_CHUNK) {
            *json = chunk;
        } else if (!binary->data && word_at(file, at + 4) == GLB_BINARY_CHUNK) {
            *binary = chunk;
        }
    }
    if (!json->data) {
        gltf_fail(reader, "the first GLB chunk is not JSON");
    }
}

/* Exporters that print their own JSON write NaN as their language does, most often in the bounds
 * of an accessor. Each becomes null, which is refused where a number matters. */
static byte_span without_nan(gltf_reader *reader, const char *text) {
    byte_buffer kept = {.memory = reader->memory};
    while (*text) {
        size_t length = strcspn(text, "\"[]{},: \t\r\n");
        if (*text == '"') {
            for (length = 1; text[length] && text[length] != '"'; length++) {
                length += text[length] == '\\' && text[length + 1];
            }
            length += text[length] != 0;
        }
        length += length == 0;
        char word[32] = {0};
        memcpy(word, text, length < sizeof word ? length : 0);
        const bool is_nan = spells_non_finite(word);
        note_flaws(&reader->model->flaws, FLAW_JSON_NUMBER, is_nan, word);
        buffer_append(&kept, is_nan ? "null" : text, is_nan ? 4 : length);
        text += length;
    }
    return (byte_span){kept.data, kept.size};
}

static void read_json(gltf_reader *reader, byte_span bytes) {
    json_t **document = &reader->model->document;
    char *text = NULL;
    if (!parse_json(bytes, JSON_ALLOW_NUL, document, reader->why) &&
        !(decode_text(bytes, reader->memory, &text, reader->why) &&
          parse_json(without_nan(reader, text), JSON_ALLOW_NUL, document, reader->why))) {
        gltf_fail(reader, "%s", reader->why->message);
    }
}

static void check_version(gltf_reader *reader) {
    json_t *asset = gltf_object(reader, reader->model->document, "asset");
    const char *version = gltf_string(reader, asset, "version");
    const char *minimum = gltf_string(reader, asset, "minVersion");
    if (!version) {
        gltf_fail(reader, "not glTF: asset.version is missing");
    }
    if (strncmp(version, "2.", 2) != 0 || (minimum && strcmp(minimum, "2.0") != 0)) {
        gltf_fail(reader, "glTF version %s; only 2.0 is read", minimum ? minimum : version);
    }
}

static void read_document(gltf_reader *reader, byte_span bytes) {
    byte_span json = bytes;
    byte_span binary = {0};
    if (reader->model->file_size == 0) {
        reader->model->file_size = bytes.size;
    }
    reader->model->format = is_glb(bytes) ? "glTF 2.0, binary" : "glTF 2.0";
    if (is_glb(bytes)) {
        split_glb(reader, bytes, &json, &binary);
    }
    read_json(reader, json);
    check_version(reader);
    gltf_check_extensions(reader);
    gltf_read_buffers(reader, binary);
    gltf_read_materials(reader);
    gltf_decode_draco(reader);
    gltf_read_meshes(reader);
    glb_forget_extension(reader->model->document, DRACO_EXTENSION);
    gltf_read_nodes(reader);
    gltf_read_kept_weights(reader);
    gltf_read_instances(reader);
    gltf_check_size(reader);
    gltf_read_clips(reader);
}

bool gltf_read(scene_source source, byte_span bytes, scene *model, failure *why) {
    gltf_reader reader = {.source = source, .model = model, .memory = &model->memory, .why = why};
    if (setjmp(reader.escape) != 0) {
        return false;
    }
    read_document(&reader, bytes);
    return true;
}
