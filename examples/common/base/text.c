#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void append_utf8(byte_buffer *text, uint32_t code) {
    static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
    const unsigned trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    uint8_t bytes[4] = {(uint8_t)(leads[trailing] | code >> 6 * trailing)};
    for (unsigned i = 1; i <= trailing; i++) {
        bytes[i] = (uint8_t)(0x80 | (code >> 6 * (trailing - i) & 0x3f));
    }
    buffer_append(text, bytes, trailing + 1);
}

static uint32_t code_unit(const uint8_t *at, bool big_endian) {
    return (uint32_t)at[big_endian ? 0 : 1] << 8 | at[big_endian ? 1 : 0];
}

static void append_utf16(byte_buffer *text, byte_span bytes, bool big_endian) {
    for (size_t i = 0; i + 1 < bytes.size; i += 2) {
        uint32_t code = code_unit(bytes.data + i, big_endian);
        const uint32_t next = i + 3 < bytes.size ? code_unit(bytes.data + i + 2, big_endian) : 0;
        if ((code & 0xfc00) == 0xd800 && (next & 0xfc00) == 0xdc00) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            i += 2;
        }
        append_utf8(text, (code & 0xfffff800) == 0xd800 ? 0xfffd : code);
    }
}

bool decode_text(byte_span bytes, arena *memory, char **text, failure *why) {
    const uint8_t *b = bytes.data;
    byte_buffer decoded = {.memory = memory};
    /* Without a mark, UTF-16 shows by the zero half of its first, ASCII, character. */
    const bool little = bytes.size >= 2 && ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]));
    const bool big = bytes.size >= 2 && ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]));
    if (little || big) {
        if (bytes.size % 2 != 0) {
            return FAIL(why, "not text, or UTF-16 that is cut off");
        }
        append_utf16(&decoded, bytes, big);
    } else {
        buffer_append(&decoded, b, bytes.size);
    }
    /* Padding, and the end mark of DOS. */
    while (decoded.size > 0 &&
           (decoded.data[decoded.size - 1] == 0 || decoded.data[decoded.size - 1] == 0x1a)) {
        decoded.data[--decoded.size] = 0;
    }
    if (decoded.size > 0 && memchr(decoded.data, 0, decoded.size)) {
        return FAIL(why, "not text in UTF-8 or UTF-16: it holds a zero byte");
    }
    *text = decoded.size > 0 ? (char *)decoded.data : NEW(memory, char, 1);
    while (strncmp(*text, "\xef\xbb\xbf", 3) == 0) {
        *text += 3;
    }
    return true;
}

bool parse_number(const char *text, double *value) {
    char *end = NULL;
    *value = strtod(text, &end);
    return end != text && *end == 0 && isfinite(*value) && !strpbrk(text, "xX");
}

bool spells_non_finite(const char *text) {
    /* Windows pads its spellings with zeros, and rounds them as if they were digits. */
    static const char *const starts[] = {"nan", "inf", "1.#", "qnan", "snan", "\xe2\x88\x9e"};
    text += *text == '-' || *text == '+';
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        if (strncasecmp(text, starts[i], strlen(starts[i])) == 0) {
            return true;
        }
    }
    char *end = NULL;
    return isinf(strtod(text, &end)) && *end == 0;
}

bool parse_integer(const char *text, long long *value) {
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return end != text && *end == 0 && errno == 0;
}
