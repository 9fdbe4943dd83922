#include "support/host.h"

#include <stdlib.h>

/* The bytes that may be used; a fence of one page lies on either side. */
typedef struct enclosure {
    char *start;
    size_t size;
} enclosure;

/* A multiple of every platform's page size. */
enum { PAGE = 1 << 16 };

#if defined(_WIN32)
#include <windows.h>

static char *enclose(size_t size) {
    char *outer = VirtualAlloc(NULL, size + 2 * PAGE, MEM_RESERVE, PAGE_NOACCESS);
    assert_true(outer && VirtualAlloc(outer + PAGE, size, MEM_COMMIT, PAGE_READWRITE));
    return outer + PAGE;
}

static void take_down(enclosure place) {
    VirtualFree(place.start - PAGE, 0, MEM_RELEASE);
}

#elif defined(__wasm__)
/* WebAssembly cannot protect memory. Its fences hold NaNs, and a write is found afterwards. */
static char *enclose(size_t size) {
    char *outer = malloc(size + 2 * PAGE);
    assert_non_null(outer);
    memset(outer, 0xff, size + 2 * PAGE);
    return memset(outer + PAGE, 0, size);
}

static void take_down(enclosure place) {
    unsigned char intact = 0xff;
    for (size_t i = 0; i < 1024; i++) {
        intact &= (unsigned char)(place.start[place.size + i] & *(place.start - 1 - i));
    }
    free(place.start - PAGE);
    assert_int_equal(intact, 0xff);
}

#else
#include <sys/mman.h>

static char *enclose(size_t size) {
    char *outer = mmap(NULL, size + 2 * (size_t)PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    assert_true(outer != MAP_FAILED);
    assert_int_equal(mprotect(outer + PAGE, size, PROT_READ | PROT_WRITE), 0);
    return outer + PAGE;
}

static void take_down(enclosure place) {
    munmap(place.start - PAGE, place.size + 2 * (size_t)PAGE);
}
#endif

static enclosure enclosures[32];
static size_t enclosure_count;

void *fenced_copy(const void *bytes, size_t size, bool fence_after) {
    assert_true(enclosure_count < COUNT_OF(enclosures));
    const size_t inner = (size / PAGE + 1) * PAGE;
    const enclosure place = {enclose(inner), inner};
    enclosures[enclosure_count++] = place;
    char *copy = place.start + (fence_after ? inner - size : 0);
    return bytes ? memcpy(copy, bytes, size) : copy;
}

void release_fenced(void) {
    while (enclosure_count > 0) {
        take_down(enclosures[--enclosure_count]);
    }
}
