"""The B-tree pages of SQLite's databases. See docs/format/sqlite.md."""
