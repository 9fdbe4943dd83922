/* What the container's writer and reader agree on. */
#ifndef DFM_RECORD_LAYOUT_H
#define DFM_RECORD_LAYOUT_H

#include <stdint.h>

/* As PNG's does, it shows a transfer that changed line ends or the high bit. */
#define DFM_SIGNATURE "\211DFM\r\n\032\n"
#define DFM_NAME_TAG "name"

enum { DFM_FORMAT_VERSION = 1, DFM_SIGNATURE_SIZE = 8, DFM_SECTION_HEAD = 8 };

/* Byte offsets in the header. */
enum {
    DFM_AT_SIZE_LOW = 8,
    DFM_AT_SIZE_HIGH = 12,
    DFM_AT_VERSION = 16,
    DFM_AT_KIND = 20,
    DFM_AT_FOLLOWING = 24,
    DFM_AT_VERTICES = 28,
    DFM_AT_JOINTS = 32,
    DFM_AT_CONTROLS = 36,
    DFM_AT_BODY_CRC = 40,
    DFM_AT_HEADER_CRC = 44,
    DFM_HEADER_SIZE = 48
};

static inline uint32_t dfm_get_word(const unsigned char *at) {
    return (uint32_t)at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static inline void dfm_put_word(unsigned char *at, uint32_t word) {
    at[0] = (unsigned char)word;
    at[1] = (unsigned char)(word >> 8);
    at[2] = (unsigned char)(word >> 16);
    at[3] = (unsigned char)(word >> 24);
}

#endif
