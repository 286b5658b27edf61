/* The twin of formats/jpeg/huffman.py. */
#ifndef TDZ_JPEG_HUFFMAN_H
#define TDZ_JPEG_HUFFMAN_H

#include "_native/common.h"

/* A block takes at most 64 symbols of 16 bits, with 16 more bits each. So bounds are checked once a
 * block, and buffers have this many bytes to spare. */
enum { SPARE = 64 * 4 + 32, QUICK_BITS = 10 };

typedef struct {
    uint16_t spellings[256];
    uint8_t lengths[256]; /* 0 for a symbol that has no code */
    uint16_t quick[1 << QUICK_BITS]; /* by the next bits: 256 * length + symbol, or 0 if the code is
                                        longer */
    uint32_t limits[17]; /* by length: the first string of bits that is no code of it */
    int offsets[17]; /* what turns a code of that length into an index of `listed` */
    uint8_t listed[256];
} huffman_code;

static bool fill_code(huffman_code *self, const uint8_t *code, size_t size) {
    memset(self, 0, sizeof *self);
    if (size < 16 || size > 16 + 256) return false;
    memcpy(self->listed, code + 16, size - 16);
    uint32_t value = 0, index = 0;
    for (int length = 1; length <= 16; length++, value *= 2) {
        self->offsets[length] = (int)index - (int)value;
        for (int count = code[length - 1]; count--; value++) {
            if (16 + index >= size || value >> length) return false;
            uint8_t symbol = self->listed[index++];
            if (self->lengths[symbol]) continue;
            self->spellings[symbol] = (uint16_t)value, self->lengths[symbol] = (uint8_t)length;
            for (uint32_t rest = 0; length <= QUICK_BITS && !(rest >> (QUICK_BITS - length));
                 rest++)
                self->quick[value << (QUICK_BITS - length) | rest] =
                    (uint16_t)(256 * length + symbol);
        }
        self->limits[length] = value;
    }
    return true;
}

typedef struct {
    const uint8_t *plain;
    size_t position;
    uint64_t window; /* The bits from `position` on. `look` makes 57 of them valid. */
} bit_reader;

TDZ_INLINE void look(bit_reader *self) {
    self->window = load_big(self->plain + self->position / 8) << self->position % 8;
}

TDZ_INLINE int take(bit_reader *self, int count) {
    int bits = (int)(self->window >> 1 >> (63 - count));
    self->window <<= count, self->position += (size_t)count;
    return bits;
}

/* -1 if there is no such code. The window keeps enough for the bits that go with the symbol. */
TDZ_INLINE int take_symbol(bit_reader *self, const huffman_code *code) {
    look(self);
    int entry = code->quick[self->window >> (64 - QUICK_BITS)];
    if (!TDZ_RARELY(!entry)) return take(self, entry >> 8), entry & 255;
    for (int length = 1; length <= 16; length++) {
        uint32_t bits = (uint32_t)(self->window >> (64 - length));
        if (bits >= code->limits[length]) continue;
        int symbol = code->listed[(int)bits + code->offsets[length]];
        return take(self, length),
               code->lengths[symbol] == length && code->spellings[symbol] == bits ? symbol : -1;
    }
    return -1;
}

TDZ_INLINE int take_signed(bit_reader *self, int size) {
    int bits = take(self, size);
    return bits + (((2 * bits >> size) - 1) & (1 - (1 << size)));
}

typedef struct {
    uint8_t *next;
    uint64_t held;
    int count;
    bool failed;
} bit_writer;

/* `value` has no more than `count` bits, which is at most 32. */
TDZ_INLINE void put(bit_writer *self, uint32_t value, int count) {
    self->held = self->held << count | value, self->count += count;
    uint64_t first = self->held << 1 << (63 - self->count);
    first = load_big((const uint8_t *)&first);
    memcpy(self->next, &first, sizeof first);
    self->next += self->count >> 3, self->count &= 7;
}

/* A symbol, and then the low `count` bits of `bits`. */
TDZ_INLINE void put_symbol(bit_writer *self, const huffman_code *code, int symbol, int bits,
                           int count) {
    self->failed |= !code->lengths[symbol];
    put(self, (uint32_t)code->spellings[symbol] << count | ((uint32_t)bits & ((1u << count) - 1)),
        code->lengths[symbol] + count);
}

TDZ_INLINE void put_signed(bit_writer *self, const huffman_code *code, int zeros, int value) {
    int size = (int)top_bit(2 * (uint32_t)(value < 0 ? -value : value) + 1);
    put_symbol(self, code, 16 * zeros + size, value - (value < 0), size);
}

/* Copy the bytes up to the next marker without their stuffing, and return their count. */
static size_t unstuff(const uint8_t *next, const uint8_t *limit, uint8_t *plain) {
    for (size_t size = 0;;) {
        const uint8_t *mark = memchr(next, 0xFF, (size_t)(limit - next));
        size_t length = (size_t)((mark ? mark : limit) - next);
        memcpy(plain + size, next, length);
        size += length;
        if (!mark || mark + 1 == limit || mark[1]) return size;
        plain[size++] = 0xFF, next = mark + 2;
    }
}

static size_t stuffed_size(const uint8_t *plain, size_t size) {
    uint32_t marks = 0;
    for (size_t i = 0; i < size; i++) marks += plain[i] == 0xFF;
    return size + marks;
}

static void stuff(const uint8_t *plain, size_t size, uint8_t *output) {
    for (const uint8_t *limit = plain + size, *mark; plain < limit;) {
        mark = memchr(plain, 0xFF, (size_t)(limit - plain));
        size_t length = (size_t)((mark ? mark + 1 : limit) - plain);
        memcpy(output, plain, length);
        plain += length, output += length;
        if (mark) *output++ = 0;
    }
}

#endif
