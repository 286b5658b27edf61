/* The twin of formats/deflate/token_predictor.py. */
#ifndef TDZ_DEFLATE_TOKEN_PREDICTOR_H
#define TDZ_DEFLATE_TOKEN_PREDICTOR_H

#include <stdlib.h>

#include "formats/deflate/hash_chains.h"
#include "formats/deflate/rows.h"

typedef struct {
    token *items;
    size_t count, capacity;
    bool out_of_memory;
} token_list;

TDZ_INLINE bool append(token_list *list, token item) {
    if (TDZ_RARELY(list->count == list->capacity)) {
        size_t capacity = 2 * list->capacity + 1024;
        token *items = realloc(list->items, capacity * sizeof *items);
        if (!items) return !(list->out_of_memory = true);
        list->items = items, list->capacity = capacity;
    }
    list->items[list->count++] = item;
    return true;
}

TDZ_INLINE uint32_t situation_of(token here, token ahead) {
    if (!here.length) return 0;
    if (ahead.length) {
        int farther = ((int)top_bit(ahead.value) - (int)top_bit(here.value) + 8) / 2;
        return (uint32_t)(8 * TDZ_MIN(ahead.length - here.length, 4) +
                          TDZ_MIN(TDZ_MAX(farther, 0), 7));
    }
    return 8 * (here.length < 9 ? here.length + 2u
                                : 7 + TDZ_MIN((unsigned)bit_length(here.length), 8)) +
           top_bit(here.value) / 2;
}

static token code_match(counters *codec, hash_chains *chains, token real, uint32_t place,
                        uint32_t situation, uint32_t found) {
    uint16_t steps[LONGEST];
    uint32_t top = chains_steps(chains, place, steps), length = real.length, distance = real.value,
             hops = UINT32_MAX;
    bool is_found = !codec->decoding && chains_distance(chains, place, length, &distance, &hops);
    if (!top || !ask(codec, FOUND, situation, is_found)) {
        uint32_t most = TDZ_MIN(chains->end - place, LONGEST);
        if (most < SHORTEST || !place) return codec->corrupt = true, real;
        length = SHORTEST + number(codec, LENGTH, length - SHORTEST,
                                   (most == LONGEST ? ODD_LONGEST : most) - SHORTEST);
        distance = 1 + number(codec, DISTANCE, distance - 1, TDZ_MIN(place, WINDOW) - 1);
        codec->corrupt |= memcmp(chains->text + place, chains->text + place - distance,
                                 TDZ_MIN(length, LONGEST)) != 0;
        return (token){(uint16_t)length, (uint16_t)distance};
    }

    uint32_t passed = 0, shortfall = 0;
    while (passed + 1 < top && steps[top - passed - 1] >= length) passed++;
    uint32_t step =
        top - number(codec, STEP + 2 * situation + (steps[top] == found), passed, top - 1);
    uint32_t width = (uint32_t)(steps[step] - steps[step - 1]);
    if (width > 1) {
        uint32_t context =
            TDZ_MIN(bit_length(width - 2), 3) + 4 * (step == top) + 8 * (situation < 5);
        shortfall = number(codec, SHORTFALL + context, steps[step] - length, width - 1);
    }
    length = steps[step] - shortfall;
    hops = number(codec, HOPS + (shortfall == 0) + 2 * (length == found) + 4 * (situation < 5),
                  hops, WINDOW);
    if (codec->decoding)
        distance = 0, codec->corrupt |= !chains_distance(chains, place, length, &distance, &hops);
    return (token){(uint16_t)length, (uint16_t)distance};
}

/* A decoder fills `tokens`. */
static void code_tokens(counters *codec, hash_chains *chains, token_list *tokens, uint32_t floor,
                        uint32_t place, uint32_t end) {
    const bool decoding = codec->decoding;
    const uint32_t lazy = chains->params.lazy, loose = chains->params.loose;
    chains->floor = floor, chains->end = end;
    token ahead = {0, 0};
    for (uint32_t history = 0, index = 0; place < end && !has_failed(codec); index++) {
        token here = ahead.length ? ahead : chains_best(chains, place, 0);
        ahead = here.length && here.length < lazy ? chains_best(chains, place + 1, here.length)
                                                  : (token){0, 0};
        token literal = {1, chains->text[place]};
        token real = decoding ? literal : tokens->items[index],
              expected = here.length && !ahead.length ? here : literal;

        uint32_t context = loose ? 4 * situation_of(here, ahead) + history : 0;
        bool hit = ask(codec, HITS, context,
                       real.length == expected.length && real.value == expected.value);
        if (hit) {
            real = expected;
        } else {
            uint32_t situation = situation_of(here, ahead) / 8;
            if (expected.length > 1 &&
                ask(codec, LITERAL, situation + 16 * (history & 1), real.length == 1))
                real = literal;
            else
                real = code_match(codec, chains, real, place, situation, here.length),
                ahead = (token){0, 0};
        }
        if (decoding && !append(tokens, real)) codec->corrupt = true;

        uint32_t length = TDZ_MIN(real.length, LONGEST);
        history = 2 * hit + (length == 1);
        if (length > 1) chains_take(chains, place, length);
        place += length;
    }
}

#endif
