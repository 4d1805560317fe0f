"""A local worker process: pickled calls come in on standard input, and answers go out.

The end of its input tells it to stop, so it cannot outlive its coordinator.
"""

import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from pfsp_gpu.batch.executors import Seat


def serve() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # sent to a whole group, for the coordinator
        signal.signal(number, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's chatter is not an answer
    # On Windows, SciPy's libraries look at standard input as they load, and would wait there
    # behind the listener's read: https://github.com/numpy/numpy/issues/24290
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    calls: SimpleQueue[Any] = SimpleQueue()
    dismissed = threading.Event()

    def listen() -> None:
        with suppress(Exception):
            while True:
                calls.put(pickle.load(requests))
        dismissed.set()
        calls.put(None)

    def send(kind: str, content: object) -> None:
        answers.write(pickle.dumps((kind, content)))
        answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError):  # the coordinator is gone
        for call, threads, device in iter(calls.get, None):
            seat = Seat(dismissed.is_set, lambda *news: send("progress", news), threads, device)
            try:
                send("result", seat.call(call))
            except Exception as error:
                send("error", error)
    os._exit(0)  # without waiting for a compilation that an interrupted run has left behind


if __name__ == "__main__":
    serve()
