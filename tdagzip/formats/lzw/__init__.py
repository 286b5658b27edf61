"""LZW as GIF, TIFF and PDF use it. See docs/format/lzw.md."""
