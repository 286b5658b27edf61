/* The twin of methods/tdag/blended.py, with the `observe` of models/tdag.py. */
#include "methods/tdag/blended.h"

#include "models/blend.h"

#define SHARE_SHIFT 30
/* What text usually needs, with the room that siblings keep to grow into. */
#define NODES_A_BYTE 3

typedef struct {
    tdag_parameters parameters;
    trie_pool pool;
    uint32_t node_count;
    blend_node root; /* it has a child for every byte, in order, with a count of 0 until it comes */
    blend blend;
} blended_tdag;

TDZ_INLINE blend_node *node_at(const blended_tdag *model, uint32_t index) {
    return (blend_node *)model->pool.bytes + index;
}

TDZ_INLINE uint32_t start_of(int64_t before, uint32_t rank) {
    return (uint32_t)(before >> SHARE_SHIFT) + rank;
}

/* Find each term's child for `byte`, and return the probability that they give it. */
TDZ_INLINE int64_t find_children(blend *blend, uint8_t byte) {
    blend_term *term = blend->terms;
    int64_t chance = term->unit * term_kept(term, term->child = term->children + byte);
    for (term++; term < blend->terms + blend->length; term++) {
        term->child = NULL;
        for (int64_t i = 0; i < term->fan; i++) {
            if (term->children[i].symbol != byte) continue;
            chance += term->unit * term_kept(term, term->child = term->children + i);
            break;
        }
    }
    return chance;
}

TDZ_INLINE uint8_t guess_of(const blend *blend) {
    for (uint32_t i = blend->length - 1; i > 0; i--)
        if (blend->terms[i].fan) return blend->terms[i].children->symbol;
    return 0;
}

/* The rank of the byte that covers `share` or, for an encoder, that is `byte`. Adds the
 * probability of the bytes before it to `*before`. */
TDZ_INLINE uint32_t rank_of(const blend *blend, uint8_t guess, int64_t least, bool decoding,
                            uint64_t share, uint8_t byte, int64_t *before) {
    int64_t chances[256] = {0};
    for (uint32_t i = 1; i < blend->length; i++) {
        const blend_term *term = &blend->terms[i];
        for (int64_t j = 0; j < term->fan; j++)
            chances[term->children[j].symbol] +=
                term->unit * (term->children[j].count * ONE - term->discount);
    }
    const blend_term *root = blend->terms;
    for (uint32_t rank = 0;; rank++) {
        uint8_t next = (uint8_t)(guess + rank);
        int64_t own = least + chances[next] + root->unit * term_kept(root, root->children + next);
        if (decoding ? start_of(*before + own, rank + 1) > share : next == byte) return rank;
        *before += own;
    }
}

/* Leaves each term's child set for the byte. Returns false if the code names none. */
TDZ_INLINE bool code_byte(paper_coder *coder, blend *blend, uint8_t *byte) {
    int64_t known = 0, least = blend_terms(blend, &known) / 256, before = 0;
    uint32_t total = start_of(known + 256 * least, 256), rank = 0;
    uint64_t share = coder->decoding ? range_peek(&coder->range, total) : 0;
    if (share >= total) return false;
    uint8_t guess = guess_of(blend);
    int64_t own = least + find_children(blend, coder->decoding ? guess : *byte);
    if (coder->decoding ? share >= start_of(own, 1) : *byte != guess)
        rank = rank_of(blend, guess, least, coder->decoding, share, *byte, &before);
    if (coder->decoding) *byte = (uint8_t)(guess + rank);
    if (coder->decoding && rank) own = least + find_children(blend, *byte);
    uint32_t start = start_of(before, rank);
    range_code_shares(&coder->range, coder->decoding, start,
                      start_of(before + own, rank + 1) - start, total);
    return true;
}

/* The pool must have room, so that it does not move. The new child's siblings may. */
TDZ_INLINE blend_node *add_child(blended_tdag *model, blend_node *node, uint8_t byte, size_t end) {
    uint32_t fan = node->fan++;
    if ((fan & (fan - 1)) == 0) {
        uint32_t run = pool_take(&model->pool, power_for(fan + 1));
        if (fan) {
            memcpy(node_at(model, run), node_at(model, node->children), fan * sizeof *node);
            pool_give(&model->pool, power_for(fan), node->children);
        }
        node->children = run;
    }
    node->total++, model->node_count++;
    blend_node *child = node_at(model, node->children + fan);
    *child = (blend_node){.children = (uint32_t)end, .count = 1, .symbol = byte};
    return child;
}

/* Count the byte that ends at `end`, and give each term a child for it as far as there is room. */
TDZ_INLINE void count(blended_tdag *model, uint8_t byte, size_t end) {
    blend *blend = &model->blend;
    /* Room goes to the shortest contexts first. */
    uint32_t room = model->parameters.max_nodes - model->node_count, growing = blend->length;
    if (room < growing)
        for (growing = 0; room && growing < blend->length;) room -= !blend->terms[growing++].child;
    /* From the longest down, since a node that gains a child may move a longer one. */
    bool is_news = true;
    for (uint32_t i = blend->length; i-- > 0;) {
        blend_term *term = &blend->terms[i];
        if (!term->child) {
            if (i < growing) term->child = add_child(model, term->node, byte, end);
        } else if (!term->child->count) {
            term->child->count = 1, term->child->children = (uint32_t)end;
            term->node->total++, term->node->fan++;
        } else if (is_news) {
            blend_count_known(term, i ? (uint32_t)term->fan : 256), is_news = false;
        }
    }
}

/* Make the state of the children that are extendible, after the byte that ends at `end`. */
TDZ_INLINE void move_state(blended_tdag *model, const uint8_t *text, size_t end, bool learning) {
    blend *blend = &model->blend;
    blend_term *last = blend->terms;
    blend_node *child = last->child;
    for (uint32_t i = 1, height = 1; i <= blend->length; i++) {
        /* The next term is read first, as its place may be taken. */
        blend_node *node = child;
        uint32_t own_height = height;
        if (i < blend->length) child = blend->terms[i].child, height = blend->terms[i].height + 1;
        if (!node) continue;
        if (learning
                ? !extendible(&model->parameters, end, &node->mark, ++node->in_count, own_height)
                : !node->fan || node->mark == UNEXTENDIBLE)
            continue;
        size_t first_end = node->children;
        if (!node->fan && first_end < end && model->node_count < model->parameters.max_nodes)
            add_child(model, node, text[first_end], first_end + 1)->in_count = 1;
        (++last)->node = node, last->height = own_height;
        if (node->fan) TDZ_PREFETCH(last->children = node_at(model, node->children));
    }
    blend->length = (uint32_t)(last - blend->terms) + 1;
}

/* Make sure that one byte's new nodes fit, and move the state's pointers if the pool moves. */
static bool make_room(blended_tdag *model) {
    blend *blend = &model->blend;
    size_t places[TRIE_MAX_HEIGHT];
    for (uint32_t i = 1; i < blend->length; i++)
        places[i] = (size_t)(blend->terms[i].node - node_at(model, 0));
    if (!pool_reserve(&model->pool, 2 * model->pool.capacity)) return false;
    for (uint32_t i = 0; i < blend->length; i++) {
        blend_term *term = &blend->terms[i];
        if (i) term->node = node_at(model, (uint32_t)places[i]);
        if (!i || term->node->fan) term->children = node_at(model, term->node->children);
    }
    return true;
}

static tdz_status code_all(paper_coder *coder, blended_tdag *model, uint8_t *text, size_t size) {
    blend *blend = &model->blend;
    size_t freeze_after = model->parameters.freeze_after ? model->parameters.freeze_after : size;
    tdz_status status = TDZ_OK;
    for (size_t position = 0; position < size && status == TDZ_OK; position++) {
        /* Each node on the state may take a run of 256, and its child one more. */
        while (model->pool.used + 257 * blend->length > model->pool.capacity)
            if (!make_room(model)) return TDZ_NO_MEMORY;
        if (!code_byte(coder, blend, text + position)) return TDZ_CORRUPT;
        if (position < freeze_after) {
            for (uint32_t i = 0; i < blend->length; i++) {
                const blend_node *child = blend->terms[i].child;
                if (child && child->fan) TDZ_PREFETCH(node_at(model, child->children));
            }
            blend_adapt(blend);
            count(model, text[position], position + 1);
        }
        move_state(model, text, position + 1, position < freeze_after);
        status = coder_status(coder);
    }
    return status;
}

tdz_status blended_code(paper_coder *coder, const tdag_parameters *parameters, uint8_t *text,
                        size_t size) {
    blended_tdag *model = calloc(1, sizeof *model);
    if (!model) return TDZ_NO_MEMORY;
    model->parameters = *parameters, model->pool = pool_new(sizeof(blend_node));
    tdz_status status = TDZ_NO_MEMORY;
    if (pool_reserve(&model->pool, NODES_A_BYTE * TDZ_MIN(size, parameters->max_nodes / 2))) {
        model->root.children = pool_take(&model->pool, 8), model->node_count = 257;
        blend_init(&model->blend);
        blend_term *root = model->blend.terms;
        root->node = &model->root, root->children = node_at(model, model->root.children);
        for (int byte = 0; byte < 256; byte++)
            root->children[byte] = (blend_node){.in_count = 1, .symbol = (uint8_t)byte};
        model->blend.length = 1;
        status = code_all(coder, model, text, size);
    }
    pool_free(&model->pool);
    free(model);
    return status;
}
