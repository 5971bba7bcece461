"""The child process that does the work, and the pipes to it.

cmd/ssimv-bench/exchange.go describes the messages. Starting the binary
costs more than predicting a row, so one idle worker is kept, with the last
model that it used. It ends when its input closes, as when Python exits.
"""
from __future__ import annotations

import atexit
import contextlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence, cast

import numpy as np

from ._display import warn

# Arrays are converted and sent in pieces that stay in the processor's cache.
PIECE_BYTES = 1 << 18
PIPE_BYTES = 1 << 20

# The flags and options that the binary's messages name, as parameters.
FLAGS = {"--max-memory": "max_memory", "--max-rules": "compact",
         "--graph views": 'settings={"graph": "views"}',
         "the subjects option": "groups=", "the batches option": "batches=",
         " (--rules)": "", " (--prior)": ""}


def without_flags(message: str) -> str:
    for flag, parameter in FLAGS.items():
        message = message.replace(flag, parameter)
    return message


def binary() -> str:
    name = "ssimv-bench.exe" if os.name == "nt" else "ssimv-bench"
    return os.environ.get("SSIMV_BINARY") or str(Path(__file__).parent / name)


def pieces(array: np.ndarray, dtype: type) -> Iterator[memoryview]:
    """Yields an array's rows as dtype, without a copy of the whole."""
    step = max(1, PIECE_BYTES * len(array) // max(1, 8 * array.size))
    for at in range(0, len(array), step):
        yield np.ascontiguousarray(array[at:at + step], dtype).data.cast("B")


class Worker:
    def __init__(self) -> None:
        # The error pipe is read only at the end, so nothing may fill it.
        env = {name: value for name, value in os.environ.items()
               if name not in ("GODEBUG", "GOTRACEBACK")}
        try:
            # In a group of its own, it gets no Ctrl-C but through us.
            self.process = subprocess.Popen(
                [binary(), "exchange"], bufsize=0, env=env,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                stderr=subprocess.PIPE, start_new_session=True,
                cwd=os.path.abspath(os.sep),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0))
        except OSError as error:
            raise RuntimeError(
                f"cannot start {binary()}: {error.strerror}; install ssimv "
                "with pip, or set SSIMV_BINARY to the full path of "
                "ssimv-bench") from error
        self.pipes = cast("list[io.FileIO]", [
            self.process.stdin, self.process.stdout, self.process.stderr])
        self.replies = io.BufferedReader(self.pipes[1])
        self.model: bytes | None = None
        if sys.platform == "linux":
            import fcntl
            for pipe in self.pipes[:2]:
                with contextlib.suppress(OSError, AttributeError):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def write(self, data: bytes | memoryview) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self.pipes[0].write(rest):]

    def send(self, request: dict[str, Any], model: bytes | None,
             arrays: Sequence[tuple[np.ndarray, type]]) -> None:
        fresh = b"" if model is None or model is self.model else model
        size = sum(a.size * np.dtype(dtype).itemsize for a, dtype in arrays)
        request = {**request, "model": len(fresh), "bytes": len(fresh) + size}
        self.write(json.dumps(request).encode() + b"\n" + fresh)
        for array, dtype in arrays:
            for piece in pieces(array, dtype):
                self.write(piece)

    def receive(self, progress: Callable[[str, float], None] | None
                ) -> dict[str, Any]:
        while True:
            line = self.replies.readline()
            if not line.endswith(b"\n"):
                raise EOFError
            reply: dict[str, Any] = json.loads(line)
            if "progress" not in reply:
                break
            if progress:
                progress(reply["progress"]["phase"], reply["progress"]["done"])
        parts = {}
        for part in reply.get("parts", []):
            data = np.empty(part["bytes"], np.uint8)
            if self.replies.readinto(cast(Any, data)) < len(data):
                raise EOFError
            parts[part["name"]] = data
        return {**reply, "parts": parts}

    def last_words(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.process.kill()
        said = self.pipes[2].readall().decode(errors="replace").strip()
        code = self.process.wait()
        if code == -9 and not said:
            said = "it was killed, perhaps for lack of memory"
        return f"ssimv-bench ended with status {code}: {said[:4000]}"

    def close_pipes(self) -> None:
        for pipe in self.pipes:
            pipe.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.close_pipes()


# Each thread takes a worker for itself; pop and append need no lock.
idle: list[Worker] = []
busy: set[Worker] = set()


def take() -> Worker:
    with contextlib.suppress(IndexError):
        worker = idle.pop()
        if worker.process.poll() is None:
            return worker
        worker.stop()
    return Worker()


def stop_idle(keep: int = 0) -> None:
    with contextlib.suppress(IndexError):
        while len(idle) > keep:
            idle.pop(0).stop()


def disown() -> None:
    """Leaves the workers to the parent of a forked process."""
    for worker in [*idle, *busy]:
        worker.close_pipes()
        worker.process.poll()  # which finds that it is no child of ours
    idle.clear()
    busy.clear()


atexit.register(stop_idle)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=disown)


def call(request: dict[str, Any], model: bytes | None = None,
         arrays: Sequence[tuple[np.ndarray, type]] = (),
         progress: Callable[[str, float], None] | None = None
         ) -> dict[str, Any]:
    """Returns the reply, whose "parts" are arrays of bytes by name."""
    worker = take()
    try:
        busy.add(worker)
        worker.send(request, model, arrays)
        reply = worker.receive(progress)
    except (EOFError, OSError) as error:
        message = worker.last_words()
        worker.stop()
        raise RuntimeError(message) from error
    except BaseException:
        worker.stop()
        raise
    finally:
        busy.discard(worker)
    if "model" in reply["parts"]:
        model = reply["parts"]["model"] = reply["parts"]["model"].tobytes()
    worker.model = None if "error" in reply else model
    idle.append(worker)
    stop_idle(keep=1)
    if "error" in reply:
        raise ValueError(without_flags(reply["error"]))
    warn(*map(without_flags, reply.get("warnings", [])))
    return reply
