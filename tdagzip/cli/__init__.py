"""The `tdagzip` command."""

import gc


def main() -> None:
    """Run the command line in `sys.argv`, and exit."""
    # A short run is mostly imports, which make many objects and no garbage. Looking for cycles
    # among them, at the start and again at the exit, is wasted time.
    gc.set_threshold(100_000)
    from tdagzip.cli import messages, signals
    from tdagzip.cli.program import Program

    messages.show_warnings_plainly()
    try:
        with signals.ending_cleanly():
            Program().main(prog_name="tdagzip")
    finally:
        gc.freeze()
