"""The adaptive Huffman code of Faller, Gallager and Knuth. The twin of bench/fgk.c.

A new byte is sent as the code of an escape leaf, of weight 0, and then in 9 bits. The text ends
with the escape and the number 256.
"""

from bitarray import bitarray

from tdagzip import _native
from tdagzip.errors import CorruptError

END, ESCAPE = 256, 257
LITERAL_BITS = 9
ROOT = 0


class Tree:
    """A Huffman tree for the counts so far.

    Gallager showed that a tree is one exactly when it has the sibling property: its nodes can be
    listed by falling weight with each next to its sibling. Here a node is its place in that list.
    """

    def __init__(self) -> None:
        self.weight = [0]
        self.parent = [ROOT]
        self.below = [~ESCAPE]  # A node's first child, or for a leaf the complement of its symbol.
        self.leaf = {ESCAPE: ROOT}

    def code(self, symbol: int) -> list[int]:
        """The bits that lead from the root to a symbol's leaf."""
        bits = []
        node = self.leaf[symbol]
        while node != ROOT:
            bits.append(node - self.below[self.parent[node]])
            node = self.parent[node]
        return bits[::-1]

    def update(self, symbol: int) -> None:
        """Count one more `symbol`, and keep the sibling property."""
        if symbol not in self.leaf:
            escape, first = self.leaf[ESCAPE], len(self.weight)
            self.weight += [0, 0]
            self.parent += [escape, escape]
            self.below += [~symbol, ~ESCAPE]
            self.below[escape] = first
            self.leaf |= {symbol: first, ESCAPE: first + 1}
        node = self.leaf[symbol]
        while node != ROOT:
            # Only the first node of a weight can grow and leave the list in order.
            leader = node
            while leader != ROOT and self.weight[leader - 1] == self.weight[node]:
                leader -= 1
            # The escape's sibling weighs as much as their parent, which is about to grow too.
            if leader not in (node, self.parent[node]):
                moved = self.below[leader]
                self._hang(leader, self.below[node])
                self._hang(node, moved)
                node = leader
            self.weight[node] += 1
            node = self.parent[node]
        self.weight[ROOT] += 1

    def _hang(self, node: int, below: int) -> None:
        self.below[node] = below
        if below < 0:
            self.leaf[~below] = node
        else:
            self.parent[below] = self.parent[below + 1] = node


def encode(text: bytes) -> bytes:
    """Return the code for `text`."""
    return _native.core.fgk_encode(text) if _native.in_use() else _encode(text)


def decode(code: bytes) -> bytes:
    """Return the text that `code` stands for."""
    return _native.core.fgk_decode(code) if _native.in_use() else _decode(code)


def _encode(text: bytes) -> bytes:
    tree, bits = Tree(), bitarray(endian="big")

    def put(symbol: int) -> None:
        if symbol in tree.leaf:
            bits.extend(tree.code(symbol))
        else:
            bits.extend(tree.code(ESCAPE))
            bits.extend(f"{symbol:0{LITERAL_BITS}b}")

    for symbol in text:
        put(symbol)
        tree.update(symbol)
    put(END)
    return bits.tobytes()


def _decode(code: bytes) -> bytes:
    tree, text = Tree(), bytearray()
    bits = iter(bitarray(buffer=code, endian="big"))

    def take() -> int:
        if (bit := next(bits, None)) is None:
            raise CorruptError("the code stops before its end mark")
        return bit

    while True:
        node = ROOT
        while tree.below[node] >= 0:
            node = tree.below[node] + take()
        symbol = ~tree.below[node]
        if symbol == ESCAPE:
            symbol = sum(take() << shift for shift in reversed(range(LITERAL_BITS)))
            if symbol == END:
                return bytes(text)
            if symbol > END or symbol in tree.leaf:
                raise CorruptError("an escape is not followed by a new byte")
        text.append(symbol)
        tree.update(symbol)
