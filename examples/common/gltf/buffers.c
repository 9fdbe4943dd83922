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

/* As the specification advises: without blanks at either end, or tabs and line ends within. */
static const char *tidy_uri(const char *uri, arena *memory) {
    char *tidy = NEW(memory, char, strlen(uri) + 1);
    size_t length = 0;
    size_t kept = 0;
    for (; *uri; uri++) {
        const bool is_blank = (unsigned char)*uri <= ' ';
        if (!is_blank || (length > 0 && !strchr("\t\n\r", *uri))) {
            tidy[length++] = *uri;
            kept = is_blank ? kept : length;
        }
    }
    tidy[kept] = 0;
    return tidy;
}

static scene_image load_file(gltf_reader *reader, const char *name, bool is_image) {
    if (is_image) {
        return scene_read_image(reader->model, reader->source, "", name);
    }
    scene_image found = {0};
    failure why;
    return scene_read_reference(reader->model, reader->source, name, &found.encoded, &why)
               ? found
               : (scene_image){.problem = arena_format(reader->memory, "%s", why.message)};
}

scene_image gltf_load_uri(gltf_reader *reader, json_t *object, bool is_image) {
    const char *given = gltf_string(reader, object, "uri");
    const char *uri = tidy_uri(given, reader->memory);
    scene_image found = {0};
    failure why;
    if (strlen(given) != json_string_length(json_object_get(object, "uri"))) {
        describe_failure(&why, "a URI cannot hold a zero byte");
    } else if (strncasecmp(uri, "data:", 5) == 0) {
        if (load_data_uri(uri, reader->memory, &found.encoded, &why)) {
            return found;
        }
    } else if (strstr(uri, "://") || strncmp(uri, "//", 2) == 0) {
        describe_failure(
            &why, "%.200s: only relative paths and data URIs are read, never the network", uri);
    } else if (strstr(uri, "%00")) {
        describe_failure(&why, "%.200s: a file name cannot hold a zero byte", uri);
    } else {
        found = load_file(reader, (const char *)unescape(uri, reader->memory).data, is_image);
        /* Some exporters leave a percent sign in a name unescaped. */
        const scene_image as_written =
            found.problem && strchr(uri, '%') ? load_file(reader, uri, is_image) : found;
        return as_written.problem ? found : as_written;
    }
    return (scene_image){.problem = arena_format(reader->memory, "%s", why.message)};
}

static byte_span read_buffer(gltf_reader *reader, uint32_t index, byte_span glb_chunk) {
    json_t *buffer = gltf_item(reader, "buffers", index);
    const char *uri = gltf_string(reader, buffer, "uri");
    const uint32_t length = gltf_unsigned(reader, buffer, "byteLength", GLTF_REQUIRED);
    const scene_image loaded =
        uri ? gltf_load_uri(reader, buffer, false) : (scene_image){.encoded = glb_chunk};
    const byte_span bytes = loaded.encoded;
    const bool is_fallback = gltf_extension(reader, buffer, MESHOPT_EXTENSION) != NULL;
    if (is_fallback && (!uri || loaded.problem)) {
        return (byte_span){0};
    }
    if (loaded.problem) {
        gltf_fail(reader, "%s", loaded.problem);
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
    return (byte_span){bytes.data, length};
}

/* The bytes that a view, or its packing, names. */
static byte_span cut_out(gltf_reader *reader, json_t *object, const byte_span *buffers) {
    const byte_span buffer = buffers[gltf_index(reader, object, "buffer", "buffers")];
    const uint64_t offset = gltf_unsigned(reader, object, "byteOffset", 0);
    const uint32_t length = gltf_unsigned(reader, object, "byteLength", GLTF_REQUIRED);
    if (!buffer.data || offset + length > buffer.size) {
        gltf_fail(reader, "ends at byte %llu, past the end of its buffer of %zu bytes",
                  (unsigned long long)offset + length, buffer.size);
    }
    return (byte_span){buffer.data + offset, length};
}

void gltf_read_buffers(gltf_reader *reader, byte_span glb_chunk) {
    const uint32_t buffer_count = gltf_count(reader, "buffers");
    byte_span *buffers = NEW(reader->memory, byte_span, buffer_count);
    for (uint32_t i = 0; i < buffer_count; i++) {
        buffers[i] = read_buffer(reader, i, glb_chunk);
    }
    for (uint32_t i = 0; i < gltf_count(reader, "bufferViews"); i++) {
        json_t *view = gltf_item(reader, "bufferViews", i);
        json_t *packing = gltf_extension(reader, view, MESHOPT_EXTENSION);
        const bool is_plain =
            !packing || buffers[gltf_index(reader, view, "buffer", "buffers")].data;
        gltf_keep_view(reader, is_plain ? cut_out(reader, view, buffers)
                                        : gltf_decode_meshopt(reader, packing,
                                                              cut_out(reader, packing, buffers)));
    }
    glb_forget_extension(reader->model->document, MESHOPT_EXTENSION);
}
