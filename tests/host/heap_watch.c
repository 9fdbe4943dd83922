#include "host/heap_watch.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#endif

static atomic_size_t calls;
/* Volatile, as the compiler assumes that the C library's allocator reads none of our variables. */
static _Thread_local volatile bool is_excused;

static void count_call(void) {
    atomic_fetch_add_explicit(&calls, !is_excused, memory_order_relaxed);
}

size_t heap_call_count(void) {
    return atomic_load(&calls);
}

void *unwatched_allocate(size_t size, size_t alignment) {
    void *block = NULL;
    is_excused = true;
    const int status = posix_memalign(&block, alignment < 16 ? 16 : alignment, size);
    is_excused = false;
    return status == 0 ? memset(block, 0xa5, size) : NULL;
}

void unwatched_free(void *block) {
    is_excused = true;
    free(block);
    is_excused = false;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
#if defined(SANITIZED)
/* A sanitizer has replaced the allocator already, and reports each call. */
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                              void (*)(const volatile void *));

static void on_free(const volatile void *block) {
    (void)block;
    count_call();
}

static void on_malloc(const volatile void *block, size_t size) {
    (void)size;
    on_free(block);
}

void start_heap_watch(void) {
    __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
}

#else
#include <malloc.h>

/* glibc lets a program replace its allocator, and keeps its own under these names. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);

void *malloc(size_t size) {
    count_call();
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    count_call();
    return __libc_calloc(count, size);
}

void *realloc(void *block, size_t size) {
    count_call();
    return __libc_realloc(block, size);
}

void *memalign(size_t alignment, size_t size) {
    count_call();
    return __libc_memalign(alignment, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

void free(void *block) {
    count_call();
    __libc_free(block);
}

void start_heap_watch(void) {
}

#endif
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
