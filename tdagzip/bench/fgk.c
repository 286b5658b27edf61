/* The twin of bench/fgk.py. */
#include "bench/baselines.h"

enum {
    END = 256,
    ESCAPE = 257,
    LITERAL_BITS = 9,
    ROOT = 0,
    ABSENT = -1,
    LEAVES = 257, /* every byte, and the escape */
    NODES = 2 * LEAVES - 1,
    STEP_BYTES = (LEAVES + LITERAL_BITS) / 8 + 1, /* the most that one symbol can take */
};

typedef struct {
    uint64_t weight[NODES];
    int parent[NODES], below[NODES], leaf[ESCAPE + 1];
} fgk_tree;

static void plant(fgk_tree *tree) {
    *tree = (fgk_tree){.below = {~ESCAPE}};
    for (int symbol = 0; symbol < ESCAPE; symbol++) tree->leaf[symbol] = ABSENT;
}

static void hang(fgk_tree *tree, int node, int below) {
    tree->below[node] = below;
    if (below < 0) tree->leaf[~below] = node;
    else tree->parent[below] = tree->parent[below + 1] = node;
}

static void update(fgk_tree *tree, int symbol) {
    if (tree->leaf[symbol] == ABSENT) {
        int escape = tree->leaf[ESCAPE],
            first = escape + 1; /* the escape is always the last node */
        hang(tree, escape, first);
        hang(tree, first, ~symbol);
        hang(tree, first + 1, ~ESCAPE);
    }
    for (int node = tree->leaf[symbol]; node != ROOT; node = tree->parent[node]) {
        int leader = node;
        while (leader != ROOT && tree->weight[leader - 1] == tree->weight[node]) leader--;
        if (leader != node && leader != tree->parent[node]) {
            int moved = tree->below[leader];
            hang(tree, leader, tree->below[node]);
            hang(tree, node, moved);
            node = leader;
        }
        tree->weight[node]++;
    }
    tree->weight[ROOT]++;
}

tdz_status tdz_fgk_encode(const uint8_t *text, size_t size, tdz_growing *output) {
    fgk_tree tree;
    plant(&tree);
    unsigned pending = 0, pending_bits = 0;
    for (size_t i = 0; i <= size; i++) {
        int symbol = i < size ? text[i] : END, node = tree.leaf[symbol], length = 0;
        uint8_t bits[LEAVES + LITERAL_BITS]; /* last bit first, as the way up the tree finds them */
        if (node == ABSENT) {
            for (; length < LITERAL_BITS; length++) bits[length] = symbol >> length & 1;
            node = tree.leaf[ESCAPE];
        }
        /* First children have the odd places. */
        for (; node != ROOT; node = tree.parent[node]) bits[length++] = ~node & 1;
        if (!tdz_reserve(output, STEP_BYTES + 1)) return TDZ_NO_MEMORY;
        while (length) {
            pending = pending << 1 | bits[--length];
            if (++pending_bits % 8 == 0) output->bytes[output->size++] = (uint8_t)pending;
        }
        if (symbol != END) update(&tree, symbol);
    }
    if (pending_bits % 8)
        output->bytes[output->size++] = (uint8_t)(pending << (8 - pending_bits % 8));
    return TDZ_OK;
}

/* Past the end this gives zeros, and the caller sees from `place` that it has gone too far. */
TDZ_INLINE int take(const uint8_t *code, size_t size, uint64_t *place) {
    uint64_t bit = (*place)++;
    return bit / 8 < size ? code[bit / 8] >> (7 - bit % 8) & 1 : 0;
}

tdz_status tdz_fgk_decode(const uint8_t *code, size_t size, tdz_growing *text) {
    fgk_tree tree;
    plant(&tree);
    for (uint64_t place = 0;;) {
        int node = ROOT;
        while (tree.below[node] >= 0) node = tree.below[node] + take(code, size, &place);
        int symbol = ~tree.below[node];
        if (symbol == ESCAPE) {
            symbol = 0;
            for (int i = 0; i < LITERAL_BITS; i++) symbol = symbol << 1 | take(code, size, &place);
            if (symbol > END || tree.leaf[symbol] != ABSENT) return TDZ_CORRUPT;
        }
        if (place > 8 * (uint64_t)size) return TDZ_CORRUPT;
        if (symbol == END) return TDZ_OK;
        if (!tdz_reserve(text, 1)) return TDZ_NO_MEMORY;
        text->bytes[text->size++] = (uint8_t)symbol;
        update(&tree, symbol);
    }
}
