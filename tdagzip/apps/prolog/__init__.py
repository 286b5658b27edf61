"""Laird's dynamic optimiser for Prolog, which learns from sample queries. See docs/prolog.md."""
