/* The twin of formats/sqlite/cells.py. */
#ifndef TDZ_SQLITE_CELLS_H
#define TDZ_SQLITE_CELLS_H

#include "_native/common.h"

enum { SMALLEST_PAGE = 480, LARGEST_PAGE = 1 << 16, MOST_DIGITS = 19 };
enum { INDEX_INTERIOR = 2, TABLE_INTERIOR = 5, INDEX_LEAF = 10, TABLE_LEAF = 13 };
enum { NULL_TYPE = 0, REAL = 7, ZERO, ONE, BLOBS = 12, TEXTS };
enum { HEX_BLOB, TEXT = 2, LITTLE_TEXT, BIG_TEXT, OUTSIDE_TEXT, OUTSIDE_BLOB, BITS, PAYLOAD };
enum { NEWLINE = 0x1E, SEPARATOR };
static const uint8_t WIDTHS[] = {0, 1, 2, 3, 4, 6, 8, 8, 0, 0};
static const char HEX_DIGITS[] = "0123456789abcdef";

/* Bytes that are read from the front. */
typedef struct {
    const uint8_t *at, *end;
} span;

static inline size_t left(span bytes) { return (size_t)(bytes.end - bytes.at); }

static inline bool take(span *from, uint64_t length, span *taken) {
    if (length > left(*from)) return false;
    *taken = (span){from->at, from->at + length};
    from->at += length;
    return true;
}

static inline uint8_t *put(uint8_t *to, span bytes) {
    memcpy(to, bytes.at, left(bytes));
    return to + left(bytes);
}

static inline bool is_interior(size_t type) {
    return type == INDEX_INTERIOR || type == TABLE_INTERIOR;
}
static inline bool is_table(size_t type) { return type == TABLE_INTERIOR || type == TABLE_LEAF; }
static inline bool is_page_type(size_t type) {
    return is_interior(type) || is_table(type) || type == INDEX_LEAF;
}
static inline size_t header_length(size_t type) { return is_interior(type) ? 12 : 8; }

static inline bool all_numerals(span text) {
    for (; text.at < text.end; text.at++)
        if (*text.at < '-' || *text.at > '9' || *text.at == '/') return false;
    return true;
}

static inline size_t local_length(size_t payload, size_t type, size_t size) {
    size_t most = type == TABLE_LEAF ? size - 35 : (size - 12) * 64 / 255 - 23;
    size_t least = (size - 12) * 32 / 255 - 23;
    if (payload <= most) return payload;
    size_t filling = least + (payload - least) % (size - 4);
    return filling <= most ? filling : least;
}

static inline size_t varint_length(uint64_t number) {
    return number >> 56 ? 9 : (size_t)(bit_length(number | 1) + 6) / 7;
}

static inline uint64_t integer_type(uint64_t number) {
    if (number <= 1) return ZERO + number;
    int bits = bit_length(number >> 63 ? ~number : number);
    return bits < 32 ? 1 + (uint64_t)bits / 8 : bits < 48 ? 5 : 6;
}

static inline uint32_t age_of(uint64_t number) { return number < 1 << 30 ? (uint32_t)number : 0; }

static inline int compare_keys(const void *one, const void *other) {
    uint64_t a = *(const uint64_t *)one, b = *(const uint64_t *)other;
    return (a > b) - (a < b);
}

/* Sorts keys that have a cell's number in their low 16 bits, and leaves only that. */
static inline void sort_cells(uint64_t *keys, size_t count) {
    size_t rising = 1;
    while (rising < count && keys[rising - 1] < keys[rising]) rising++;
    if (rising < count) qsort(keys, count, sizeof *keys, compare_keys);
    for (size_t i = 0; i < count; i++) keys[i] &= 0xFFFF;
}

typedef struct {
    uint32_t start, end, age;
} cell;

static inline void predicted_order(const cell *cells, size_t count, uint32_t settled,
                                   uint64_t *order) {
    for (size_t i = 0; i < count; i++)
        order[i] = (uint64_t)(settled ? TDZ_MAX(cells[i].age, settled) : 0) << 16 | i;
    sort_cells(order, count);
}

#endif
