"""Base64, as mail, notebooks and data URLs have it. See docs/format/base64.md."""
