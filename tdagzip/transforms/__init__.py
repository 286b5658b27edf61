"""Reversible changes."""
