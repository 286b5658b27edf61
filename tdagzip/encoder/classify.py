"""Tells a kind of data from the counts of its bytes."""

from tdagzip.encoder.survey import FLAT, WASM_DIALECT, WINDOW, X86_DIALECT, Counts
from tdagzip.formats.streams import Kind

# Among n = WINDOW - 1 random pairs, n - 65536 * (1 - e^(-n / 65536)) have come before, give or
# take 16. That is 279. Deflate's codes reach 500 while a model still saves under 1%.
_FEWEST_PAIRS_AGAIN, _MOST_PAIRS_AGAIN = 200, 500
GLIMPSE = 128

# Of 24 signs, nine in ten windows of machine code show 16 or more, and other data rarely shows 13.
SURE_SIGNS, LIKELY_SIGNS = 16, 12


def family_of(window: Counts, glimpse: bytes) -> Kind:
    """A window's kind, with PROSE for all of TEXTS, and BINARY for records and arrays too.

    `glimpse` is its first bytes.
    """
    size, controls, zeros, _, _, bases, _, chi_square, calls, zero_pairs, wide_blanks = window[:11]
    if chi_square < FLAT and size == WINDOW and is_noise(window):
        return Kind.NOISE
    if window.signs >= SURE_SIGNS:
        return code_kind(window)
    # Quiet sound has units of 32 and 10 too, but no more often than it has units of 0.
    if 256 * wide_blanks > size and wide_blanks > 16 * zero_pairs and 32 * wide_blanks > zeros:
        return Kind.UTF16
    # Zeros in runs do not count against text, as they pad the members of a tar file.
    if 32 * (controls + zeros - zero_pairs) < size - zero_pairs:
        if 8 * window.highest > size:  # The top bytes of small negative numbers.
            return Kind.BINARY
        return Kind.DNA if 8 * bases > 5 * size else Kind.PROSE  # Listings add spaces and numbers.
    # A byte of some slowly changing numbers may be E8, but code has no byte that stays the same.
    if 400 * calls > size and all(len(set(glimpse[lane::8])) > 2 for lane in range(8)):
        return Kind.X86
    return Kind.BINARY


def code_kind(window: Counts) -> Kind:
    """The machine code that a window is most like."""
    return {X86_DIALECT: Kind.X86, WASM_DIALECT: Kind.WASM}.get(window.dialect, Kind.ARM64)


def is_noise(counts: Counts) -> bool:
    """Whether some whole windows, summed, show no order that a model could use."""
    windows = counts.size // WINDOW
    leeway = 128  # Lets one window stray, and counts for little in a long run.
    return (
        # A histogram that is flatter than chance would leave it comes from a counter or a table.
        128 * windows < counts.chi_square < FLAT * windows
        and _FEWEST_PAIRS_AGAIN * windows
        < counts.pairs_again
        < _MOST_PAIRS_AGAIN * windows + leeway
        and counts.stuffed < 6 * windows  # JPEG keeps its codes throughout, so a model learns them.
        # One place in 64 is sampled, so a window's echo stands for about 1% of its bytes.
        and counts.echoes <= windows + 2
    )


def is_jpeg(window: Counts) -> bool:
    """Whether it is nearly flat, and most bytes FF have a 0 after them, as in JPEG's codes."""
    is_stuffed = 2 * window.highest <= 3 * window.stuffed + 2
    return is_stuffed and window.size == WINDOW and window.chi_square < 5 * FLAT
