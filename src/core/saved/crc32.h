/* The CRC-32 of zlib and PNG. It catches every change within any 32 consecutive bits. */
#ifndef DFM_CRC32_H
#define DFM_CRC32_H

#include <stddef.h>
#include <stdint.h>

uint32_t dfm_crc32(const unsigned char *bytes, size_t size);

#endif
