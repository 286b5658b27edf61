/* The twin of models/trie.py, for bytes.
 *
 * A node's in-count and symbol lie in its parent's list of edges, so that coding at a node reads
 * one run of memory. Nodes and edges are named by their index, as their arrays move when they grow.
 */
#ifndef TDZ_TRIE_H
#define TDZ_TRIE_H

#include "_native/common.h"

#define TRIE_ROOT 0
#define TRIE_MAX_NODES (1u << 24)
#define TRIE_MAX_HEIGHT 255

typedef struct {
    uint32_t in_count;
    uint32_t target; /* the child's index << 8 | its symbol */
} trie_edge;

typedef struct {
    uint32_t out_count;
    uint32_t edges; /* the index of its first; the list has room up to the next power of two */
    uint32_t built; /* for node_coding.c */
    uint16_t child_count;
    uint8_t height, mark;
} trie_node;

/* An array that grows, and lends out runs whose lengths are powers of two. */
typedef struct {
    uint8_t *bytes;
    size_t unit, used, capacity; /* `unit` is in bytes, and the others in units */
    uint32_t free_runs[10];
} trie_pool;

typedef struct {
    trie_pool nodes, edges;
    uint32_t node_count;
} trie;

TDZ_INLINE trie_pool pool_new(size_t unit) { return (trie_pool){.unit = unit}; }
/* The index of a run of 2^power units, or 0 if memory is out. */
uint32_t pool_take(trie_pool *pool, int power);
void pool_give(trie_pool *pool, int power, uint32_t run);
/* Make room for `capacity` units in all. Returns false if memory is out. */
bool pool_reserve(trie_pool *pool, size_t capacity);
void pool_free(trie_pool *pool);

/* The least power of two that is at least `count`, as its exponent. */
TDZ_INLINE int power_for(uint32_t count) {
    int power = 0;
    while (1u << power < count) power++;
    return power;
}

/* Make a trie with only its root. Call trie_free even if this fails. */
bool trie_init(trie *tree);
void trie_free(trie *tree);

/* Pointers to nodes and edges last until the next trie_add_child. */
TDZ_INLINE trie_node *trie_at(const trie *tree, uint32_t index) {
    return (trie_node *)tree->nodes.bytes + 1 + index;
}
TDZ_INLINE trie_edge *trie_edges(const trie *tree, const trie_node *node) {
    return (trie_edge *)tree->edges.bytes + node->edges;
}
TDZ_INLINE uint32_t edge_child(const trie_edge *edge) { return edge->target >> 8; }
TDZ_INLINE uint8_t edge_symbol(const trie_edge *edge) { return (uint8_t)edge->target; }

TDZ_INLINE trie_edge *trie_find(const trie *tree, const trie_node *node, uint8_t symbol) {
    trie_edge *edges = trie_edges(tree, node);
    if (node->child_count == 256 && edge_symbol(edges + symbol) == symbol) return edges + symbol;
    for (uint32_t i = 0; i < node->child_count; i++)
        if (edge_symbol(edges + i) == symbol) return edges + i;
    return NULL;
}

/* Returns NULL if memory is out, or if there are TRIE_MAX_NODES already. A height must stay below
 * 256. */
trie_edge *trie_add_child(trie *tree, uint32_t parent, uint8_t symbol);

TDZ_INLINE void trie_count(trie_node *node, trie_edge *edge) {
    node->out_count++;
    edge->in_count++;
}

#endif
