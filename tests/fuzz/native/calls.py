"""Calls of the C functions, as the bytes that harness.c reads. Run it to replay a corpus.

An input is a series of calls. Each is a byte that picks one of the target's functions, and then
values up to a `]`. A value is a letter and what it needs:

    n, m, q, f   a number: under 2^18, negative, of 64 bits (only inside a list), or in sixteenths
    b, s         bytes or a string, up to a CUT
    w            a power of two of zeros, to write in
    k, r         one of the kernels, or the object that an earlier call made
    [, (         a list or a tuple of values, up to a `]`

Any other letter is None.
"""

import hashlib
import io
import sys
from pathlib import Path

from tdagzip import _native

CUT = b"\xf5\xc3\x9e\x71"
MOST_CALLS, DEEPEST, SIZE_BITS = 64, 4, 18

# Every function of the extension is in one target.
TARGETS = {
    "mixers": "mix_encode mix_decode kept_new kept_copy kept_code kept_meter quick_code"
    " picture_code",
    "sorting": "sorting_encode sorting_decode pack_pairs unpack_pairs count_bytes",
    "coders": "paper_encode paper_decode climb lzw_encode lzw_decode fgk_encode fgk_decode"
    " numbers_encode numbers_decode",
    "deflate": "inflate deflate_correct deflate_rebuild deflate_next_header deflate_plausible",
    "spellings": "next_spelled spell_ascii85 read_ascii85 type1_cipher",
    "parity": "parity_encode parity_restore parity_checksums parity_slices",
    "pictures": "jpeg_blocks jpeg_gather jpeg_scatter jpeg_read_scan jpeg_write_scan unfilter_rows"
    " filter_rows",
    "bitmaps": "next_bitmap lzw_unpack lzw_repack",
    "transforms": "x86 arm64 columns rising_runs samples remove_repeats restore_repeats"
    " multiples_join multiples_split palette_expand palette_distinct palette_indices survey_windows"
    " survey_words survey_lags survey_samples survey_strides count_pairs"
    " find_anchors note_anchors find_signature",
    "sqlite": "sqlite_next_leaf sqlite_read_page sqlite_write_pages",
    "near": "extend_match find_changes pack_changes count_surprises read_corrections"
    " apply_corrections",
}


def is_kept(value):
    """Whether it is an object that one call makes for others."""
    return type(value).__name__ == "PyCapsule"


def pack(place, arguments, made):
    """A call of the function at `place`. `made` has the results of the input's earlier calls."""
    return bytes([place]) + _pack_values(arguments, made, 0)


def _pack_values(values, made, depth):
    return b"".join(_pack_value(value, made, depth) for value in values) + b"]"


def _pack_value(value, made, depth):
    match value:
        case None:
            return b"-"
        case int() if value < 0:
            return b"m" + bytes([min(-value, 255)])
        case int() if depth and value >> SIZE_BITS:
            return b"q" + value.to_bytes(8, "little")
        case int():
            return b"n" + min(value, (1 << SIZE_BITS) - 1).to_bytes(3, "little")
        case float():
            return b"f" + bytes([int(16 * value)])
        case str() if value in _native.kernels():
            return b"k" + bytes([_native.kernels().index(value)])
        case str():
            return b"s" + value.encode() + CUT
        case list() | tuple():
            return (b"[" if isinstance(value, list) else b"(") + _pack_values(
                value, made, depth + 1
            )
    if is_kept(value):
        return b"r" + bytes([made.index(value)])
    with memoryview(value) as view:
        if view.readonly or isinstance(value, bytearray):
            return b"b" + view.tobytes() + CUT
        return b"w" + bytes([view.nbytes.bit_length() - 1])


def replay(target, data, kernel):
    """What each call in `data` gives on one kernel: a result, or the name of an error."""
    names, source, made = TARGETS[target].split(), io.BytesIO(data), []

    def take(count):
        return int.from_bytes(source.read(count), "little")

    def take_bytes():
        found = data[source.tell() :].partition(CUT)[0]
        source.read(len(found) + len(CUT))
        return found

    def take_values(depth):
        values = []
        while depth <= DEEPEST and data[source.tell() :][:1] not in (b"", b"]"):
            values.append(takers.get(source.read(1), lambda _: None)(depth))
        take(1)
        return values

    takers = {
        b"n": lambda _: take(3) % (1 << SIZE_BITS),
        b"m": lambda _: -take(1),
        b"q": lambda depth: take(8) if depth else None,
        b"f": lambda _: take(1) / 16,
        b"b": lambda _: take_bytes(),
        b"s": lambda _: take_bytes().decode("latin-1"),
        b"w": lambda _: bytearray(1 << take(1) % SIZE_BITS),
        b"k": lambda _: (take(1), kernel)[1],
        b"r": lambda _: (made or [None])[take(1) % max(len(made), 1)],
        b"[": lambda depth: take_values(depth + 1),
        b"(": lambda depth: tuple(take_values(depth + 1)),
    }
    while source.tell() < len(data) and len(made) < MOST_CALLS:
        function = getattr(_native.core, names[take(1) % len(names)])
        try:
            result = function(*take_values(0))
        except Exception as error:
            result = type(error).__name__
        if function is _native.core.kept_meter and isinstance(result, bytes):
            result = len(result)  # Its floats are only shown, and ARM rounds them another way.
        made.append(result if is_kept(result) else None)
        yield "kept" if is_kept(result) else result


def main(corpus):
    """Print a digest of each input's results, which every kernel and every CPU must agree on."""
    for path in sorted(corpus.glob("*/*")):
        results = list(replay(path.parent.name, path.read_bytes(), _native.kernel()))
        print(path.parent.name, path.name, hashlib.sha256(ascii(results).encode()).hexdigest()[:16])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
