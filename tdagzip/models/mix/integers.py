"""The fixed-width arithmetic that makes every machine predict exactly alike."""

MASK_32 = (1 << 32) - 1
MASK_64 = (1 << 64) - 1

# Multiplying by a large odd number stirs every bit into the top ones, which then index a table.
HASH_A = 0x9E3779B97F4A7C15
HASH_B = 0xD6E8FEB86659FD93
HASH_C = 0x2F0B4C47

ONE = 1 << 15  # Probabilities count 32768ths.
HALF = ONE // 2


def top_bits(value: int, count: int) -> int:
    """The top `count` bits of `value` as a 64-bit number."""
    return (value & MASK_64) >> (64 - count)


def newest_bytes(history: int, count: int) -> int:
    """The low `count` bytes of `history`, or none if that is negative."""
    return history & (1 << 8 * max(count, 0)) - 1


def saturate(value: int) -> int:
    """The signed 16-bit number nearest to `value`."""
    return -32768 if value < -32768 else 32767 if value > 32767 else value


def scale(a: int, b: int) -> int:
    """a * b / 2^15, rounded."""
    return (a * b + HALF) >> 15
