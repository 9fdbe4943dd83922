/* The isolated half of the reader, which turns a file into a GLB. */
#ifndef INTERCHANGE_CONVERT_H
#define INTERCHANGE_CONVERT_H

#include "interchange/formats.h"

typedef struct conversion_request {
    interchange_format format;
    const char *extension; /* Without its dot. */
    byte_span bytes;
} conversion_request;

/* The GLB follows it. Then, as glTF has only triangles, each primitive that has any gets 32-bit
 * words: the number of its polygons, their sizes, and their corners. The number is 0 if all of
 * them are triangles. */
typedef struct conversion_header {
    flaw_list flaws;
    uint64_t glb_size;
} conversion_header;

/* A job for run_isolated. It frees nothing. */
bool convert_with_assimp(const void *request, byte_buffer *output, failure *why);

#endif
