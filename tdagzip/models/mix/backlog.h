/* An encoder knows every symbol, and nothing that it hashes depends on a step's prediction. So it
 * can run a few steps ahead, and take each one only when its nodes have come from memory. The
 * gate's bits wait too, so the code is the same. Python has no twin of this, as it would gain
 * nothing. */
#include "models/mix/step.h"

#define BACKLOG_STEPS 4
#define BACKLOG_BITS 256

typedef struct {
    mix_lookup lookup;
    uint32_t symbol;
    size_t bits_before; /* what `bits_added` was */
} mix_waiting_step;

typedef struct {
    mix_waiting_step steps[BACKLOG_STEPS];
    uint16_t bits[BACKLOG_BITS]; /* twice the probability, plus the bit */
    size_t steps_added, steps_taken, bits_added, bits_taken;
} mix_backlog;

TDZ_INLINE void backlog_take_bits(mix_backlog *backlog, range_coder *coder, size_t end) {
    for (size_t i = backlog->bits_taken; i < end; i++)
        range_code_bit(coder, false, backlog->bits[i % BACKLOG_BITS] >> 1,
                       backlog->bits[i % BACKLOG_BITS] & 1);
    backlog->bits_taken = end;
}

TDZ_INLINE void backlog_take_step(mix_backlog *backlog, mix_model *model, range_coder *coder,
                                  const mix_variant variant) {
    const mix_waiting_step *oldest = &backlog->steps[backlog->steps_taken++ % BACKLOG_STEPS];
    backlog_take_bits(backlog, coder, oldest->bits_before);
    step(model, coder, &oldest->lookup, oldest->symbol, variant);
}

/* It works on a copy of the coder, so that the caller's can stay in registers. */
static range_coder backlog_take_all(mix_backlog *backlog, mix_model *model, range_coder coder) {
    const mix_variant variant = {false, CONTEXTS, SELECTORS, .frozen = FROZEN};
    while (backlog->steps_taken < backlog->steps_added)
        backlog_take_step(backlog, model, &coder, variant);
    backlog_take_bits(backlog, &coder, backlog->bits_added);
    return coder;
}

TDZ_INLINE void backlog_add_bit(mix_backlog *backlog, mix_model *model, range_coder *coder,
                                uint32_t probability, bool bit) {
    backlog->bits[backlog->bits_added++ % BACKLOG_BITS] = (uint16_t)(2 * probability + bit);
    if (TDZ_RARELY(backlog->bits_added - backlog->bits_taken == BACKLOG_BITS))
        *coder = backlog_take_all(backlog, model, *coder);
}

TDZ_INLINE void backlog_add_step(mix_backlog *backlog, mix_model *model, range_coder *coder,
                                 const mix_lookup *lookup, uint32_t symbol,
                                 const mix_variant variant) {
    if (backlog->steps_added - backlog->steps_taken == BACKLOG_STEPS)
        backlog_take_step(backlog, model, coder, variant);
    mix_waiting_step *newest = &backlog->steps[backlog->steps_added++ % BACKLOG_STEPS];
    for (size_t i = 0; i < variant.contexts; i++) {
        newest->lookup.hashes[i] = lookup->hashes[i];
        newest->lookup.buckets[i] = lookup->buckets[i];
    }
    for (size_t j = 0; j < variant.selectors; j++)
        newest->lookup.selectors[j] = lookup->selectors[j];
    newest->lookup.match_node = lookup->match_node,
    newest->lookup.match_state = lookup->match_state;
    newest->symbol = symbol, newest->bits_before = backlog->bits_added;
}
