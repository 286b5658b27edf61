"""Does --convert, which is compression with --verify of what another format holds."""

from collections.abc import Sequence

from tdagzip._api.options import Options
from tdagzip.cli import transfer
from tdagzip.cli.request import Request


def run_all(paths: Sequence[str], request: Request, options: Options) -> bool:
    """Convert each input, and return whether all went well."""
    return transfer.run_all(paths, request._replace(verify=True), options)
