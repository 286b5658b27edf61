/* The parts of syntax.h that run once for a block. */
#include "formats/deflate/syntax.h"

static uint32_t reversed(uint32_t word, uint32_t length) {
    word = (word & 0x5555) << 1 | (word >> 1 & 0x5555);
    word = (word & 0x3333) << 2 | (word >> 2 & 0x3333);
    word = (word & 0x0F0F) << 4 | (word >> 4 & 0x0F0F);
    return ((word & 0xFF) << 8 | word >> 8) >> (16 - length);
}

void tdz_words_of(const uint8_t *lengths, uint32_t count, uint16_t *words) {
    uint32_t counts[MOST_BITS + 1] = {0}, next[MOST_BITS + 1] = {0};
    for (uint32_t symbol = 0; symbol < count; symbol++) counts[lengths[symbol]]++;
    for (uint32_t length = 1; length < MOST_BITS; length++)
        next[length + 1] = 2 * (next[length] + counts[length]);
    for (uint32_t symbol = 0; symbol < count; symbol++)
        words[symbol] =
            lengths[symbol] ? (uint16_t)reversed(next[lengths[symbol]]++, lengths[symbol]) : 0;
}

int32_t tdz_spare(const uint8_t *lengths, uint32_t count) {
    int32_t spare = 1 << MOST_BITS;
    for (uint32_t symbol = 0; symbol < count; symbol++)
        spare -= (1 << MOST_BITS >> lengths[symbol]) & 0x7FFF;
    return spare;
}

static bool code_of(const uint8_t *lengths, uint32_t count, uint32_t quick_bits, code *made) {
    if (tdz_spare(lengths, count) < 0) return false;
    uint16_t words[LITERALS], places[MOST_BITS + 1] = {0};
    tdz_words_of(lengths, count, words);
    memset(made->quick, 0, sizeof *made->quick << quick_bits);
    memset(made->counts, 0, sizeof made->counts);
    for (uint32_t symbol = 0; symbol < count; symbol++) made->counts[lengths[symbol]]++;
    for (uint32_t length = 1; length < MOST_BITS; length++)
        places[length + 1] = places[length] + made->counts[length];
    for (uint32_t symbol = 0; symbol < count; symbol++) {
        uint32_t length = lengths[symbol];
        if (!length) continue;
        made->sorted[places[length]++] = (uint16_t)symbol;
        if (length > quick_bits) continue;
        for (uint32_t slot = words[symbol]; slot < 1u << quick_bits; slot += 1u << length)
            made->quick[slot] = (uint16_t)(16 * symbol + length);
    }
    return true;
}

uint32_t tdz_long_entry(const code *from, uint64_t ahead) {
    uint32_t rank = 0, passed = 0; /* among the words of this length, and of the shorter ones */
    for (uint32_t length = 1; length <= MOST_BITS; length++, ahead >>= 1) {
        rank = 2 * rank + (ahead & 1);
        if (rank < from->counts[length]) return 16 * from->sorted[passed + rank] + length;
        rank -= from->counts[length], passed += from->counts[length];
    }
    return 16 * NO_SYMBOL + MOST_BITS;
}

void tdz_fixed_header(header *fixed) {
    memset(fixed->literals, 8, LITERALS);
    memset(fixed->literals + 144, 9, 112);
    memset(fixed->literals + END, 7, 24);
    memset(fixed->distances, 5, DISTANCES);
}

bool tdz_read_header(bit_reader *bits, header *read, bool complete) {
    read->listed[0] = 257 + take(bits, 5);
    read->listed[1] = 1 + take(bits, 5);
    read->listed[2] = 4 + take(bits, 4);
    memset(read->run_lengths, 0, RUNS);
    for (uint32_t i = 0; i < read->listed[2]; i++)
        read->run_lengths[RUN_ORDER[i]] = (uint8_t)take(bits, 3);
    code runs;
    if ((complete && tdz_spare(read->run_lengths, RUNS)) ||
        !code_of(read->run_lengths, RUNS, QUICK_RUNS, &runs))
        return false;
    uint8_t lengths[LITERALS + DISTANCES];
    uint32_t total = read->listed[0] + read->listed[1];
    read->run_count = 0;
    for (uint32_t done = 0; done < total;) {
        uint64_t ahead = peek(bits);
        uint32_t symbol = symbol_from(bits, &ahead, &runs, QUICK_RUNS);
        if (symbol == NO_SYMBOL) return false;
        uint32_t count = run_base(symbol) + take_from(bits, &ahead, run_bits(symbol));
        if ((symbol == AGAIN && !done) || done + count > total) return false;
        uint8_t length = symbol < AGAIN ? (uint8_t)symbol : symbol == AGAIN ? lengths[done - 1] : 0;
        read->runs[read->run_count].symbol = (uint8_t)symbol;
        read->runs[read->run_count++].count = (uint8_t)count;
        while (count--) lengths[done++] = length;
    }
    memset(read->literals, 0, LITERALS);
    memset(read->distances, 0, DISTANCES);
    memcpy(read->literals, lengths, read->listed[0]);
    memcpy(read->distances, lengths + read->listed[0], read->listed[1]);
    return true;
}

bool tdz_read_stored(bit_reader *bits, uint32_t *padding, uint32_t *length) {
    *padding = take(bits, (0 - bits->position) & 7);
    *length = take(bits, 16);
    return take(bits, 16) == (*length ^ 0xFFFF);
}

bool tdz_read_codes(bit_reader *bits, uint32_t kind, header *read, codes *made) {
    if (kind == FIXED && made->fixed) return true;
    if (kind == FIXED) tdz_fixed_header(read);
    else if (kind != DYNAMIC || !tdz_read_header(bits, read, false)) return false;
    made->fixed = kind == FIXED;
    return code_of(read->literals, LITERALS, QUICK_LITERALS, &made->literals) &&
           code_of(read->distances, DISTANCES, QUICK_DISTANCES, &made->distances);
}
