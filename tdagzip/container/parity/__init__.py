"""An envelope around frames, from which lost sectors are restored. See docs/format/parity.md."""
