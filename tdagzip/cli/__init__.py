"""The `tdagzip` command."""

import gc
import os
import sys


def main(*first: str) -> None:
    """Run the command line in `sys.argv`, after any `first` arguments, and exit."""
    # A short run is mostly imports, which make many objects and no garbage. Looking for cycles
    # among them, at the start and again at the exit, is wasted time.
    gc.set_threshold(100_000)
    from tdagzip.cli import signals

    signals.end_cleanly_on_signals()
    _hold_standard_streams()
    from tdagzip.cli import messages
    from tdagzip.cli.program import Program

    messages.show_warnings_plainly()
    args = sys.argv[1:]
    if sys.platform == "win32":
        from tdagzip.cli.windows import expanded

        args = expanded(args)
    try:
        Program().main([*first, *args], prog_name="tdagzip")
    except OSError as error:  # Such as the help, sent to a full disk.
        messages.report(error.strerror or str(error))
        os._exit(1)  # An ordinary exit would try the same write again.
    except MemoryError as error:
        error.__traceback__ = None  # It holds all that took the memory.
        messages.report("out of memory")
        os._exit(1)
    finally:
        gc.freeze()


def _hold_standard_streams() -> None:
    """Keep our files from being taken for a standard stream that the parent has closed."""
    # Each is opened the wrong way round, so that using it still fails.
    for fd, flags in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_RDONLY)):
        try:
            os.fstat(fd)
        except OSError:
            os.open(os.devnull, flags)
