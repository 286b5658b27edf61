"""Pixels with a header: BMP, PNM, TIFF and GIF. See docs/format/bitmaps.md.

Only `detect` knows those formats. The transform knows a `layout` of rows, and where they lie.
"""
