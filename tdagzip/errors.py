"""The errors that tdagzip raises about its input."""


class TdagzipError(Exception):
    """The base of tdagzip's own errors."""


class ForeignError(TdagzipError):
    """The data is not in our format."""


class CorruptError(TdagzipError):
    """The data is in our format, but damaged."""


class TruncatedError(CorruptError):
    """The data ends before its end mark."""


class UnsupportedError(TdagzipError):
    """The data is intact, but needs a newer tdagzip."""
