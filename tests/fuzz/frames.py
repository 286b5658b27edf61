"""The target for whole streams: the parser, the listing, seeking and recovery.

Importing this makes every CRC-32 in the process 0. The seeds are written that way too, so a
mutation of any other field passes its check, and one of a check's own bytes still fails.
"""

import io
import zlib

import seeds

from tdagzip import TdagzipError, TdagzipFile, decompress, train
from tdagzip._api.buffers import convert
from tdagzip._api.compressor import Compressor
from tdagzip._api.decompressor import Decompressor
from tdagzip._api.listing import summarize
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.coders.varint import pack_numbers
from tdagzip.container import markers
from tdagzip.container.far import seeking, window
from tdagzip.container.far.base import Base
from tdagzip.container.far.blocks import copies_of
from tdagzip.container.far.parts import Part, Parts
from tdagzip.container.parser import Parser
from tdagzip.methods import FIRST_LAYOUT, STORED, TREE
from tdagzip.methods.mix import starts

starts.load(starts.GENERAL)  # Its check needs the real CRC-32.
zlib.crc32 = lambda *_: 0

window.MOST_IN_MEMORY = seeking.MOST_IN_MEMORY = 2000  # So that short frames reach the disk.

MOST_OUTPUT = 40_000
OLD = seeds.NOISE + seeds.PROSE[:200] + zlib.compress(seeds.PROSE[:2000])
PRIOR = train([seeds.PROSE[:200]])
LIMITED = Options.of(
    threads=1, prior=PRIOR, patch_from=OLD, memory_limit=32 << 20, max_output=MOST_OUTPUT
)


def _through(converter, parts):
    """All the output, and the type of the error that ended it, if one did."""
    output = bytearray()
    try:
        for part in parts:
            for piece in converter.feed(part):
                output += piece
        for piece in converter.finish():
            output += piece
    except TdagzipError as error:
        return output, type(error)
    finally:
        assert len(output) <= MOST_OUTPUT
    return output, None


def _first_frame(data):
    """The output of `Decompressor.decompress`, taken a little at a time."""
    decompressor, output = Decompressor(**LIMITED.for_decompressing()), bytearray()
    try:
        output += decompressor.decompress(data, 1000)
        while not decompressor.needs_input and not decompressor.eof:
            output += decompressor.decompress(b"", 1000)
    except TdagzipError:
        pass
    return output, decompressor.eof


def _summary(parts):
    try:
        return summarize(parts, with_contents=True)
    except TdagzipError:
        return None


def _lacks_sources(data):
    """Whether a block of a good stream uses the base, or an earlier block, without listing it."""
    parser = Parser(concatenated=True)
    parser.feed(data)
    while block := parser.next_block():
        copies = copies_of(block) if block.header.method == markers.FAR else ()
        for copy in (copy for copy in copies if copy.source < block.header.offset):
            # Every checksum is 0 here.
            if (block.frame.base.checksum if copy.source < 0 else 0) not in copies.sources:
                return True
    return False


def _read_at(data, position, count):
    try:
        with TdagzipFile(io.BytesIO(data), **LIMITED.for_decompressing()) as file:
            file.seek(position)
            return file.read(count)
    except TdagzipError:
        return None


def frames(data):
    step = 1 + zlib.adler32(data) % (len(data) // 4 + 1)
    parts = [data[start : start + step] for start in range(0, len(data), step)]

    text, error = _through(Decompressor(**LIMITED.for_decompressing(), concatenated=True), [data])
    assert _through(Decompressor(**LIMITED.for_decompressing(), concatenated=True), parts) == (
        text,
        error,
    )
    first, ended = _first_frame(data)
    assert text.startswith(first)
    summary = _summary(parts)
    losses = []
    recovered = _through(Recovery(LIMITED, losses.append), parts)

    position = zlib.adler32(data) % (len(text) + 100)
    sought = _read_at(data, position, 8 * step)

    if error is None:
        assert ended
        assert (summary.compressed, summary.original) == (len(data), len(text))
        assert sum(original for original, _ in summary.contents.values()) == len(text)
        # Whole blocks decode without their lists of sources, but parts of blocks do not.
        if not _lacks_sources(data):
            assert (recovered, losses) == ((text, None), [])
            assert sought == text[position : position + 8 * step]
    else:
        assert losses or recovered[1], "recovery passed over damage in silence"


def _seeds():
    def frame(text, **options):
        return convert(Compressor(threads=1, **options), text)

    short, stored = seeds.PROSE[:120], frame(b"abc")
    assert decompress(stored.replace(b"abc", b"abd")) == b"abd", "the checks are not bypassed"
    blocks = frame(seeds.NOISE[:90], block_size=20)
    yield from (frame(b""), stored, blocks, stored + frame(b"") + blocks, b"\x1f\x8b\x08\0")
    yield from (frame(short, model=model) for model in ("mix", "tdag", "alz", "definitions"))
    yield frame(short + seeds.NOISE[:60], level=1, block_size=60)
    sole = frame(short, prior=PRIOR)
    yield from (sole, sole + stored + sole, frame(short, prior=PRIOR, block_size=60))
    yield frame(bytes(markers.MAX_BRIEF_SIZE + 1), level=1)
    yield from _far_seeds(frame)
    linked = frame(seeds.NOISE[:90], block_size=20, rsyncable=True)
    yield from (linked, linked + blocks + linked, linked[:40] + linked[70:])
    yield _forged(STORED, len(linked), linked)
    # A stream stored inside another, whose markers recovery must not take for the outer one's.
    yield _forged(STORED, len(blocks), blocks)
    for size in 0, 1, markers.MAX_BRIEF_SIZE, markers.MAX_BLOCK_SIZE, markers.MAX_BLOCK_SIZE + 1:
        yield from (
            _forged(method, size, b"\1"[:size]) for method in (STORED, FIRST_LAYOUT, TREE, 15)
        )


def _far_seeds(frame):
    """Frames with windows. Those made by hand have stored lists, which a mutation can change."""
    far = frame(seeds.NOISE * 6, level=1, block_size=500, window=3000)
    patch = frame(OLD[:900] + seeds.PROSE[200:300] + OLD[900:], patch_from=OLD)
    assert len(far) < 5000 and len(patch) < 300, "there are no copies"
    yield from (far, patch, patch + far)
    opened = frame(zlib.compress(b"A new line.\n" + seeds.PROSE[:2000]), patch_from=OLD)
    assert len(opened) < 300, "no stream is opened"
    yield opened
    base = Base.of(OLD).id
    for reach in markers.Frame(200), markers.Frame(64 << 20), markers.Frame(300, base):
        pieces, tally = [markers.frame_header(reach)], markers.Tally()
        for offset in range(0, 3000, 150):
            method, payload = STORED, seeds.NOISE[:150]
            if offset:  # A copy from the block before or the base, and one from the block itself.
                distance = offset + 500 if reach.base and offset % 300 else 120
                numbers = [2, 0, base.checksum, 5, 100, 2 * distance, 5, 40, 2 * distance - 81]
                listed, literals = pack_numbers(numbers), Part.of(OLD[:10], STORED, OLD[:10])
                copies = Part.of(listed, STORED, listed)
                if offset % 450 == 0:  # Corrections in both copies, and in either form.
                    corrections = [offset // 450 % 2, 4 * 20 + 1, 7, 8, 4 * 95, 9]
                    listed = pack_numbers([len(listed), *numbers, *corrections])
                    copies = Part.of(listed, STORED, listed).as_corrected()
                method, payload = markers.FAR, Parts(copies, literals).pack()
            header = markers.BlockHeader(method, offset, 150, len(payload), 0)
            pieces += markers.block_header(header), payload
            tally = tally.add(header)
        yield (forged := b"".join([*pieces, markers.end_mark(tally)]))
        assert len(decompress(forged, patch_from=OLD)) == 3000


def _forged(method, size, payload):
    header = markers.block_header(markers.BlockHeader(method, 0, size, len(payload), 0))
    return markers.frame_header() + header + payload + markers.end_mark(markers.Tally(size))


TARGETS = {"frames": (frames, _seeds)}
