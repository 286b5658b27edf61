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


class LimitError(TdagzipError):
    """Decoding would pass a limit. `limit` names it: "memory_limit" or "max_output"."""

    def __init__(self, message: str, limit: str = "memory_limit") -> None:
        super().__init__(message)
        self.limit = limit


class ExtractError(TdagzipError):
    """Some members of an archive were not extracted. `faults` has each one's name and the cause."""

    def __init__(self, message: str, faults: list[tuple[str, str]] | None = None) -> None:
        super().__init__(message)
        self.faults = faults or []


class PriorError(TdagzipError):
    """The prior that is needed is missing, wrong or damaged."""


class PatchError(TdagzipError):
    """The old file that a patch needs is missing, unreadable or not the right one."""


class RepairWarning(UserWarning):
    """The file is damaged, but its parity has restored the bytes that were read."""
