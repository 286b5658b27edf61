"""Laird's dynamic optimiser for Prolog, taught by sample queries. See docs/papers/prolog.md."""
