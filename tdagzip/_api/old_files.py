"""The files that `patch_from` gives, and the bases that can be had from them.

Each file is a base as it stands. A .tdz also gives its contents, which are decoded only when they
are wanted. If it is a patch itself, another of the files must give its base, and so on.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from tdagzip._api.damage import Damage
from tdagzip._api.limits import Limits
from tdagzip.container.blocks import Block
from tdagzip.container.far.base import Base, mismatch
from tdagzip.container.far.window import ScratchError
from tdagzip.container.fields import IncompleteError
from tdagzip.container.markers import (
    MAGIC,
    MAX_MARKER_LENGTH,
    STRIPE_SIGNATURE,
    BaseId,
    read_frame_header,
)
from tdagzip.container.parity.reading import SEARCH
from tdagzip.container.parser import Parser
from tdagzip.errors import (
    CorruptError,
    ForeignError,
    LimitError,
    PatchError,
    PriorError,
    RepairWarning,
    TdagzipError,
    UnsupportedError,
)

if TYPE_CHECKING:
    from tdagzip._api.options import Options

    # Decodes blocks, given the bases that they need. It is passed in, as it imports this module.
    Decode = Callable[[Iterable[Block], Options, Callable[[BaseId], Base]], Iterator[bytes]]


class _Link:
    """An old file that is a .tdz. Its headers tell its contents' size, and what they need."""

    def __init__(self, file: Base, options: Options) -> None:
        """Raises `ForeignError` if the file is no .tdz."""
        self.file, self._options = file, options
        self.size = 0
        self.needs: dict[BaseId, None] = {}
        self.contents: BaseId | None = None  # Known once it has been decoded.
        with self._blaming():
            for header, _, frame in self._blocks(Damage()):
                self.size += header.size
                if frame.base:
                    self.needs[frame.base] = None

    def may_give(self, bases: set[BaseId]) -> bool:
        """Whether its contents are among these, as far as can be told without decoding them."""
        if self.contents:
            return self.contents in bases
        return any(base.size == self.size for base in bases)

    def decoded(self, decode: Decode, bases: dict[BaseId, Base]) -> Base:
        """The contents, in a temporary file."""
        name, damage = self.file.name, Damage()
        with self._blaming():
            pieces = decode(self._blocks(damage), self._options, bases.__getitem__)
            base = Base.spooled(name, pieces)
        if damage.slices:
            warnings.warn(f"{name}: parity repaired {damage}", RepairWarning, stacklevel=1)
        self.contents = base.id
        return base

    def _blocks(self, damage: Damage) -> Iterator[Block]:
        parser = Parser(concatenated=True, admit=Limits(self._options).admit)
        parser.allows_padding, parser.on_stripe = True, damage.note
        return parser.blocks(self.file.chunks())

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        """Damage here must not pass for damage to the patch, which may well be whole."""
        cause = f"{self.file.name}: cannot decode the old file"
        try:
            yield
        except LimitError as error:
            raise LimitError(f"{cause}: {error}", error.limit) from error
        except PriorError as error:
            raise PriorError(f"{cause}: {error}") from error
        except (CorruptError, UnsupportedError) as error:
            raise PatchError(f"{cause}: {error}") from error


class OldFiles:
    """`given` is one old file, or a list or tuple of them. `options` are for decoding each."""

    def __init__(self, given: object, options: Options) -> None:
        if isinstance(given, list | tuple):
            self._files = [Base.of(one, f"patch_from[{at}]") for at, one in enumerate(given)]
        else:
            self._files = [Base.of(given)]
        self._options = options
        self._links: dict[Base, _Link] | None = None  # Until the files have been looked into.
        self._faults: dict[Base, TdagzipError] = {}
        self._at_hand = {file.id: file for file in self._files}
        self._newest: Base | None = None

    def find(self, wanted: BaseId, decode: Decode) -> Base:
        """The base that a frame names."""
        if wanted not in self._at_hand:
            links = self._leading_to(wanted)
            if not any(link.contents == wanted for link in self._decode_each(links, decode)):
                self._require_all_decoded(links)
                raise self._none_is(wanted)
        return self._at_hand[wanted]

    def newest(self, decode: Decode) -> Base:
        """The base for a new patch: what the last file gives that no other is a patch against."""
        if self._newest is None:
            links = self._survey()
            latest = [link.file for link in self._decode_each(list(links.values()), decode)]
            self._require_all_decoded(links.values())

            def gives(file: Base) -> BaseId:
                return (file in links and links[file].contents) or file.id

            def is_needed(file: Base) -> bool:
                others = (link for link in links.values() if link.file is not file)
                return any(link.needs.keys() & {file.id, gives(file)} for link in others)

            # All are needed if the chain ends by going back to an earlier version.
            end = ([file for file in self._files if not is_needed(file)] or latest)[-1]
            if end not in links and _start_of(end).startswith(MAGIC):
                cause = "starts like a .tdz but is none, so the old file is taken as it stands"
                warnings.warn(f"{end.name}: {cause}", stacklevel=1)
            self._newest = self.find(gives(end), decode)
        return self._newest

    def require_unchanged(self) -> None:
        """Raise a `PatchError` unless each file is still as it was first read."""
        for file in self._files:
            file.require_unchanged()

    def is_at(self, path: str | bytes | os.PathLike[Any]) -> bool:
        """Whether writing to `path` would destroy one."""
        return any(file.is_at(path) for file in self._files)

    def _survey(self) -> dict[Base, _Link]:
        """The files that are .tdz. A fault in one is kept, as it may not be needed."""
        if self._links is None:
            links = {}
            for file in filter(_may_be_tdz, self._files):
                try:
                    links[file] = _Link(file, self._options)
                except ForeignError:
                    continue
                except TdagzipError as error:
                    if not _is_false_start(_start_of(file)):
                        self._faults[file] = error
            self._links = links
        return self._links

    def _leading_to(self, wanted: BaseId) -> list[_Link]:
        """The links that may give `wanted`, or what those need. No other is worth decoding."""
        links, sought, count = self._survey().values(), {wanted}, 0
        while len(found := [link for link in links if link.may_give(sought)]) > count:
            count = len(found)
            sought.update(need for link in found for need in self._lacks(link))
        return found

    def _decode_each(self, links: list[_Link], decode: Decode) -> Iterator[_Link]:
        """Decode those that can be, and yield each while its contents are at hand.

        Contents are dropped once no link waits for them, so a chain needs room for only two.
        """
        waiting = [link for link in links if link.file not in self._faults]
        while link := next((one for one in waiting if not self._lacks(one)), None):
            if link.contents not in self._at_hand:
                needed = {need for one in waiting for need in one.needs}
                self._at_hand = {
                    name: base
                    for name, base in self._at_hand.items()
                    if name in needed or base in self._files
                }
                self._take_contents(link, decode)
            waiting.remove(link)
            if link.file not in self._faults:
                yield link

    def _take_contents(self, link: _Link, decode: Decode) -> None:
        try:
            base = link.decoded(decode, self._at_hand)
        except ScratchError:
            raise
        except TdagzipError as error:  # Another link may give what is wanted.
            self._faults[link.file] = error
        else:
            self._at_hand.setdefault(base.id, base)

    def _lacks(self, link: _Link) -> list[BaseId]:
        return [need for need in link.needs if need not in self._at_hand]

    def _require_all_decoded(self, links: Iterable[_Link]) -> None:
        """Raise the first fault, or name the places at which the chain is broken."""
        for fault in self._faults.values():
            raise fault
        if not (stuck := [link for link in links if link.contents is None]):
            return
        gaps = [(link, need) for link in stuck for need in self._lacks(link)]
        # A link after a gap lacks its base too, but another that is stuck has the size of that.
        first = [
            (link, need)
            for link, need in gaps
            if not any(other.size == need.size for other in stuck if other is not link)
        ]
        named = (f"{link.file.name} is a patch against {need}" for link, need in first or gaps)
        raise PatchError(
            f"a link of the chain is missing: {', and '.join(named)}, which no other old file gives"
        )

    def _none_is(self, wanted: BaseId) -> PatchError:
        if len(self._files) > 1:
            other = f"none of the {len(self._files)} that were given is that file or holds it"
        elif link := self._survey().get(self._files[0]):
            other = f"{link.file.name} holds a different one, of {link.size:,} bytes"
        else:
            return mismatch(wanted, self._files[0])
        return PatchError(f"is a patch against an old file of {wanted}, but {other}")


def _start_of(file: Base) -> bytes:
    return file.read(-file.id.size, min(file.id.size, MAX_MARKER_LENGTH))


def _may_be_tdz(file: Base) -> bool:
    """A stripe may have lost its start. The parser would hold all that it searched to find out."""
    searched = 0
    for chunk in file.chunks():
        if STRIPE_SIGNATURE in chunk or (not searched and chunk.startswith(MAGIC)):
            return True
        if (searched := searched + len(chunk)) >= SEARCH:
            break
    return False


def _is_false_start(start: bytes) -> bool:
    """Whether a file has our signature, and then no header that passes its check."""
    try:
        read_frame_header(start)
    except (CorruptError, IncompleteError):
        return not start.startswith(STRIPE_SIGNATURE)
    except TdagzipError:  # It is newer, or a stripe that has lost its first sector.
        return False
    return False
