/* The twin of formats/deflate/syntax.py. */
#ifndef TDZ_DEFLATE_SYNTAX_H
#define TDZ_DEFLATE_SYNTAX_H

#include "_native/common.h"

enum { WINDOW = 1 << 15, SHORTEST = 3, LONGEST = 258, ODD_LONGEST = 259 };
enum { LARGEST_BLOCK = 64 << 20 };
enum { STORED, FIXED, DYNAMIC };
enum { END = 256, LITERALS = 288, DISTANCES = 32, RUNS = 19, MOST_BITS = 15 };
enum { LENGTH_SYMBOLS = 29, DISTANCE_SYMBOLS = 30, NO_SYMBOL = 511 };
enum { AGAIN = 16, FEW_ZEROS, MANY_ZEROS };

static const uint8_t LENGTH_BITS[LENGTH_SYMBOLS] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2,
                                                    2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0};
static const uint16_t LENGTH_BASES[LENGTH_SYMBOLS] = {3,  4,  5,  6,   7,   8,   9,   10,  11, 13,
                                                      15, 17, 19, 23,  27,  31,  35,  43,  51, 59,
                                                      67, 83, 99, 115, 131, 163, 195, 227, 258};
static const uint8_t RUN_ORDER[RUNS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                        11, 4,  12, 3, 13, 2, 14, 1, 15};

TDZ_INLINE uint32_t distance_bits(uint32_t symbol) { return (symbol >> 1) - (symbol > 1); }
TDZ_INLINE uint32_t distance_base(uint32_t symbol) {
    return 1 + (((uint32_t)(symbol > 1) << 1 | (symbol & 1)) << distance_bits(symbol));
}
TDZ_INLINE uint32_t length_symbol(uint32_t length) {
    if (length >= LONGEST) return LENGTH_SYMBOLS - 1 - (length - LONGEST);
    uint32_t bits = top_bit((length - SHORTEST) | 4) - 2;
    return 4 * bits + ((length - SHORTEST) >> bits);
}
TDZ_INLINE uint32_t distance_symbol(uint32_t distance) {
    uint32_t bits = top_bit((distance - 1) | 2) - 1;
    return 2 * bits + ((distance - 1) >> bits);
}
TDZ_INLINE uint32_t run_bits(uint32_t symbol) {
    return symbol < AGAIN ? 0 : symbol == MANY_ZEROS ? 7 : symbol - 14;
}
TDZ_INLINE uint32_t run_base(uint32_t symbol) {
    return symbol < AGAIN ? 1 : symbol == MANY_ZEROS ? 11 : 3;
}

typedef struct {
    uint16_t length, value;
} token;

typedef struct {
    uint8_t symbol, count;
} length_run;

typedef struct {
    uint8_t literals[LITERALS], distances[DISTANCES], run_lengths[RUNS];
    uint32_t listed[3], run_count;
    length_run runs[LITERALS + DISTANCES];
} header;

typedef struct {
    const uint8_t *data;
    uint64_t position, limit;
} bit_reader;

TDZ_INLINE bool overrun(const bit_reader *bits) { return bits->position > 8 * bits->limit; }

/* The next 57 bits or more, which hold any token. */
TDZ_INLINE uint64_t peek(const bit_reader *bits) {
    uint64_t start = bits->position >> 3, word = 0;
    if (TDZ_RARELY(start + 8 > bits->limit))
        for (uint64_t i = bits->limit; i > start; i--) word = word << 8 | bits->data[i - 1];
    else word = load_little(bits->data + start);
    return word >> (bits->position & 7);
}

/* Take `count` bits from `ahead`, which `peek` gave. */
TDZ_INLINE uint32_t take_from(bit_reader *bits, uint64_t *ahead, uint32_t count) {
    uint32_t value = (uint32_t)*ahead & ((1u << count) - 1);
    bits->position += count, *ahead >>= count;
    return value;
}

TDZ_INLINE uint32_t take(bit_reader *bits, uint32_t count) {
    uint64_t ahead = peek(bits);
    return take_from(bits, &ahead, count);
}

/* Words of up to `quick_bits` are looked up. Longer ones are rare, and are found by counting. */
enum { QUICK_LITERALS = 10, QUICK_DISTANCES = 8, QUICK_RUNS = 7 };
typedef struct {
    uint16_t quick[1 << QUICK_LITERALS]; /* 16 * symbol + length, or 0 */
    uint16_t counts[MOST_BITS + 1], sorted[LITERALS];
} code;

/* The codes of the block that is being read. Those of a fixed block are kept for the next one. */
typedef struct {
    code literals, distances;
    bool fixed;
} codes;

/* The word for each symbol, with its bits in the order in which they are written. */
void tdz_words_of(const uint8_t *lengths, uint32_t count, uint16_t *words);
int32_t tdz_spare(const uint8_t *lengths, uint32_t count);
uint32_t tdz_long_entry(const code *from, uint64_t ahead);
void tdz_fixed_header(header *fixed);
/* With `complete`, the code of the runs must leave no word unused. */
bool tdz_read_header(bit_reader *bits, header *read, bool complete);
bool tdz_read_stored(bit_reader *bits, uint32_t *padding, uint32_t *length);
/* Only a dynamic block fills `read`. */
bool tdz_read_codes(bit_reader *bits, uint32_t kind, header *read, codes *made);

TDZ_INLINE uint32_t symbol_from(bit_reader *bits, uint64_t *ahead, const code *from,
                                uint32_t quick_bits) {
    uint32_t entry = from->quick[*ahead & ((1u << quick_bits) - 1)];
    if (TDZ_RARELY(!entry)) entry = tdz_long_entry(from, *ahead);
    take_from(bits, ahead, entry & 15);
    return entry >> 4;
}

/* One token. If there is none its length is 0, and its value is 1 at the block's end or 0 on a
 * fault. */
TDZ_INLINE token read_token(bit_reader *bits, const codes *from) {
    uint64_t ahead = peek(bits);
    uint32_t symbol = symbol_from(bits, &ahead, &from->literals, QUICK_LITERALS);
    if (symbol < END) return overrun(bits) ? (token){0, 0} : (token){1, (uint16_t)symbol};
    if (TDZ_RARELY(symbol - END - 1 >= LENGTH_SYMBOLS)) return (token){0, symbol == END};
    symbol -= END + 1;
    uint32_t length = LENGTH_BASES[symbol] + take_from(bits, &ahead, LENGTH_BITS[symbol]);
    if (TDZ_RARELY(length == LONGEST && LENGTH_BITS[symbol])) length = ODD_LONGEST;
    symbol = symbol_from(bits, &ahead, &from->distances, QUICK_DISTANCES);
    if (TDZ_RARELY(symbol >= DISTANCE_SYMBOLS)) return (token){0, 0};
    uint32_t distance = distance_base(symbol) + take_from(bits, &ahead, distance_bits(symbol));
    return overrun(bits) ? (token){0, 0} : (token){(uint16_t)length, (uint16_t)distance};
}

#endif
