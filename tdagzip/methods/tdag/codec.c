/* The twin of methods/tdag/codec.py, with the `observe` of models/tdag.py. */
#include "methods/node_coding.h"
#include "methods/tdag/blended.h"

enum { ESCAPE_TO_ROOT };

typedef struct {
    tdag_parameters parameters;
    trie tree;
    uint32_t state[TRIE_MAX_HEIGHT], state_length; /* one node of each height below H */
    uint64_t symbol_count;
    bool frozen;
} tdag;

/* Sets `*edge` to NULL if there is no room for the child. Returns false if memory is out. */
TDZ_INLINE bool make_child(tdag *model, uint32_t node, uint8_t symbol, trie_edge **edge) {
    trie *tree = &model->tree;
    *edge = trie_find(tree, trie_at(tree, node), symbol);
    if (!*edge) {
        if (tree->node_count >= model->parameters.max_nodes) return true;
        *edge = trie_add_child(tree, node, symbol);
        if (!*edge) return false;
    }
    trie_count(trie_at(tree, node), *edge);
    return true;
}

/* Python deletes the descendants of an unextendible node. Here they stay, out of reach. */
static void follow(tdag *model, uint8_t symbol) {
    const trie *tree = &model->tree;
    uint32_t new_state[TRIE_MAX_HEIGHT], length = 1;
    for (uint32_t i = 0; i < model->state_length; i++) {
        const trie_edge *edge = trie_find(tree, trie_at(tree, model->state[i]), symbol);
        const trie_node *child = edge ? trie_at(tree, edge_child(edge)) : NULL;
        if (child && child->child_count && child->mark != UNEXTENDIBLE)
            new_state[length++] = edge_child(edge);
    }
    memcpy(model->state + 1, new_state + 1, (length - 1) * sizeof *new_state);
    model->state_length = length;
}

static tdz_status observe(tdag *model, uint8_t symbol) {
    if (model->frozen) {
        follow(model, symbol);
        return TDZ_OK;
    }
    const trie *tree = &model->tree;
    model->symbol_count++;
    uint32_t new_state[TRIE_MAX_HEIGHT], length = 1;
    for (uint32_t i = 0; i < model->state_length; i++) {
        trie_edge *edge;
        if (!make_child(model, model->state[i], symbol, &edge)) return TDZ_NO_MEMORY;
        uint32_t height = trie_at(tree, model->state[i])->height + 1u;
        if (edge && extendible(&model->parameters, model->symbol_count,
                               &trie_at(tree, edge_child(edge))->mark, edge->in_count, height)) {
            new_state[length++] = edge_child(edge);
            TDZ_PREFETCH(trie_at(tree, edge_child(edge)));
        }
    }
    /* The state's nodes lie far apart. Asking for all their edges now lets the cache misses
     * overlap. */
    for (uint32_t i = 1; i < length; i++) {
        model->state[i] = new_state[i];
        TDZ_PREFETCH(trie_edges(tree, trie_at(tree, new_state[i])));
    }
    model->state_length = length;
    model->frozen = model->symbol_count == model->parameters.freeze_after;
    return TDZ_OK;
}

/* Fills `chain`, and returns its length. An escape to the root needs only the first and the last.
 */
static size_t confident_nodes(const tdag *model, uint32_t *chain) {
    size_t length = 0;
    for (uint32_t i = model->state_length - 1; i > 0; i--) {
        if (trie_at(&model->tree, model->state[i])->out_count < model->parameters.min_count)
            continue;
        chain[length++] = model->state[i];
        if (model->parameters.escape == ESCAPE_TO_ROOT) break;
    }
    chain[length++] = TRIE_ROOT;
    return length;
}

static bool tdag_init(tdag *model, const uint32_t *numbers) {
    *model = (tdag){.state = {TRIE_ROOT}, .state_length = 1};
    memcpy(&model->parameters, numbers, sizeof model->parameters);
    bool ready = trie_init(&model->tree);
    trie_edge *edge;
    for (int byte = 0; byte < 256 && ready; byte++)
        ready = make_child(model, TRIE_ROOT, (uint8_t)byte, &edge);
    return ready;
}

static tdz_status code_by_nodes(paper_coder *coder, tdag *model, uint8_t *text, size_t size) {
    tdz_status status = TDZ_OK;
    node_coder by_nodes = node_coder_new(coder);
    uint32_t chain[TRIE_MAX_HEIGHT];
    for (size_t position = 0; position < size && status == TDZ_OK; position++) {
        size_t length = confident_nodes(model, chain);
        status = node_code(&by_nodes, &model->tree, chain, length, text + position);
        if (status == TDZ_OK) status = observe(model, text[position]);
    }
    node_coder_free(&by_nodes);
    return status;
}

tdz_status tdag_code(paper_coder *coder, const uint32_t *numbers, uint8_t *text, size_t size) {
    tdag_parameters given;
    memcpy(&given, numbers, sizeof given);
    /* The arrays' sizes rest on the first two. */
    if (given.max_height - 1 >= TRIE_MAX_HEIGHT || given.max_nodes - 257 > TRIE_MAX_NODES - 257 ||
        (given.blend && coder->uses_huffman))
        return TDZ_CORRUPT;
    if (given.blend) return blended_code(coder, &given, text, size);
    tdag model;
    bool ready = tdag_init(&model, numbers);
    tdz_status status = ready ? code_by_nodes(coder, &model, text, size) : TDZ_NO_MEMORY;
    trie_free(&model.tree);
    return status;
}
