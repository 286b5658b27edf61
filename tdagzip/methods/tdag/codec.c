/* The twin of models/tdag.py and methods/tdag/codec.py. */
#include "methods/node_coding.h"

#define MILLION 1000000
#define MAX_STATE 255 /* one node of each height below H */

enum { UNDECIDED, EXTENDIBLE, UNEXTENDIBLE };
enum { ESCAPE_TO_ROOT };

typedef struct {
    uint32_t max_height, theta, sample_size, min_count, eager, recheck, max_nodes, freeze_after,
        escape;
} tdag_parameters;

typedef struct {
    tdag_parameters parameters;
    trie tree;
    uint32_t state[MAX_STATE], state_length;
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

/* With rechecking no node is marked, so the child's own memory is not waited for. */
TDZ_INLINE bool extendible(tdag *model, const trie_edge *edge, uint64_t height) {
    const tdag_parameters *parameters = &model->parameters;
    trie_node *node = trie_at(&model->tree, edge_child(edge));
    if (!parameters->recheck && node->mark != UNDECIDED) return node->mark == EXTENDIBLE;
    if (height == parameters->max_height) return false;
    if (model->symbol_count <= parameters->sample_size * height * (height + 1) / 2)
        return parameters->eager;
    bool likely = (uint64_t)(edge->in_count - 1) * MILLION >=
                  parameters->theta * height * parameters->sample_size;
    if (!parameters->recheck) node->mark = likely ? EXTENDIBLE : UNEXTENDIBLE;
    return likely;
}

/* Python deletes the descendants of an unextendible node. Here they stay, out of reach. */
static void follow(tdag *model, uint8_t symbol) {
    const trie *tree = &model->tree;
    uint32_t new_state[MAX_STATE], length = 1;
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
    uint32_t new_state[MAX_STATE], length = 1;
    for (uint32_t i = 0; i < model->state_length; i++) {
        trie_edge *edge;
        if (!make_child(model, model->state[i], symbol, &edge)) return TDZ_NO_MEMORY;
        if (edge && extendible(model, edge, trie_at(tree, model->state[i])->height + 1u)) {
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

tdz_status tdag_code(paper_channel *channel, const uint32_t *numbers, uint8_t *text, size_t size) {
    tdag_parameters given;
    memcpy(&given, numbers, sizeof given);
    /* The arrays' sizes rest on these two. */
    if (given.max_height - 1 >= MAX_STATE || given.max_nodes - 257 > (1 << 24) - 257)
        return TDZ_CORRUPT;
    tdag model;
    tdz_status status = tdag_init(&model, numbers) ? TDZ_OK : TDZ_NO_MEMORY;
    node_coder coder = node_coder_new(channel);
    uint32_t chain[MAX_STATE];
    for (size_t position = 0; position < size && status == TDZ_OK; position++) {
        status =
            node_code(&coder, &model.tree, chain, confident_nodes(&model, chain), text + position);
        if (status == TDZ_OK) status = observe(&model, text[position]);
    }
    node_coder_free(&coder);
    trie_free(&model.tree);
    return status;
}
