#include "methods/node_coding.h"

#define REBUILD_SHIFT 4
enum { ESCAPED = -1, DAMAGED = -2, OUT_OF_MEMORY = -3 };

typedef struct {
    uint32_t out_count;
    uint16_t symbols, words;
    uint16_t code[];
} built_code;

TDZ_INLINE uint32_t escape_weight(const trie_node *node) { return node->child_count % 256; }

TDZ_INLINE built_code *built_at(const node_coder *by_nodes, uint32_t run) {
    return (built_code *)(by_nodes->codes.bytes + run * by_nodes->codes.unit);
}

static built_code *rebuild(node_coder *by_nodes, trie_node *node, const trie_edge *edges) {
    uint32_t weights[256], words = node->child_count;
    uint64_t scratch[256];
    for (uint32_t i = 0; i < words; i++) weights[i] = edges[i].in_count;
    if (escape_weight(node)) weights[words++] = escape_weight(node);

    /* A run has a unit for each word, and one for the head. */
    if (node->built)
        pool_give(&by_nodes->codes, power_for(built_at(by_nodes, node->built)->words + 1u),
                  node->built);
    node->built = pool_take(&by_nodes->codes, power_for(words + 1));
    if (!node->built) return NULL;
    built_code *built = built_at(by_nodes, node->built);
    *built = (built_code){node->out_count, node->child_count, (uint16_t)words};
    huffman_build(weights, words, built->code, scratch);
    return built;
}

static int code_word(node_coder *by_nodes, trie_node *node, const trie_edge *edges, uint8_t byte) {
    built_code *built = node->built ? built_at(by_nodes, node->built) : NULL;
    if (!built || node->out_count - built->out_count > built->out_count >> REBUILD_SHIFT)
        built = rebuild(by_nodes, node, edges);
    if (!built) return OUT_OF_MEMORY;
    bool decoding = by_nodes->coder->decoding;
    uint32_t index = 0;
    while (!decoding && index < built->symbols && edge_symbol(edges + index) != byte) index++;
    index =
        huffman_code_word(&by_nodes->coder->huffman, decoding, built->code, built->words, index);
    return index < built->symbols ? edge_symbol(edges + index) : ESCAPED;
}

TDZ_INLINE uint32_t count_of(const node_coder *by_nodes, const trie_edge *edge) {
    return edge->in_count & (0u - (by_nodes->excluded[edge_symbol(edge)] != by_nodes->turn));
}

static int code_shares(node_coder *by_nodes, const trie_node *node, const trie_edge *edges,
                       uint8_t byte) {
    range_coder *range = &by_nodes->coder->range;
    bool decoding = by_nodes->coder->decoding;
    uint32_t total = 0, start = 0;
    for (uint32_t i = 0; i < node->child_count; i++) total += count_of(by_nodes, edges + i);
    if (!total) return ESCAPED;
    total += escape_weight(node);
    uint64_t share = decoding ? range_peek(range, total) : 0;
    if (share >= total) return DAMAGED;
    for (uint32_t i = 0; i < node->child_count; i++) {
        uint32_t count = count_of(by_nodes, edges + i);
        if (decoding ? share < start + count : edge_symbol(edges + i) == byte && count) {
            range_code_shares(range, decoding, start, count, total);
            return edge_symbol(edges + i);
        }
        start += count;
        if (edges[i].in_count) by_nodes->excluded[edge_symbol(edges + i)] = by_nodes->turn;
    }
    range_code_shares(range, decoding, start, total - start, total);
    return ESCAPED;
}

tdz_status node_code(node_coder *by_nodes, trie *tree, const uint32_t *chain, size_t length,
                     uint8_t *byte) {
    paper_coder *coder = by_nodes->coder;
    uint8_t known = coder->decoding ? 0 : *byte;
    int found = ESCAPED;
    by_nodes->turn++;
    for (size_t i = 0; i < length && found == ESCAPED; i++) {
        trie_node *node = trie_at(tree, chain[i]);
        const trie_edge *edges = trie_edges(tree, node);
        if (!node->child_count) continue;
        found = coder->uses_huffman ? code_word(by_nodes, node, edges, known)
                                    : code_shares(by_nodes, node, edges, known);
    }
    if (found < 0) return found == OUT_OF_MEMORY ? TDZ_NO_MEMORY : TDZ_CORRUPT;
    if (coder->decoding) *byte = (uint8_t)found;
    return coder_status(coder);
}
