"""The target for whole streams: the parser, the listing and recovery.

Importing this makes every CRC-32 in the process 0. The seeds are written that way too, so a
mutation of any other field passes its check, and one of a check's own bytes still fails.
"""

import zlib

import seeds

from tdagzip import TdagzipError, decompress, train
from tdagzip._api.buffers import convert
from tdagzip._api.compressor import Compressor
from tdagzip._api.decompressor import Decompressor
from tdagzip._api.listing import summarize
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.format import markers
from tdagzip.methods import FIRST_LAYOUT, STORED, TREE

zlib.crc32 = lambda *_: 0

MOST_OUTPUT = 40_000
PRIOR = train([seeds.PROSE[:200]])
LIMITED = Options(threads=1, prior=PRIOR, memory_limit=32 << 20, max_output=MOST_OUTPUT)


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

    if error is None:
        assert ended
        assert (summary.compressed, summary.original) == (len(data), len(text))
        assert sum(original for original, _ in summary.contents.values()) == len(text)
        assert (recovered, losses) == ((text, None), [])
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
    # A stream stored inside another, whose markers recovery must not take for the outer one's.
    yield _forged(STORED, len(blocks), blocks)
    for size in 0, 1, markers.MAX_BRIEF_SIZE, markers.MAX_BLOCK_SIZE, markers.MAX_BLOCK_SIZE + 1:
        yield from (
            _forged(method, size, b"\1"[:size]) for method in (STORED, FIRST_LAYOUT, TREE, 15)
        )


def _forged(method, size, payload):
    header = markers.block_header(markers.BlockHeader(method, 0, size, len(payload), 0))
    return markers.frame_header() + header + payload + markers.end_mark(markers.Tally(size))


TARGETS = {"frames": (frames, _seeds)}
