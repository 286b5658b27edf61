"""Puts the sanitized build of the C extension in place of the usual one."""

import ctypes
import importlib.util
import os
import sys
from contextlib import contextmanager
from functools import cache
from types import BuiltinFunctionType

NAME = "tdagzip._native._core"
PATH = os.environ["FUZZ_EXTENSION"]

_library = ctypes.CDLL(PATH)
_library.meter_peak.restype = ctypes.c_longlong
reset_peak, peak_bytes = _library.meter_reset, _library.meter_peak

_libc = ctypes.CDLL(None)
_libc.malloc.restype, _libc.malloc.argtypes = ctypes.c_void_p, [ctypes.c_size_t]
_libc.free.argtypes = [ctypes.c_void_p]


def install():
    """Call this before tdagzip is imported."""
    assert NAME not in sys.modules
    spec = importlib.util.spec_from_file_location(NAME, PATH)
    core = sys.modules[NAME] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(core)
    for name, function in list(vars(core).items()):
        if isinstance(function, BuiltinFunctionType):
            setattr(core, name, _with_exact_inputs(function))
    assert _library.meter_install()


@contextmanager
def kernel(name):
    """Force one code path."""
    os.environ["TDAGZIP_KERNEL"] = name
    try:
        yield
    finally:
        del os.environ["TDAGZIP_KERNEL"]


def _with_exact_inputs(function):
    """A `bytes` has a header before it and a zero after it, which would hide a short overrun.

    So each goes as a bare copy, unless the function takes nothing else in that place.
    """
    only_bytes = set()

    def call(*arguments):
        places = {place for place, one in enumerate(arguments) if isinstance(one, bytes)}
        try:
            return _call_with_copies(function, arguments, places - only_bytes)
        except (TypeError, ValueError):
            function(*arguments)  # If the copies are not to blame, this raises too.
        for place in places:
            try:
                _call_with_copies(function, arguments, {place})
            except (TypeError, ValueError):
                only_bytes.add(place)
        return _call_with_copies(function, arguments, places - only_bytes)

    return call


def _call_with_copies(function, arguments, places):
    arguments, addresses = list(arguments), []
    for place in places:
        data = arguments[place]
        addresses.append(_libc.malloc(len(data)))
        ctypes.memmove(addresses[-1], data, len(data))
        arguments[place] = _array_type(len(data)).from_address(addresses[-1])
    try:
        return function(*arguments)
    finally:
        for address in addresses:
            _libc.free(address)


@cache
def _array_type(length):
    return ctypes.c_char * length
