"""Bytes spelled as text: base64, hex and ASCII85. See docs/format/spelled.md."""
