"""Gathers a block's pages with their overflow, sorts them by table, and tries whether that pays."""

import struct
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tdagzip.coders.varint import Reader
from tdagzip.encoder import drafts, recipes, records, trials
from tdagzip.encoder.budget import GUESS, Budget, Search
from tdagzip.encoder.levels import LEVELS
from tdagzip.formats import SQLITE
from tdagzip.formats.sqlite import cells
from tdagzip.formats.sqlite.encode import (
    ROWS,
    Copy,
    Extent,
    Page,
    Spelled,
    apply,
    read_page,
    without_copies,
)
from tdagzip.formats.streams import UNKNOWN, Kind
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.tree.repeats import encode as repeats

_MAGIC, _FILE_HEADER = b"SQLite format 3\0", 100
_SIZES = [1 << bits for bits in range(9, 17)]
_FAILURE_WORK = 7 * GUESS  # A false leaf is read at each size of page.
_FEWEST_BYTES = 4096  # Of cells. Less does not repay two more streams.
_RARE_SHARE = 256  # Nor do pages that are under one part in so many of a block.
_MOST_RIVALS = 16  # Tables of one shape that are told apart at one time.
_SHORTEST_COPY = 128
_FILLER = b"\xa5"  # Hides a gap from the search. Zeros would not, as other gaps hold those.
_TRIAL_SHARE, _SHORTEST_TRIAL, _TRIAL_PIECES = 48, 1 << 15, 8
_DOUBT = 25  # With no model of fields, a sample overstates the gain by up to one part in so many.
_OVERHEAD = 64  # Of the transform and its streams, in the payload.


class Grid(NamedTuple):
    """How a database's pages lie."""

    origin: int  # Where some page starts.
    pitch: int
    size: int  # Without the reserved bytes.
    numbered: bool = False  # The origin is page 1.


class Found(NamedTuple):
    """A sound page."""

    start: int
    grid: Grid
    shape: tuple[int, ...]  # What the pages of one table or index have in common.
    row_ids: tuple[int, int]  # The first and the last.
    spills: list[tuple[int, int, int]]
    rows: int  # Their length.
    values: int


def find(
    data: bytes, start: int, next_leaf: Callable[[bytes, int], int], budget: Budget | None = None
) -> list[Found]:
    """The pages from the leaf at `start` on."""
    found: list[Found] = []
    grid, searched, done, search = None, 0, 0, Search(len(data), budget)
    while start >= 0:
        header = data.rfind(_MAGIC, searched, start)
        grid, searched = (header >= 0 and _stated_grid(data, header)) or grid, start
        if page := _on_any_grid(data, start, grid):
            # Interior pages are found only beside leaves.
            grid, earlier = page.grid, [page]
            while (start := start - grid.pitch) >= done and (page := _on_grid(data, start, grid)):
                earlier.append(page)
            found += earlier[:0:-1]
            page = earlier[0]
            while page:
                found.append(page)
                search.succeed()
                searched = done = start = page.start + grid.pitch
                page = _on_grid(data, start, grid)
        else:
            start = search.fail(start, _FAILURE_WORK)
        start = next_leaf(data, start)
    return found


def _stated_grid(data: bytes, header: int) -> Grid | None:
    stated, reserved = struct.unpack_from(">H2xB", data, header + len(_MAGIC))
    pitch = cells.LARGEST_PAGE if stated == 1 else stated
    return Grid(header, pitch, pitch - reserved, numbered=True) if pitch in _SIZES else None


def _on_any_grid(data: bytes, start: int, grid: Grid | None) -> Found | None:
    if grid and grid.numbered and start == grid.origin + _FILE_HEADER:
        return None  # The pointers of page 1 count from before the header. It is only the schema.
    is_aligned = grid and (start - grid.origin) % grid.pitch == 0
    if grid and is_aligned and ((page := _on_grid(data, start, grid)) or grid.numbered):
        return page
    # Cells fill a page from its end, so the highest lies in its upper half, or reaches into that.
    (count,) = struct.unpack_from(">H", data, start + 3)
    highest = max(struct.unpack_from(f">{count}H", data, start + 8))
    grids = [Grid(start, size, size) for size in _SIZES if size > highest]
    if grid and grid.pitch > highest >= grid.pitch // 2:  # A far repeat has been cut out before it.
        grids.insert(0, Grid(start, grid.pitch, grid.size))
    return next(filter(None, (_on_grid(data, start, one) for one in grids)), None)


def _on_grid(data: bytes, start: int, grid: Grid) -> Found | None:
    if start + grid.size > len(data) or not (page := read_page(data[start : start + grid.size])):
        return None
    fields = page.rows[: page.rows.index(b"\n")].split(cells.SEPARATOR)
    row_ids = (int(fields[0] or 1), page.row_id) if data[start] == cells.TABLE_LEAF else (0, 0)
    lengths = len(page.rows), len(page.values)
    return Found(start, grid, _shape(data[start], page), row_ids, page.spills, *lengths)


def _shape(page_type: int, page: Spelled) -> tuple[int, ...]:
    """The page's type and its count of columns. For an index, also what its key starts with."""
    fields = page.rows[page.rows.rfind(b"\n", 0, -1) + 1 : -1].split(cells.SEPARATOR)
    is_number = page_type == cells.INDEX_LEAF and not fields[0].strip(cells.NUMERALS)
    return page_type, len(fields), is_number


def by_table(found: list[Found]) -> list[Found]:
    """The same pages, with those of each table together. Row ids part tables of one shape."""
    shapes: dict[tuple[int, ...], list[list[Found]]] = {}
    for page in found:
        tables, first = shapes.setdefault(page.shape, []), page.row_ids[0]
        earlier = [one for one in tables[-_MOST_RIVALS:] if one[-1].row_ids[1] <= first]
        if earlier:
            max(earlier, key=lambda table: table[-1].row_ids[1]).append(page)
        else:
            tables.append([page])
    return [page for tables in shapes.values() for table in tables for page in table]


def with_overflow(data: bytes, found: list[Found]) -> list[Page]:
    """The pages in the order of their rows, each with those of its chains that are whole."""
    taken = bytearray(len(data) if any(page.spills for page in found) else 0)
    last: dict[Grid, int] = {}
    for start, grid, *_ in found if taken else ():
        taken[start : start + grid.size] = b"\1" * grid.size
        last[grid] = start
    origins = {grid: _first_page(data, grid, end) for grid, end in last.items()}

    def chain(grid: Grid, number: int, length: int) -> Iterator[Extent]:
        while length:
            start = origins[grid] + (number - 1) * grid.pitch
            end = start + min(4 + length, grid.size)
            if not (number and 0 <= start < end <= len(data)) or taken.find(1, start, end) >= 0:
                return
            number, length = (
                int.from_bytes(data[start : start + 4], "big"),
                length - end + start + 4,
            )
            if bool(number) != bool(length):
                return
            taken[start:end] = b"\1" * (end - start)
            yield start + 4, end - start - 4

    return [
        Page(start, grid.size, tuple(list(chain(grid, *spill[1:])) for spill in spills))
        for start, grid, _, _, spills, *_ in by_table(found)
    ]


def _first_page(data: bytes, grid: Grid, last: int) -> int:
    """Where page 1 would start. An overflow page starts with a number, mostly of the very next."""
    if grid.numbered:
        return grid.origin
    starts = range(grid.origin, last + 1, grid.pitch)
    numbers = ((start, int.from_bytes(data[start : start + 4], "big")) for start in starts)
    votes = Counter(start - (n - 2) * grid.pitch for start, n in numbers if 0 < n < 1 << 24)
    return max(votes, key=votes.__getitem__, default=len(data))


def with_copies(data: bytes, pages: list[Page]) -> list[Page]:
    """The same pages, with the long repeats that lie between their pointers and their cells.

    A model would find those among the pages' bytes, but cannot once they are rows.
    """
    gaps = [(page, *gap) for page in pages if (gap := _gap(data, page))]
    if not gaps:
        return pages
    text, ends = bytearray(data), []
    for _, start, end in gaps:
        text[start:end] = _FILLER * (end - start)
        text += data[start:end]
        ends.append(len(text))
    listed, last = Reader(repeats.remove(bytes(text), _SHORTEST_COPY)[1]), 0
    copies: dict[int, list[Copy]] = {}
    while listed.left:
        first = last + listed.number()
        last, distance = first + listed.number(), listed.number()
        first, stop = max(first, len(data)), min(last, len(data) + distance)
        while first < stop:  # A repeat may run through several gaps.
            page, _, end = gaps[number := bisect_right(ends, first)]
            length = min(stop, ends[number]) - first
            copy = Copy(end - (ends[number] - first), length, first - distance)
            copies.setdefault(page.start, []).append(copy)
            first += length
    return [page._replace(copies=tuple(copies.get(page.start, ()))) for page in pages]


def _gap(data: bytes, page: Page) -> tuple[int, int] | None:
    """Where old bytes start and end below the page's cells, if there are enough for a copy."""
    count = int.from_bytes(data[page.start + 3 : page.start + 5], "big")
    pointers = page.start + cells.header_length(data[page.start])
    start = pointers + 2 * count
    (content,) = struct.unpack_from(">H", data, page.start + 5)
    if page.start + content - start < _SHORTEST_COPY:
        return None
    old = data[start : page.start + min(struct.unpack_from(f">{count}H", data, pointers))]
    if len(old) - old.count(0) < _SHORTEST_COPY // 2:
        return None
    return start + len(old) - len(old.lstrip(b"\0")), start + len(old.rstrip(b"\0"))


def step_for(data: bytes, found: list[Found], room: int, level: int) -> drafts.Step | None:
    """The transform's step, if it would make the block smaller."""
    spilled = sum(length for page in found for _, _, length in page.spills)
    rows = sum(page.rows for page in found)
    spelled = rows + sum(page.values for page in found)
    if spelled + spilled < max(_FEWEST_BYTES, len(data) // _RARE_SHARE):
        return None
    pages = with_copies(data, with_overflow(data, found))
    if spelled - sum(page.size for page in pages) > room:
        return None
    # Only rows can lose. What overflows gains from being joined, which a trial would not show.
    joined = sum(length for page in pages for chain in page.chains for _, length in chain)
    pays = joined > rows or _pays(without_copies(data, pages), pages, level)
    return drafts.apply(SQLITE, data, pages) if pays else None


def _pays(data: bytes, pages: list[Page], level: int) -> bool:
    """Whether some runs of pages cost less as rows than as they are."""
    total = sum(page.size for page in pages)
    run = max(len(pages) * max(total // _TRIAL_SHARE, _SHORTEST_TRIAL) // total // _TRIAL_PIECES, 1)
    stride = max(len(pages) // _TRIAL_PIECES, run)
    chosen = [page for number, page in enumerate(pages) if (number - stride // 2) % stride < run]
    sample, moved = bytearray(), []
    for start, size, *_ in chosen:
        moved.append(Page(len(sample), size))
        sample += data[start : start + size]
    applied = apply(bytes(sample), moved)
    assert applied
    _, layouts, *streams = applied.streams

    def cost(kind: Kind, text: bytes, stride: int = 0) -> int:
        model = MixModel(recipes.recipe_for(kind, level, total, stride))
        return trials.size(model, text) if text else 0

    before = cost(Kind.BINARY, bytes(sample))
    if stride := records.find_stride(bytes(sample)):
        before = min(before, cost(Kind.RECORDS, bytes(sample), stride))
    after = trials.size(recipes.model_for(layouts, level), layouts.data)
    for stream_type, kind in (ROWS, ROWS.kind), (UNKNOWN, Kind.BINARY):
        after += cost(kind, b"".join(one.data for one in streams if one.type == stream_type))
    after += 0 if LEVELS[level].follows_fields else before // _DOUBT
    return (before - after) * total > _OVERHEAD * len(sample)
