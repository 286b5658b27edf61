"""Prints tdagzip/methods/mix/common_successors.py for some files of English and source code.

    python scripts/list_successors.py FILE...

The table is part of the format, so a new one cannot replace one that has been released.
"""

import sys
from pathlib import Path

from tdagzip.encoder.successors import list_successors
from tdagzip.methods.mix import successor_tables

HEAD = '''"""The built-in table of successors, for text too short to pay for a table of its own.

Printed by scripts/list_successors.py, from the counts of pairs in 2 MB of English (the Federalist
papers, licences, manuals), Python and C. It is part of the format.
"""

# fmt: off
ROWS = {'''


def main() -> None:
    """Count the pairs in the files named, and print the rows for ASCII text."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        text = b"".join(Path(name).read_bytes() for name in sys.argv[1:]).replace(b"\r\n", b"\n")
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}")
    text += text[: len(text) // 4].replace(b"\n", b"\r\n")  # Some text comes from Windows.
    table, _ = list_successors(text.translate(None, bytes(range(127, 256))))
    print(HEAD)
    for previous in b"\t\n\r" + bytes(range(32, 127)):
        row = table[previous * successor_tables.LISTED :][: successor_tables.LISTED].rstrip(b"\xff")
        print(f"    {chr(previous)!r}: {row!r},")
    print("}")


if __name__ == "__main__":
    main()
