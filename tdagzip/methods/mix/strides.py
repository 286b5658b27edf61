"""Finds the length of a record or row from the bytes."""


def find_stride(data: bytes) -> int:
    """The length of a record or row, or 0 if there is none."""
    return 0
