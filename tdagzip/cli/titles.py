"""What `list -v` calls each kind of data, in a user's words. A transform's row has its own."""

from tdagzip.methods.tree.transforms import TRANSFORMS

_TITLES = {
    # The kinds of stream.
    "noise": "compressed or random data",
    "binary": "binary data",
    "tables": "binary data",  # Whatever lies in a block with machine code, even other files.
    "side": "binary data",
    "dna": "DNA",
    "qualities": "FASTQ qualities",
    "utf16": "UTF-16 text",
    "records": "binary records",
    "x86": "x86 code",
    "arm64": "ARM64 code",
    "wasm": "WebAssembly code",
    "numbers": "arrays of numbers",
    # Whole blocks, and what lies between them.
    "stored": "compressed or random data",
    "prior": "data coded with a prior",
    "far-repeats": "far repeats",
    "changes": "changes to the old file",
    "unsupported": "data that needs a later release",
    "index": "index of members",
} | {row.name: row.title for row in TRANSFORMS if row.title}


def title_of(kind: str) -> str:
    """The words for a listing's `kind`. Some, such as "text", need no others."""
    return _TITLES.get(kind, kind)
