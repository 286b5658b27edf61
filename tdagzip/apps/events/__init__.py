"""Reads events from files: lines, words, characters, or columns of a table, with their times."""
