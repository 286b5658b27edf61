"""Base64 as earlier releases stored it. See docs/format/base64.md."""
