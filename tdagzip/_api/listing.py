"""Describes a compressed stream from its headers, without decoding it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from tdagzip import methods
from tdagzip.container.blocks import Block, memory_to_decode
from tdagzip.container.markers import FAR, BaseId
from tdagzip.container.parser import Parser
from tdagzip.errors import CorruptError, UnsupportedError

if TYPE_CHECKING:
    from tdagzip.container.parity.reading import Reading

Contents = dict[str, tuple[int, int]]  # For each kind of data, its original and compressed bytes.


class Summary(NamedTuple):
    """What a stream of frames holds."""

    frames: int
    blocks: int
    compressed: int
    original: int
    methods: tuple[str, ...]  # In the order of their first use.
    memory: int  # What one thread needs to decode it.
    priors: tuple[str, ...]  # The ids of those that it needs.
    contents: Contents  # Empty unless it was asked for.
    window: int  # The longest of any frame.
    bases: tuple[BaseId, ...]  # The old files that it needs.
    parity: float = 0  # The least percentage of any stripe, or 0 if it has none.


def summarize(chunks: Iterable[bytes], *, with_contents: bool = False) -> Summary:
    """Read a whole stream. Its markers are checked, but not its blocks' contents."""
    parser = Parser(concatenated=True)
    parser.allows_padding = True
    blocks = original = memory = window = 0
    bases: dict[BaseId, None] = {}
    names: dict[str, None] = {}
    priors: dict[str, None] = {}
    contents: Contents = {}
    if with_contents:
        parser.on_listing = lambda block: add_shares(contents, [("index", 0, len(block.payload))])
    parity = 0.0

    def on_stripe(reading: "Reading", position: int) -> None:
        nonlocal parity
        stripe = reading.stripe
        reading.warn(position)
        parity = min(parity or stripe.percent, stripe.percent)
        if with_contents:
            add_shares(contents, [("parity", 0, stripe.size - stripe.length)])

    parser.on_stripe = on_stripe
    for block in parser.blocks(chunks):
        name, shares = _describe(block, with_contents)
        names[name] = None
        add_shares(contents, shares)
        if block.header.prior:
            priors[block.header.prior.hex()] = None
        if block.frame.base:
            bases[block.frame.base] = None
        window = max(window, block.frame.window)
        blocks += 1
        original += block.header.size
        memory = max(memory, memory_to_decode(block))
    if with_contents:
        rest = parser.position - sum(compressed for _, compressed in contents.values())
        add_shares(contents, [("headers", 0, rest)])
    counts = parser.frames, blocks, parser.position, original
    return Summary(
        *counts, tuple(names), memory, tuple(priors), contents, window, tuple(bases), parity
    )


def add_shares(contents: Contents, shares: Iterable[tuple[str, int, int]]) -> None:
    """Add each kind's original and compressed bytes to `contents`."""
    for kind, original, compressed in shares:
        old_original, old_compressed = contents.get(kind, (0, 0))
        contents[kind] = old_original + original, old_compressed + compressed


def _describe(block: Block, with_contents: bool) -> tuple[str, list[tuple[str, int, int]]]:
    header, payload = block.header, block.payload
    name = f"unknown-{header.method}"
    try:
        if header.method == FAR:
            from tdagzip.container.far import parts

            shares = parts.contents(payload, header.size) if with_contents else []
            return parts.name(payload, header.size), list(shares)
        method = methods.find(header.method)
        name = method.name(payload)
        return name, list(method.contents(payload, header.size)) if with_contents else []
    except UnsupportedError:
        return name, [("unsupported", header.size, len(payload))] if with_contents else []
    except CorruptError as error:
        raise CorruptError(f"damaged block: {error}") from error
