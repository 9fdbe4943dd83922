/* Changing records by the manual's description, with no code from the library. */
#ifndef TEST_EDITING_H
#define TEST_EDITING_H

#include "support/check.h"

enum {
    HEADER_WORDS = 12,
    AT_SIZE = 2,
    AT_VERSION = 4,
    AT_KIND,
    AT_FOLLOWING,
    AT_VERTICES,
    AT_JOINTS,
    AT_CONTROLS
};

typedef struct draft {
    unsigned char *bytes;
    size_t size;
} draft;

/* With room to grow. */
static inline draft draft_of(deform_bytes saved, arena *memory) {
    return (draft){memcpy(NEW(memory, char, saved.size + 4096), saved.data, saved.size),
                   saved.size};
}

static inline uint32_t word_at(draft record, size_t index) {
    uint32_t word = 0;
    for (size_t k = 4; k-- > 0;) {
        word = word << 8 | record.bytes[4 * index + k];
    }
    return word;
}

static inline void set_word(draft record, size_t index, uint32_t word) {
    for (size_t k = 0; k < 4; k++) {
        record.bytes[4 * index + k] = (unsigned char)(word >> 8 * k);
    }
}

/* The index of a section's first word. */
static inline size_t section_at(draft record, const char *tag) {
    size_t index = HEADER_WORDS;
    while (memcmp(record.bytes + 4 * index, tag, 4) != 0) {
        index += 2 + word_at(record, index + 1);
        assert_true(4 * index < record.size);
    }
    return index + 2;
}

static inline uint32_t plain_crc(const unsigned char *bytes, size_t size) {
    static uint32_t table[256];
    for (uint32_t i = 0; table[255] == 0; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++) {
            table[i] = table[i] % 2 ? table[i] / 2 ^ 0xedb88320u : table[i] / 2;
        }
    }
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc = table[(crc ^ bytes[i]) % 256] ^ crc / 256;
    }
    return ~crc;
}

static inline void seal(draft record) {
    set_word(record, 10, plain_crc(record.bytes + 48, record.size - 48));
    set_word(record, 11, plain_crc(record.bytes, 44));
}

/* Mends both checksums, and those of a record inside this one. */
static inline deform_bytes sealed(draft record) {
    for (size_t at = HEADER_WORDS; at + HEADER_WORDS < record.size / 4; at++) {
        const draft inner = {record.bytes + 4 * at, word_at(record, at + AT_SIZE)};
        if (memcmp(inner.bytes - 8, "BIND", 4) == 0 && inner.size >= 48 &&
            inner.size <= record.size - 4 * at) {
            seal(inner);
            break;
        }
    }
    seal(record);
    return (deform_bytes){record.bytes, record.size};
}

static inline deform_bytes with_word(deform_bytes saved, const char *tag, size_t index,
                                     uint32_t word) {
    const draft record = draft_of(saved, &test_memory);
    set_word(record, (tag ? section_at(record, tag) : 0) + index, word);
    return sealed(record);
}

/* Appends a section of one word. */
static inline deform_bytes with_section(deform_bytes saved, const char *tag) {
    draft record = draft_of(saved, &test_memory);
    memcpy(record.bytes + record.size, tag, 4);
    set_word(record, record.size / 4 + 1, 1);
    record.size += 12;
    set_word(record, AT_SIZE, (uint32_t)record.size);
    return sealed(record);
}

#endif
