/* Counts the bytes that the process holds from the allocator. Only single-threaded targets read it.
 */
#include <sanitizer/allocator_interface.h>

static long long held, peak;

static void on_malloc(const volatile void *memory, size_t size) {
    (void)memory;
    if ((held += (long long)size) > peak) peak = held;
}

static void on_free(const volatile void *memory) {
    held -= (long long)__sanitizer_get_allocated_size(memory);
}

/* Returns 0 if the sanitizer refuses. */
int meter_install(void) { return __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free); }

void meter_reset(void) { held = peak = 0; }

/* The most that was held since the reset. */
long long meter_peak(void) { return peak; }
