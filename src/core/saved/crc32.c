/* Eight bytes a step (Kounavis and Berry 2005). The tables take microseconds to make, so they live
 * on the stack. */
#include "core/saved/crc32.h"

#include "core/compiler.h"

enum { STEP = 8, WORTH_TABLES = 512 };

static uint32_t shift_byte_out(uint32_t crc) {
    for (int bit = 0; bit < 8; bit++) {
        crc = crc >> 1 ^ (crc & 1 ? 0xedb88320u : 0);
    }
    return crc;
}

static uint32_t add_steps(uint32_t crc, const unsigned char *bytes, size_t step_count) {
    uint32_t tables[STEP][256];
    for (uint32_t i = 0; i < 256; i++) {
        tables[0][i] = shift_byte_out(i);
    }
    for (size_t k = 1; k < STEP; k++) {
        for (size_t i = 0; i < 256; i++) {
            tables[k][i] = tables[k - 1][i] >> 8 ^ tables[0][tables[k - 1][i] & 0xff];
        }
    }
    for (; step_count > 0; step_count--) {
        uint32_t next = 0;
        DFM_UNROLL
        for (size_t k = STEP; k-- > 0;) {
            /* The remainder so far falls on the first four bytes. */
            const uint32_t carried = k < 4 ? crc >> (8 * k) : 0;
            next ^= tables[STEP - 1 - k][(bytes[k] ^ carried) & 0xff];
        }
        crc = next;
        bytes += STEP;
    }
    return crc;
}

uint32_t dfm_crc32(const unsigned char *bytes, size_t size) {
    const size_t step_count = size < WORTH_TABLES ? 0 : size / STEP;
    uint32_t crc = step_count > 0 ? add_steps(UINT32_MAX, bytes, step_count) : UINT32_MAX;
    for (size_t i = step_count * STEP; i < size; i++) {
        crc = shift_byte_out(crc ^ bytes[i]);
    }
    return ~crc;
}
