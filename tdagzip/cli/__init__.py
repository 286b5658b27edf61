"""The `tdagzip` command."""

from tdagzip.cli import messages, signals
from tdagzip.cli.program import Program


def main() -> None:
    """Run the command line in `sys.argv`, and exit."""
    messages.show_warnings_plainly()
    with signals.ending_cleanly():
        Program().main(prog_name="tdagzip")
