"""The central directories of zip files. See docs/format/zip.md."""
