/* The twin of models/alz.py and methods/alz/codec.py. */
#include "methods/node_coding.h"

#define MAX_WINDOW 32
#define PHRASE 1 /* the mark of a node that is in the LZ78 dictionary */

/* The uniform node must lie in the same arrays as the model's. So it takes the trie's first place,
 * and the model grows from its first child, which coding at the uniform node never looks into. */
#define UNIFORM TRIE_ROOT
#define ROOT (TRIE_ROOT + 1)
#define OUTSIDE_NODES 256 /* the uniform node and its other children */

typedef struct {
    uint32_t max_window, max_nodes;
    trie tree;
    node_coder by_nodes;
    uint32_t window, phrase_length;
    uint32_t state[MAX_WINDOW + 1]; /* state[n] is the node of the last n bytes */
} active_lezi;

/* Returns false if memory is out. Call finish either way. */
static bool start(active_lezi *model, paper_coder *coder) {
    model->by_nodes = node_coder_new(coder);
    model->window = model->phrase_length = 0;
    model->state[0] = ROOT;
    if (!trie_init(&model->tree)) return false;
    for (int byte = 0; byte < 256; byte++) {
        trie_edge *edge = trie_add_child(&model->tree, UNIFORM, (uint8_t)byte);
        if (!edge) return false;
        trie_count(trie_at(&model->tree, UNIFORM), edge);
    }
    return true;
}

static void finish(active_lezi *model) {
    node_coder_free(&model->by_nodes);
    trie_free(&model->tree);
}

static bool restart(active_lezi *model) {
    paper_coder *coder = model->by_nodes.coder;
    finish(model);
    return start(model, coder);
}

/* Fill `chain`, longest first. Asking for all their edges now lets the cache misses overlap. */
static void contexts(const active_lezi *model, uint32_t *chain) {
    for (uint32_t i = 0; i < model->window; i++) {
        chain[i] = model->state[model->window - 1 - i];
        TDZ_PREFETCH(trie_edges(&model->tree, trie_at(&model->tree, chain[i])));
    }
}

/* Take one step of LZ78. Returns the length of the phrase that `symbol` ends, or 0. */
static uint32_t parse(active_lezi *model, uint8_t symbol) {
    const trie *tree = &model->tree;
    const trie_edge *longer =
        trie_find(tree, trie_at(tree, model->state[model->phrase_length]), symbol);
    model->phrase_length++;
    if (longer && trie_at(tree, edge_child(longer))->mark == PHRASE) return 0;
    uint32_t ended = model->phrase_length;
    model->phrase_length = 0;
    return ended;
}

/* Returns the child, or 0 if memory is out. */
static uint32_t follow(trie *tree, uint32_t node, uint8_t symbol) {
    trie_edge *edge = trie_find(tree, trie_at(tree, node), symbol);
    if (!edge) edge = trie_add_child(tree, node, symbol);
    if (!edge) return 0;
    trie_count(trie_at(tree, node), edge);
    TDZ_PREFETCH(trie_at(tree, edge_child(edge)));
    return edge_child(edge);
}

static tdz_status observe(active_lezi *model, uint8_t symbol) {
    uint32_t node_count = model->tree.node_count - OUTSIDE_NODES, ended = 0;
    if (node_count + model->window + 1 > model->max_nodes && !restart(model)) return TDZ_NO_MEMORY;

    if (model->window < model->max_window) {
        ended = parse(model, symbol);
        model->window = TDZ_MAX(model->window, ended);
    }

    for (uint32_t height = model->window; height > 0; height--) {
        model->state[height] = follow(&model->tree, model->state[height - 1], symbol);
        if (!model->state[height]) return TDZ_NO_MEMORY;
    }
    if (ended) trie_at(&model->tree, model->state[ended])->mark = PHRASE;
    return TDZ_OK;
}

tdz_status alz_code(paper_coder *coder, const uint32_t *numbers, uint8_t *text, size_t size) {
    active_lezi model = {.max_window = TDZ_MIN(numbers[0], MAX_WINDOW), .max_nodes = numbers[1]};
    tdz_status status = start(&model, coder) ? TDZ_OK : TDZ_NO_MEMORY;
    for (size_t position = 0; position < size && status == TDZ_OK; position++) {
        uint32_t chain[MAX_WINDOW + 1];
        contexts(&model, chain);
        chain[model.window] = UNIFORM;
        status = node_code(&model.by_nodes, &model.tree, chain, model.window + 1, text + position);
        if (status == TDZ_OK) status = observe(&model, text[position]);
    }
    finish(&model);
    return status;
}
