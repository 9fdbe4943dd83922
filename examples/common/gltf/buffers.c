/* URIs, buffers and buffer views. */
#include "gltf/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static byte_buffer unescape(const char *text, arena *memory) {
    byte_buffer bytes = {.memory = memory};
    while (*text) {
        const size_t plain = 1 + strcspn(text + 1, "%");
        if (text[0] == '%' && isxdigit((unsigned char)text[1]) &&
            isxdigit((unsigned char)text[2])) {
            const char digits[] = {text[1], text[2], 0};
            const uint8_t byte = (uint8_t)strtoul(digits, NULL, 16);
            buffer_append(&bytes, &byte, 1);
            text += 3;
        } else {
            buffer_append(&bytes, text, plain);
            text += plain;
        }
    }
    buffer_append(&bytes, "", 0);
    return bytes;
}

static bool decode_base64(byte_buffer *bytes, failure *why) {
    static const char alphabet[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t bits = 0;
    unsigned bit_count = 0;
    size_t size = 0;
    for (size_t i = 0; i < bytes->size; i++) {
        const uint8_t letter = bytes->data[i];
        const char *digit = memchr(alphabet, letter, sizeof alphabet - 1);
        if (!digit && letter != '=' && !isspace(letter)) {
            return FAIL(why, "the data URI is not base64 at character %zu", i);
        }
        if (digit) {
            bits = (bits & 0xffff) << 6 | (uint32_t)(digit - alphabet);
            bit_count += 6;
        }
        if (bit_count >= 8) {
            bit_count -= 8;
            bytes->data[size++] = (uint8_t)(bits >> bit_count);
        }
    }
    bytes->size = size;
    return true;
}

static bool load_data_uri(const char *uri, arena *memory, byte_span *bytes, failure *why) {
    const char *comma = strchr(uri, ',');
    if (!comma) {
        return FAIL(why, "the data URI has no comma");
    }
    byte_buffer payload = unescape(comma + 1, memory);
    if (comma - uri >= 7 && strncasecmp(comma - 7, ";base64", 7) == 0 &&
        !decode_base64(&payload, why)) {
        return false;
    }
    *bytes = (byte_span){payload.data, payload.size};
    return true;
}

bool gltf_load_uri(gltf_reader *reader, const char *uri, byte_span *bytes, failure *why) {
    if (strncasecmp(uri, "data:", 5) == 0) {
        return load_data_uri(uri, reader->memory, bytes, why);
    }
    if (strstr(uri, "://") || strncmp(uri, "//", 2) == 0) {
        return FAIL(why, "%s: only relative paths and data URIs are read, never the network", uri);
    }
    const byte_buffer name = unescape(uri, reader->memory);
    if (memchr(name.data, 0, name.size)) {
        return FAIL(why, "%s: a file name cannot hold a zero byte", uri);
    }
    const scene_source source = reader->source;
    if (read_referenced_file(source.path, (const char *)name.data, source.allow_outside_files,
                             reader->memory, bytes, why)) {
        return true;
    }
    /* Some exporters leave a percent sign in a name unescaped. */
    failure unused;
    return strchr(uri, '%') && read_referenced_file(source.path, uri, source.allow_outside_files,
                                                    reader->memory, bytes, &unused);
}

static byte_span read_buffer(gltf_reader *reader, uint32_t index, byte_span glb_chunk) {
    json_t *buffer = gltf_item(reader, "buffers", index);
    const char *uri = gltf_string(reader, buffer, "uri");
    const uint32_t length = gltf_unsigned(reader, buffer, "byteLength", GLTF_REQUIRED);
    byte_span bytes = glb_chunk;
    if (uri && !gltf_load_uri(reader, uri, &bytes, reader->why)) {
        gltf_fail(reader, "%s", reader->why->message);
    }
    if (!uri && (index > 0 || !glb_chunk.data)) {
        const char *extension =
            json_object_iter_key(json_object_iter(json_object_get(buffer, "extensions")));
        if (extension) {
            gltf_fail(reader, "needs the extension %s, which is not supported; export without it",
                      extension);
        }
        gltf_fail(reader, "no uri, and no GLB chunk holds its data");
    }
    if (bytes.size < length) {
        gltf_fail(reader, "the buffer is cut off: byteLength is %u, but its data has %zu bytes",
                  length, bytes.size);
    }
    reader->budget += 64 * (uint64_t)length;
    return (byte_span){bytes.data, length};
}

void gltf_read_buffers(gltf_reader *reader, byte_span glb_chunk) {
    const uint32_t buffer_count = gltf_count(reader, "buffers");
    byte_span *buffers = NEW(reader->memory, byte_span, buffer_count);
    for (uint32_t i = 0; i < buffer_count; i++) {
        buffers[i] = read_buffer(reader, i, glb_chunk);
    }
    const uint32_t view_count = gltf_count(reader, "bufferViews");
    reader->model->views = NEW(reader->memory, byte_span, view_count);
    for (uint32_t i = 0; i < view_count; i++) {
        json_t *view = gltf_item(reader, "bufferViews", i);
        const byte_span buffer = buffers[gltf_index(reader, view, "buffer", "buffers")];
        const uint64_t offset = gltf_unsigned(reader, view, "byteOffset", 0);
        const uint32_t length = gltf_unsigned(reader, view, "byteLength", GLTF_REQUIRED);
        if (offset + length > buffer.size) {
            gltf_fail(reader, "ends at byte %llu, past the end of its buffer of %zu bytes",
                      (unsigned long long)offset + length, buffer.size);
        }
        reader->model->views[i] = (byte_span){buffer.data + offset, length};
    }
}
