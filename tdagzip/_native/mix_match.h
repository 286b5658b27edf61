/* The twin of models/mix/match.py: predicts that the text goes on as it did the last time. */

#define VERIFIED 16 /* how many bytes of a candidate are compared */

TDZ_INLINE uint32_t count_bits(uint32_t value) {
#if defined(__GNUC__)
    return (uint32_t)__builtin_popcount(value);
#else
    uint32_t count = 0;
    for (; value; value &= value - 1) count++;
    return count;
#endif
}

/* Where the odds of a miss are kept for the byte that is predicted now. */
typedef struct {
    uint8_t *streak;
    uint32_t *odds;
} match_bet;

TDZ_INLINE match_bet match_place_bet(mix_model *model, const mix_match *match, uint64_t history,
                                     uint32_t predicted) {
    const mix_recipe *recipe = &model->recipe;
    uint64_t context = (history << 8 | predicted) << (56 - 8 * recipe->gate_order) >> (56 - 8 * recipe->gate_order);
    uint8_t *streak = (uint8_t *)model + model->streaks_at + (context * HASH_A >> (64 - recipe->gate_bits));
    uint32_t grade = model->length_grades[match->length] + model->miss_grades[count_bits(match->misses)];
    return (match_bet){streak, &model->odds[grade][*streak]};
}

/* The odds' top 24 bits are the probability of a miss, and the low 8 count the bets. */
TDZ_INLINE uint32_t match_miss_probability(match_bet bet) { return *bet.odds >> 17 | 1; }

TDZ_INLINE void match_settle(mix_model *model, mix_match *match, match_bet bet, bool hit) {
    uint32_t count = *bet.odds & 255;
    int32_t odds = (int32_t)(*bet.odds >> 8), target = (int32_t)(hit - 1u) & 0xFFFFFF;
    odds += (target - odds) >> model->odds_shifts[count];
    *bet.odds = (uint32_t)odds << 8 | (count + (count < 255));
    *bet.streak = model->next_streak[hit][*bet.streak];
    match->misses = match->misses << 1 | !hit;
    match->length = (match->length + (match->length < LONGEST_MATCH)) & (0u - hit);
    match->pointer++;
    if (count_bits(match->misses) > model->recipe.most_misses) match->pointer = 0;
}

/* A finder works as a pipeline of three bytes, so that each of its two cache misses has a byte's time. */
TDZ_INLINE void finder_observe(mix_model *model, mix_match *match, int which, const mix_facts *facts,
                               const uint8_t *text, size_t position) {
    const mix_recipe *recipe = &model->recipe;
    mix_finder *finder = &match->finders[which];
    uint32_t *positions = (uint32_t *)((uint8_t *)model + model->positions_at) + ((size_t)which << recipe->finder_bits);
    uint32_t shift = (uint32_t)recipe->finder_shifts[which];
    uint32_t reach = shift < 4 ? 2 * VERIFIED : VERIFIED;

    uint32_t pointer = finder->candidate + 2;
    if (match->length < reach && pointer >= VERIFIED) {
        uint32_t length = low_zero_bytes(load_big(text + pointer - 8) ^ facts->history);
        length += low_zero_bytes(load_big(text + pointer - 16) ^ facts->older) & (0u - (length >> 3));
        length += (reach - VERIFIED) & (0u - (length >> 4));
        bool better = (length > match->length) & (length >= recipe->shortest_match);
        match->pointer = (uint32_t)choose(better, pointer, match->pointer);
        match->length = (uint32_t)choose(better, length, match->length);
        match->misses &= better - 1u;
    }

    finder->candidate = positions[finder->slot];
    positions[finder->slot] = (uint32_t)position;
    TDZ_PREFETCH(text + finder->candidate);

    finder->hash = (finder->hash << shift) + ((facts->history & 255) + 1) * HASH_C;
    finder->slot = (uint32_t)(finder->hash * HASH_B >> (64 - recipe->finder_bits));
    TDZ_PREFETCH(positions + finder->slot);
}

/* Call after facts_observe, for the byte at `position`. */
TDZ_INLINE void match_observe(mix_model *model, mix_match *match, const mix_facts *facts, const uint8_t *text,
                              size_t position) {
    if (model->recipe.finder_shifts[1]) finder_observe(model, match, 1, facts, text, position);
    if (model->recipe.finder_shifts[0]) finder_observe(model, match, 0, facts, text, position);
}
