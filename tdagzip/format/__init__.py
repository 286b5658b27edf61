"""The .tdz container: frames, blocks and checksums. docs/format.md is its specification."""
