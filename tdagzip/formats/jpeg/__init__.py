"""JPEG images, coded as their DCT coefficients. See docs/format/jpeg.md.

The transform: `markers` parses the segments, and `image` holds the `coefficients`, which `reading`
and `writing` take from and to scans, with `huffman` and the `standard_tables`. `frame` lays them
out as a stream. The model: `model` walks that stream, `block_model` predicts each block from its
neighbours' edges, as Lepton and packJPG do, and `recipes` says how it learns.
"""
