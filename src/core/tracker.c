#include "core/tracker.h"

enum { LEAST_MARGIN = 64 };

/* Stands right before each block, in a ring with the tracker's own. */
typedef struct link {
    struct link *previous, *next;
    size_t size, margin;
} link;

struct dfm_tracker {
    link ring;
    deform_allocator source;
};

static void *allocate(size_t size, size_t alignment, void *user) {
    dfm_tracker *tracker = user;
    const size_t margin = alignment > LEAST_MARGIN ? alignment : LEAST_MARGIN;
    char *raw = size < SIZE_MAX / 2
                    ? tracker->source.allocate(size + margin, margin, tracker->source.user)
                    : NULL;
    if (!raw) {
        return NULL;
    }
    link *own = (link *)(void *)(raw + margin) - 1;
    *own = (link){&tracker->ring, tracker->ring.next, size + margin, margin};
    own->next->previous = own;
    own->previous->next = own;
    return own + 1;
}

static void free_block(const dfm_tracker *tracker, link *own) {
    tracker->source.release((char *)(own + 1) - own->margin, own->size, tracker->source.user);
}

static void release(void *block, size_t size, void *user) {
    (void)size;
    link *own = (link *)block - 1;
    DFM_ASSERT(own->previous->next == own && own->next->previous == own);
    own->previous->next = own->next;
    own->next->previous = own->previous;
    free_block(user, own);
}

dfm_tracker *dfm_tracker_create(deform_allocator source) {
    DFM_ASSERT(source.allocate && source.release);
    dfm_tracker *tracker = source.allocate(sizeof *tracker, LEAST_MARGIN, source.user);
    if (tracker) {
        tracker->ring = (link){.previous = &tracker->ring, .next = &tracker->ring};
        tracker->source = source;
    }
    return tracker;
}

deform_allocator dfm_tracker_allocator(dfm_tracker *tracker) {
    return (deform_allocator){allocate, release, tracker};
}

size_t dfm_tracker_size(const dfm_tracker *tracker) {
    size_t size = sizeof *tracker;
    for (const link *own = tracker->ring.next; own != &tracker->ring; own = own->next) {
        size += own->size;
    }
    return size;
}

void dfm_tracker_destroy(dfm_tracker *tracker) {
    if (!tracker) {
        return;
    }
    link *own = tracker->ring.next;
    while (own != &tracker->ring) {
        link *next = own->next;
        free_block(tracker, own);
        own = next;
    }
    tracker->source.release(tracker, sizeof *tracker, tracker->source.user);
}
