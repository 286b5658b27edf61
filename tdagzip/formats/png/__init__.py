"""The `chunks` of PNG files, around what deflate and pixels take. See docs/format/pictures.md."""
