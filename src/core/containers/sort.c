#include "core/containers/sort.h"

#include <string.h>

enum { INSERTION_LIMIT = 12 };

static bool before(dfm_precedes precedes, const void *context, uint32_t a, uint32_t b) {
    return precedes ? precedes(context, a, b) : a < b;
}

static void insertion_sort(uint32_t *items, size_t count, dfm_precedes precedes,
                           const void *context) {
    for (size_t i = 1; i < count; i++) {
        const uint32_t item = items[i];
        size_t slot = i;
        for (; slot > 0 && before(precedes, context, item, items[slot - 1]); slot--) {
            items[slot] = items[slot - 1];
        }
        items[slot] = item;
    }
}

void dfm_sort(uint32_t *items, uint32_t *spare, size_t count, dfm_precedes precedes,
              const void *context) {
    if (count <= INSERTION_LIMIT) {
        insertion_sort(items, count, precedes, context);
        return;
    }
    const size_t half = count / 2;
    dfm_sort(items, spare, half, precedes, context);
    dfm_sort(items + half, spare, count - half, precedes, context);
    /* Merge from the front. What is left of the right half at the end is in place already. */
    memcpy(spare, items, half * sizeof *items);
    size_t left = 0;
    size_t right = half;
    for (size_t out = 0; left < half; out++) {
        if (right < count && before(precedes, context, items[right], spare[left])) {
            items[out] = items[right++];
        } else {
            items[out] = spare[left++];
        }
    }
}
