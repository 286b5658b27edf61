"""The encoder's half of the samples transform. decode.py says what its streams hold."""

from tdagzip.formats.samples.decode import Samples, convert
from tdagzip.formats.streams import Stream
from tdagzip.formats.transform import Applied


def apply(data: bytes, form: Samples) -> Applied:
    return Applied(form, [Stream(form.type, convert(form, data, undoing=False))])
