"""Deflate streams, as gzip, zlib, zip, PDF and PNG hold them. See docs/format/deflate.md.

The method is preflate's: guess the encoder's `parameters`, predict what it wrote, and store only
`corrections`. `token_predictor` predicts literals and matches with `hash_chains`, `tree_predictor`
predicts a block's codes with `huffman`, and `rows` numbers their counters. `syntax`, `inflating`
and `writing` read and write RFC 1951, and `checksums` restores the fields of a stream's wrapper.
"""

ZLIB_HEADER = 2  # Its length in bytes.
MOST_INFLATION = 1032  # Deflate spends at least two bits on 258 bytes.
