"""The two layers of scrambling in Type 1 fonts. See docs/format/type1.md."""
