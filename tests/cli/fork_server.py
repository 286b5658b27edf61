"""Runs `python -m tdagzip` in a fork for each request, which spares a test the time to start.

Requests come from conftest.py, on the socket whose descriptor is the only argument. A fork leaves
through the end of this script, so its exit and its tracebacks are those of a real process.
"""

import gc
import json
import os
import runpy
import signal
import socket
import sys

import tdagzip

# What nearly every run needs. The rest still loads late, as it does for a user.
import tdagzip.cli.commands.bare
import tdagzip.cli.program
import tdagzip.cli.transfer

PATIENCE_SECONDS = 60


def next_request(channel):
    """Return only in a fork, which has taken the request's three streams."""
    while True:
        request, streams, _, _ = socket.recv_fds(channel, 1 << 20, 3)
        if not request:
            sys.exit()
        if not (child := os.fork()):
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
        for stream in streams:
            os.close(stream)
        if not child:
            return json.loads(request)
        channel.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


tdagzip.decompress(tdagzip.compress(b"Load the encoder and the decoder. " * 9))
gc.freeze()
with socket.socket(fileno=int(sys.argv[1])) as channel:
    sys.argv[1:], folder, environment, umask = next_request(channel)
os.chdir(folder)
os.environ.clear()
os.environ.update(environment)
os.umask(umask)
sys.path[0] = folder
signal.alarm(PATIENCE_SECONDS)
runpy.run_module("tdagzip", run_name="__main__", alter_sys=True)
