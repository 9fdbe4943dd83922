/* How a block's influences are stored. A block is as many vertices as a vector has lanes. */
#ifndef DFM_BLOCK_CODES_H
#define DFM_BLOCK_CODES_H

#include <stdint.h>

/* Floats in a frame: what a joint contributes to a blend, such as its matrix. */
enum { DFM_FRAME_FLOATS = 16 };

/* A block's codes are a header, then frame offsets: joint indices times DFM_FRAME_FLOATS. The
 * header is a number of rows, n, and the flags below. There are four forms:
 * - rigid, n = 1 and no flag: one offset for all lanes, and no weights;
 * - union: n offsets, which are all the joints of the lanes, and a weight vector for each;
 * - listed: the index of a shortlist, then n rows of a place in it, as a byte, and a weight for
 *   each lane;
 * - scattered: n rows of an offset and a weight for each lane.
 * Each adds a vertex's joints in ascending order, so all four give it the same result. */
#define DFM_BLOCK_ROWS 0x1fffffffu
#define DFM_BLOCK_LISTED 0x20000000u
#define DFM_BLOCK_SCATTERED 0x40000000u
/* One more code follows the offsets, with a bit for each lane that no joint moves. Never set
 * in a listed block. */
#define DFM_BLOCK_UNWEIGHTED 0x80000000u

enum { DFM_SHORTLIST_LENGTH = 16, DFM_LISTED_ROW_CODES = DFM_SHORTLIST_LENGTH / sizeof(uint32_t) };

/* The joints of a run of listed blocks, which have as many lanes as it has places. */
typedef struct dfm_shortlist {
    uint32_t offsets[DFM_SHORTLIST_LENGTH];
    uint32_t count;
} dfm_shortlist;

#endif
