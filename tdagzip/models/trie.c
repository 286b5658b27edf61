#include "models/trie.h"

#define FIRST_CAPACITY 4096

bool pool_reserve(trie_pool *pool, size_t capacity) {
    capacity = TDZ_MAX(capacity, FIRST_CAPACITY);
    bool countable = capacity <= UINT32_MAX && capacity <= SIZE_MAX / pool->unit;
    uint8_t *bytes = countable ? tdz_pages_new(capacity * pool->unit) : NULL;
    if (!bytes) return false;
    if (pool->bytes) memcpy(bytes, pool->bytes, pool->used * pool->unit);
    pool_free(pool);
    pool->bytes = bytes;
    pool->capacity = capacity;
    return true;
}

uint32_t pool_take(trie_pool *pool, int power) {
    uint32_t run = pool->free_runs[power];
    if (run) {
        memcpy(&pool->free_runs[power], pool->bytes + run * pool->unit, sizeof run);
        return run;
    }
    size_t start = TDZ_MAX(pool->used, 1), end = start + ((size_t)1 << power);
    if (end > pool->capacity && !pool_reserve(pool, 2 * pool->capacity)) return 0;
    pool->used = end;
    return (uint32_t)start;
}

void pool_give(trie_pool *pool, int power, uint32_t run) {
    memcpy(pool->bytes + run * pool->unit, &pool->free_runs[power], sizeof run);
    pool->free_runs[power] = run;
}

void pool_free(trie_pool *pool) { tdz_pages_free(pool->bytes, pool->capacity * pool->unit); }

bool trie_init(trie *tree) {
    *tree = (trie){pool_new(sizeof(trie_node)), pool_new(sizeof(trie_edge)), 1};
    return pool_take(&tree->nodes, 0) && pool_take(&tree->edges, 0);
}

void trie_free(trie *tree) {
    pool_free(&tree->nodes);
    pool_free(&tree->edges);
}

trie_edge *trie_add_child(trie *tree, uint32_t parent, uint8_t symbol) {
    if (tree->node_count == TRIE_MAX_NODES || !pool_take(&tree->nodes, 0)) return NULL;
    trie_node *node = trie_at(tree, parent);
    uint32_t count = node->child_count, child = tree->node_count++;
    trie_at(tree, child)->height = (uint8_t)(node->height + 1);
    if ((count & (count - 1)) == 0) {
        uint32_t run = pool_take(&tree->edges, power_for(count + 1));
        if (!run) return NULL;
        memcpy((trie_edge *)tree->edges.bytes + run, trie_edges(tree, node),
               count * sizeof(trie_edge));
        if (count) pool_give(&tree->edges, power_for(count), node->edges);
        node->edges = run;
    }
    trie_edge *edge = trie_edges(tree, node) + node->child_count++;
    *edge = (trie_edge){0, child << 8 | symbol};
    return edge;
}
