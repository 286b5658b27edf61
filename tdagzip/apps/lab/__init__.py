"""The papers' experiments. Each module is one, and an example of using the library."""
