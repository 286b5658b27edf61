/* Memory for the models' tables. */
#define _DEFAULT_SOURCE
#include "_native/common.h"

/* Below this, clearing whole huge pages costs more than the TLB misses that they save. */
#define HUGE_PAGES_FROM (4 << 20)
#define HUGE_PAGE (2 << 20)

#if defined(__linux__)
#include <sys/mman.h>
#endif

void tdz_prefer_huge_pages(void *buffer, size_t size) {
#ifdef MADV_HUGEPAGE
    size_t before = -(uintptr_t)buffer % HUGE_PAGE;
    if (size >= HUGE_PAGES_FROM)
        madvise((char *)buffer + before, (size - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)buffer, (void)size;
#endif
}

#if defined(_WIN32)
#include <windows.h>

void *tdz_pages_new(size_t size) {
    return VirtualAlloc(NULL, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}

void tdz_pages_free(void *pages, size_t size) {
    (void)size;
    if (pages) VirtualFree(pages, 0, MEM_RELEASE);
}

#elif defined(TDZ_CHECKED_MEMORY)
/* AddressSanitizer sees overruns only in memory that came from the allocator. */
#include <stdlib.h>

void *tdz_pages_new(size_t size) {
    void *pages;
    return posix_memalign(&pages, 64, size) ? NULL : memset(pages, 0, size);
}

void tdz_pages_free(void *pages, size_t size) {
    (void)size;
    free(pages);
}

#else
#include <sys/mman.h>

/* For a small file, fresh pages take longer than the coding. So mappings between these sizes all
 * have the larger, and a few are kept for the next model. */
#define KEPT_FROM (1 << 20)
#define KEPT_SIZE (40 << 20)
#define MOST_KEPT 8

static void *kept[MOST_KEPT];

static bool is_kept(size_t size) { return KEPT_FROM <= size && size <= KEPT_SIZE; }

void *tdz_pages_new(size_t size) {
    for (int i = 0; is_kept(size) && i < MOST_KEPT; i++) {
        void *pages = __atomic_exchange_n(&kept[i], NULL, __ATOMIC_ACQ_REL);
        if (pages) return memset(pages, 0, size);
    }
    if (is_kept(size)) size = KEPT_SIZE;
    int flags = MAP_PRIVATE | MAP_ANON;
#ifdef MAP_POPULATE
    /* One call is cheaper than a fault or two for each small page. */
    if (size < HUGE_PAGES_FROM) flags |= MAP_POPULATE;
#endif
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    for (int i = 0; pages == MAP_FAILED && i < MOST_KEPT;
         i++) { /* The kept ones may be what has used the space up. */
        void *idle = __atomic_exchange_n(&kept[i], NULL, __ATOMIC_ACQ_REL);
        if (idle && !munmap(idle, KEPT_SIZE))
            pages = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    }
    if (pages == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGES_FROM) madvise(pages, size, MADV_HUGEPAGE);
#endif
    return pages;
}

void tdz_pages_free(void *pages, size_t size) {
    for (int i = 0; pages && is_kept(size) && i < MOST_KEPT; i++)
        pages = __atomic_exchange_n(&kept[i], pages, __ATOMIC_ACQ_REL);
    if (pages) munmap(pages, is_kept(size) ? KEPT_SIZE : size);
}

#endif
