"""Turns samples into residuals. model.py predicts them, in both directions."""

from tdagzip.formats.samples.model import Samples, convert
from tdagzip.formats.streams import Stream
from tdagzip.formats.transform import Applied


def apply(data: bytes, form: Samples) -> Applied:
    return Applied(form, [Stream(form.type, convert(form, data, undoing=False))])
