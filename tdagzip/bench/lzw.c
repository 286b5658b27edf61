/* The twin of bench/lzw.py. */
#include "bench/baselines.h"

enum {
    BLOCK_MODE = 0x80,
    HEADER_SIZE = 3,
    CLEAR = 256,
    FIRST_PHRASE = 257,
    MAX_WIDTH = 16,
    LEAST_MAX_WIDTH = 10,
    GROUP = 8,
    CHECK_GAP = 10000,
    SLOT_BITS = MAX_WIDTH + 1, /* so the hash table is never more than half full */
    STEP_BYTES = 2 * (GROUP + 1) +
        2, /* the most that one step writes: a code, a group and loose bits */
};
static const uint8_t MAGIC[2] = {0x1F, 0x9D};

static unsigned code_width(size_t count, unsigned max_width) {
    unsigned width = max_width;
    while (!((CLEAR + count) >> (width - 1))) width--;
    return width;
}

typedef struct {
    tdz_growing *output;
    uint32_t pending, pending_bits;
} bit_writer;

TDZ_INLINE void put(bit_writer *bits, uint32_t number, unsigned width) {
    bits->pending |= number << bits->pending_bits;
    for (bits->pending_bits += width; bits->pending_bits >= 8; bits->pending_bits -= 8) {
        bits->output->bytes[bits->output->size++] = (uint8_t)bits->pending;
        bits->pending >>= 8;
    }
}

typedef struct {
    uint32_t key[1 << SLOT_BITS];
    uint16_t number[1 << SLOT_BITS]; /* 0 marks a free slot */
} phrase_table;

TDZ_INLINE uint32_t find(const phrase_table *phrases, uint32_t key) {
    uint32_t slot = key * 0x9E3779B1u >> (32 - SLOT_BITS); /* 2^32 over the golden ratio */
    while (phrases->number[slot] && phrases->key[slot] != key) slot = (slot + 1) % (1 << SLOT_BITS);
    return slot;
}

static tdz_status put_phrases(phrase_table *phrases, const uint8_t *text, size_t size,
                              tdz_growing *output) {
    bit_writer bits = {.output = output};
    size_t count = 0, checkpoint = CHECK_GAP;
    uint64_t best_ratio = 0;
    uint32_t phrase = text[0];
    for (size_t taken = 2; taken <= size; taken++) {
        uint32_t byte = text[taken - 1], key = phrase << 8 | byte, slot = find(phrases, key);
        if (phrases->number[slot]) {
            phrase = phrases->number[slot];
            continue;
        }
        if (!tdz_reserve(output, STEP_BYTES)) return TDZ_NO_MEMORY;
        put(&bits, phrase, code_width(count, MAX_WIDTH));
        if (FIRST_PHRASE + count < 1 << MAX_WIDTH) {
            phrases->key[slot] = key;
            phrases->number[slot] = (uint16_t)(FIRST_PHRASE + count);
        }
        count++;
        phrase = byte;
        if (FIRST_PHRASE + count < 1 << MAX_WIDTH || taken < checkpoint) continue;
        checkpoint = taken + CHECK_GAP;
        uint64_t ratio = ((uint64_t)taken << 8) / output->size;
        if (ratio >= best_ratio) {
            best_ratio = ratio;
        } else {
            put(&bits, CLEAR, MAX_WIDTH * (GROUP - count % GROUP));
            memset(phrases->number, 0, sizeof phrases->number);
            count = best_ratio = 0;
        }
    }
    if (!tdz_reserve(output, STEP_BYTES)) return TDZ_NO_MEMORY;
    put(&bits, phrase,
        code_width(count, MAX_WIDTH) + 7); /* the zeros push out a last, partial byte */
    return TDZ_OK;
}

tdz_status tdz_lzw_encode(const uint8_t *text, size_t size, tdz_growing *output) {
    if (!tdz_reserve(output, HEADER_SIZE)) return TDZ_NO_MEMORY;
    memcpy(output->bytes, MAGIC, sizeof MAGIC);
    output->bytes[2] = BLOCK_MODE | MAX_WIDTH;
    output->size = HEADER_SIZE;
    if (!size) return TDZ_OK;
    phrase_table *phrases = calloc(1, sizeof *phrases);
    tdz_status status = phrases ? put_phrases(phrases, text, size, output) : TDZ_NO_MEMORY;
    free(phrases);
    return status;
}

static tdz_status take_phrases(size_t *starts, unsigned max_width, const uint8_t *code, size_t size,
                               tdz_growing *text) {
    size_t count = 0;
    uint64_t place = 8 * HEADER_SIZE;
    for (unsigned width; place + (width = code_width(count, max_width)) <= 8 * (uint64_t)size;) {
        /* A code spans two bytes or three. When two, the mask drops the second copy of the last. */
        uint32_t window =
            code[place / 8] | code[place / 8 + 1] << 8 | code[(place + width - 1) / 8] << 16;
        uint32_t number = window >> place % 8 & ((1u << width) - 1);
        if (number == CLEAR) {
            place += width * (GROUP - count % GROUP);
            count = 0;
            continue;
        }
        if (number > CLEAR + count) return TDZ_CORRUPT;
        if (CLEAR + count < 1u << max_width) starts[count] = text->size;
        if (number < CLEAR) {
            if (!tdz_reserve(text, 1)) return TDZ_NO_MEMORY;
            text->bytes[text->size++] = (uint8_t)number;
        } else {
            size_t start = starts[number - FIRST_PHRASE], last = starts[number - CLEAR];
            if (!tdz_reserve(text, last - start + 1)) return TDZ_NO_MEMORY;
            memcpy(text->bytes + text->size, text->bytes + start, last - start);
            text->size += last - start;
            text->bytes[text->size++] = text->bytes[last];
        }
        place += width;
        count++;
    }
    return TDZ_OK;
}

tdz_status tdz_lzw_decode(const uint8_t *code, size_t size, tdz_growing *text) {
    int max_width =
        size >= HEADER_SIZE && !memcmp(code, MAGIC, sizeof MAGIC) ? code[2] - BLOCK_MODE : 0;
    if (max_width < LEAST_MAX_WIDTH || max_width > MAX_WIDTH) return TDZ_CORRUPT;
    size_t *starts = malloc(sizeof *starts << max_width);
    tdz_status status =
        starts ? take_phrases(starts, (unsigned)max_width, code, size, text) : TDZ_NO_MEMORY;
    free(starts);
    return status;
}
