"""The .tdz container: frames, blocks and checksums. docs/format/container.md specifies it."""
