"""Recovers one input for --recover, and says what was lost in a few lines."""

import os
from functools import partial

from tdagzip._api.damage import Damage
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.cli import messages
from tdagzip.cli.files.handles import FileError, OpenFile, blaming
from tdagzip.cli.messages import QUIET, VERBOSE, report, warn
from tdagzip.container.losses import LostRange

_MOST_LINES = 5  # Without -v.


class Faults:
    """Reports the first few faults of the input called `name`, or with -v all, and then a total."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.count = 0

    def report(self, text: str) -> None:
        self.count += 1
        report(f"{self._name}: {text}", QUIET if self.count <= _MOST_LINES else VERBOSE)

    def sum_up(self, lost: list[LostRange]) -> None:
        if self.count > _MOST_LINES and messages.verbosity < VERBOSE:
            report(f"{self._name}: and {self.count - _MOST_LINES:,} more; -v lists them all")
        sizes = [one.size for one in lost if one.size]
        if sizes and self.count > 1:
            ranges = f"{len(sizes):,} range{'s' * (len(sizes) > 1)}"
            more = ", and a gap of unknown length" * (len(sizes) < len(lost))
            report(f"{self._name}: in all, lost {sum(sizes):,} bytes in {ranges}{more}")


class FileRecovery(Recovery):
    """Recovery from `source` to `target`, or to nowhere for -t."""

    def __init__(
        self,
        options: Options,
        source: OpenFile,
        target: OpenFile | None,
        damage: Damage,
        *,
        fill: bool,
    ) -> None:
        self._name, self._target, self._fills = source.name, target, fill
        self._faults = Faults(source.name)
        rewrite = partial(_rewrite, target) if target is None or target.is_new else None
        super().__init__(options, self._faults.report, fill=fill, rewrite=rewrite)
        self._unwrapper.on_stripe = damage.note

    def conclude(self, written: int) -> None:
        """Sum up, and fail if there was any fault."""
        if not self._faults.count:
            return
        self._faults.sum_up(self.lost)
        missing = sum(one.size for one in self.lost)
        if missing and not self._fills:
            advice = "--fill writes zeros for them, so that a tar or a disk image keeps its offsets"
            warn(f"{self._name}: lost bytes are left out; {advice}")
        zeros = missing * self._fills
        outcome = f"were saved to {self._target.name}" if self._target else "can be saved"
        filled = f", with {zeros:,} zeros for those lost" if zeros else ""
        raise FileError(self._name, f"damaged; {written - zeros:,} bytes {outcome}{filled}")


def _rewrite(target: OpenFile | None, offset: int, data: bytes) -> None:
    if target:
        with blaming(target.name):
            os.lseek(target.fd, offset, os.SEEK_SET)
            target.write(data)
            os.lseek(target.fd, 0, os.SEEK_END)
