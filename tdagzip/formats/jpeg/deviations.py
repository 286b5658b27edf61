"""What an encoder was free to choose in a scan, where it chose otherwise than most do.

An *oddity* is the number KINDS * unit + kind. A kind under 256 is the padding for the interval
that ends before that unit, and for those after it. BREAK starts a new run of ends at that unit.
"""

from tdagzip.formats.jpeg.huffman import spellings
from tdagzip.formats.jpeg.markers import Scan

KINDS, BREAK = 512, 256
USUAL_PADDING = 0xFF
SIXTEEN_ZEROS = 0xF0  # The symbol. Any other of size 0 is an *end*: the tile has no more to say.


def longest_run(scan: Scan) -> int:
    """The most tiles in a row that one end can stand for, with the scan's code."""
    known = spellings(scan.slots[0].ac_code) if scan.first else {}
    return (2 << max((bits for bits in range(15) if 16 * bits in known), default=0)) - 1


def restart_marker(scan: Scan, unit: int) -> bytes:
    """What comes before the interval that starts at `unit`."""
    return bytes([0xFF, 0xD0 + (unit // scan.interval - 1) % 8]) if unit else b""
