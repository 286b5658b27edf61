/* The twin of methods/node_coding.py. */
#ifndef TDZ_NODE_CODING_H
#define TDZ_NODE_CODING_H

#include "methods/papers.h"
#include "models/trie.h"

typedef struct {
    paper_coder *coder;
    trie_pool codes;
    uint32_t turn; /* counts the bytes coded */
    uint32_t excluded[256]; /* the turn in which each byte was last ruled out */
} node_coder;

TDZ_INLINE node_coder node_coder_new(paper_coder *coder) {
    return (node_coder){.coder = coder, .codes = pool_new(HUFFMAN_ENTRIES(1) * sizeof(uint16_t))};
}

TDZ_INLINE void node_coder_free(node_coder *by_nodes) { pool_free(&by_nodes->codes); }

/* Code `*byte` at the first of the `length` nodes of `chain` that knows it. Only a decoder writes
 * it. */
tdz_status node_code(node_coder *by_nodes, trie *tree, const uint32_t *chain, size_t length,
                     uint8_t *byte);

#endif
