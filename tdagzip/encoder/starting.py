"""Which streams try the built-in start. Each also tries a blank model, so none gets larger."""

from functools import cache, partial

from tdagzip.encoder.drafts import RivalFor
from tdagzip.encoder.levels import LEVELS
from tdagzip.formats.streams import TEXTS, Stream
from tdagzip.methods.mix.started import StartedModel
from tdagzip.methods.mix.starts import FULL, LIGHT
from tdagzip.methods.tree.nodes import CodedStream
from tdagzip.methods.tree.payload import code_stream


class Starter:
    """Codes one block's streams from the start, once each, however many levels it is tried at."""

    def __init__(self) -> None:
        self._code = cache(code_stream)

    def at(self, level: int) -> RivalFor:
        return partial(self._rival_for, level)

    def _rival_for(self, level: int, stream: Stream) -> CodedStream | None:
        may, kind = LEVELS[level], stream.type.kind
        if kind not in TEXTS or len(stream.data) >= may.starts_below << 10:
            return None
        return self._code(kind, StartedModel(FULL if may.full_start else LIGHT), stream.data)
