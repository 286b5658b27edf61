"""Tells a kind of data from the counts of its bytes."""

from operator import sub

from tdagzip.encoder.survey import FLAT, WASM_DIALECT, WINDOW, X86_DIALECT, Counts
from tdagzip.formats.streams import CODES, Kind

# Among n = WINDOW - 1 random pairs, n - 65536 * (1 - e^(-n / 65536)) have come before, give or
# take 16. That is 279. Deflate's codes reach 500 while a model still saves under 1%.
_FEWEST_PAIRS_AGAIN, _MOST_PAIRS_AGAIN = 200, 500
_GLIMPSE, _LONG_GLIMPSE = 128, 1024

# Of 24 signs, nine in ten windows of machine code show 16 or more, and other data rarely shows 13.
SURE_SIGNS, LIKELY_SIGNS = 16, 12

# Each of these is one byte in so many.
_WIDE_BLANKS = 256  # UTF-16 has more spaces and line ends than this.
_CONTROLS = 32  # Text has fewer control bytes.
_HIGHEST = 8  # It also has fewer bytes FF, which are the top bytes of small negative numbers.
_CALLS = 400  # x86 code has more near calls.
# Quiet sound has units of 32 and 10 too, but no more often than it has units of 0.
_BLANKS_A_ZERO_PAIR, _ZEROS_A_BLANK = 16, 32
_WIDE_ZEROS = 7 / 16  # The share of zeros in UTF-16 that is nearly all ASCII.
_WIDE_DIGITS = 8  # One byte in so many, or more, of a table in UTF-16.
_BLANKS_A_CONTROL = 4
_WIDE_KEYS = b'"\0:', b'"\0,\0"', b'=\0"', b"<\0/"
_WIDE_KEY_BYTES = 512  # JSON and XML in UTF-16 have one of those in so many bytes.
_BASES = 5 / 8  # The least share of DNA that is bases, as listings add spaces and numbers.
_BLANKS = 16  # Text in an alphabet has more spaces.
_STRAY_BYTES = 32  # Text in UTF-8 has fewer bytes that are no part of a character.
_STRAY_CONTROLS = 128  # Text in an older encoding has fewer control bytes.

# Of one byte in every _PRIME_STEP, this share is a small step from the same byte of the next pixel.
_SMOOTH, _SMALL_STEPS, _PIXEL_BYTES, _PRIME_STEP = 5 / 8, frozenset(range(-8, 9)), (1, 3, 4), 47

# Of noise, for each window.
_LEAST_CHI_SQUARE = 128  # A histogram that is flatter than this comes from a counter or a table.
_LEEWAY = 128  # In pairs. It lets one window stray, and counts for little in a long run.
_MOST_STUFFED = 6  # JPEG keeps its codes throughout, so a model learns them.
_JPEG_CHI_SQUARE = 5 * FLAT


def family_of(window: Counts, data: bytes) -> Kind:
    """A window's kind, with PROSE for all of TEXTS, and BINARY for records and arrays too.

    `data` is its bytes.
    """
    size, controls, zeros, _, _, bases, _, chi_square, calls, zero_pairs, wide_blanks = window[:11]
    if chi_square < FLAT and size == WINDOW and is_noise(window):
        return Kind.NOISE
    if window.signs >= SURE_SIGNS:
        return code_kind(window)
    has_blanks = _WIDE_BLANKS * wide_blanks > size and _ZEROS_A_BLANK * wide_blanks > zeros
    if has_blanks and wide_blanks > _BLANKS_A_ZERO_PAIR * zero_pairs:
        return Kind.UTF16
    if not zero_pairs and zeros > _WIDE_ZEROS * size and _has_wide_fields(window, data):
        return Kind.UTF16
    # Zeros in runs do not count against text, as they pad the members of a tar file.
    if _CONTROLS * (controls + zeros - zero_pairs) < size - zero_pairs:
        if _HIGHEST * window.highest > size or _only_looks_like_text(window, data):
            return Kind.BINARY
        return Kind.DNA if bases > _BASES * size else Kind.PROSE
    # A byte of some slowly changing numbers may be E8, but code has no byte that stays the same.
    if _CALLS * calls > size and all(len(set(data[i:_GLIMPSE:8])) > 2 for i in range(8)):
        return Kind.X86
    return Kind.BINARY


def is_surely_text(glimpse: bytes) -> bool:
    """Whether it is UTF-8 with blanks, or ASCII, and has no zero. Numbers hardly ever are."""
    return 0 not in glimpse and (glimpse.isascii() or (b" " in glimpse and _is_utf8(glimpse)))


def _only_looks_like_text(window: Counts, data: bytes) -> bool:
    """Bright pixels, and numbers whose high bytes are letters, have few control bytes too.

    Text that is not UTF-8 has blanks or, if its script does without them, no control bytes and no
    smoothness.
    """
    if data.isascii():
        return False
    spaced = data[::_PRIME_STEP]
    if _BLANKS * spaced.count(b" ") > len(spaced) or _is_utf8(data[:_LONG_GLIMPSE]):
        return False
    if _STRAY_CONTROLS * window.controls > window.size:
        return True
    steps = (map(sub, spaced, data[lag::_PRIME_STEP]) for lag in _PIXEL_BYTES)
    return any(sum(map(_SMALL_STEPS.__contains__, own)) > _SMOOTH * len(spaced) for own in steps)


def _is_utf8(data: bytes) -> bool:
    return _STRAY_BYTES * (len(data) - len(data.decode(errors="ignore").encode())) < len(data)


def _has_wide_fields(window: Counts, data: bytes) -> bool:
    """Whether it is like a table, JSON or XML in UTF-16, which may have few blanks or none."""
    if _BLANKS_A_CONTROL * window.controls > window.wide_blanks:
        return False  # Binary numbers that come down to 32 seldom stop there.
    if window.wide_blanks and _WIDE_DIGITS * window.digits > window.size:
        return True
    return _WIDE_KEY_BYTES * sum(map(data.count, _WIDE_KEYS)) > window.size


def code_kind(window: Counts) -> Kind:
    """The machine code that a window is most like."""
    return {X86_DIALECT: Kind.X86, WASM_DIALECT: Kind.WASM}.get(window.dialect, Kind.ARM64)


def extend_code(labels: list[int], windows: list[Counts]) -> list[int]:
    """Let code go on through windows with fewer signs of it, as those of vector loops have."""
    extended = list(labels)
    for place, window in enumerate(windows[1:], start=1):
        before = extended[place - 1]
        likely = before in CODES and window.signs >= LIKELY_SIGNS
        if likely and code_kind(window) == before:
            extended[place] = before
    return extended


def is_noise(counts: Counts) -> bool:
    """Whether some whole windows, summed, show no order that a model could use."""
    windows = counts.size // WINDOW
    return (
        _LEAST_CHI_SQUARE * windows < counts.chi_square < FLAT * windows
        and _FEWEST_PAIRS_AGAIN * windows
        < counts.pairs_again
        < _MOST_PAIRS_AGAIN * windows + _LEEWAY
        and counts.stuffed < _MOST_STUFFED * windows
        # One place in 64 is sampled, so a window's echo stands for about 1% of its bytes.
        and counts.echoes <= windows + 2
    )


def is_jpeg(window: Counts) -> bool:
    """Whether it is nearly flat, and most bytes FF have a 0 after them, as in JPEG's codes."""
    is_stuffed = window.stuffed > 0 and 2 * window.highest <= 3 * window.stuffed + 2
    return is_stuffed and window.size == WINDOW and window.chi_square < _JPEG_CHI_SQUARE
