"""Starts servers on loopback, and times them."""

import json
import re
import socket
import statistics
import subprocess
import threading
import time
import urllib.parse
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))
CONNECTIONS = 2
ROUNDS = 5
FACETS = ("creator", "subject", "language", "publisher", "decade")

Figures = dict[str, Any]
Command = Sequence[str | Path]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def path_of(route: str, parameters: Mapping[str, object]) -> str:
    return f"{route}?{urllib.parse.urlencode(parameters, doseq=True, quote_via=urllib.parse.quote)}"


def megabytes(path: Path) -> int:
    files = [path] if path.is_file() else [file for file in path.rglob("*") if file.is_file()]
    return sum(file.stat().st_size for file in files) // 10**6


class Theft:
    """How much of the processors' time a virtual machine's host has kept for others. It spoils every timing."""

    def __init__(self) -> None:
        self.before = self.ticks()

    @staticmethod
    def ticks() -> list[int]:
        """The last of them is the stolen time."""
        return [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]

    def percent(self) -> int:
        spent = [now - before for now, before in zip(self.ticks(), self.before, strict=True)]
        return round(100 * spent[-1] / max(1, sum(spent)))


class Watched:
    """A process, and the most private memory that it has had."""

    def __init__(self, command: Command, log: Path) -> None:
        self.started = time.monotonic()
        with log.open("w") as out:
            self.process = subprocess.Popen(command, stdout=out, stderr=out)
        self.peak_mb = 0
        threading.Thread(target=self.watch, daemon=True).start()

    def watch(self) -> None:
        while self.process.poll() is None:
            with suppress(OSError, IndexError):
                status = Path(f"/proc/{self.process.pid}/status").read_text()
                self.peak_mb = max(self.peak_mb, int(status.split("RssAnon:")[1].split()[0]) // 1000)
            time.sleep(0.1)


def run_to_end(command: Command, log: Path, records: int) -> Figures:
    theft, watched = Theft(), Watched(command, log)
    if watched.process.wait() != 0:
        raise SystemExit(f"{command[0]} failed; see {log}")
    seconds = time.monotonic() - watched.started
    return {
        "seconds": round(seconds, 3),
        "per_second": round(records / seconds),
        "private_mb": watched.peak_mb,
        "stolen_percent": theft.percent(),
    }


class Server:
    def __init__(self, watched: Watched, port: int, folder: Path) -> None:
        self.watched, self.url, self.folder = watched, f"http://127.0.0.1:{port}", folder
        self.ready_seconds = 0.0

    def get(self, path: str, body: bytes | None = None) -> bytes:
        with HTTP.open(self.url + path, data=body, timeout=600) as reply:
            return bytes(reply.read())

    def totals(self, paths: Sequence[str], name: str) -> list[int]:
        return [json.loads(self.get(path))[name] for path in paths]

    def sru_totals(self, paths: Sequence[str]) -> list[int]:
        found = (re.search(rb"numberOfRecords>(\d+)", self.get(path)) for path in paths)
        return [int(total[1]) if total else 0 for total in found]

    def load(self, paths: Sequence[str], seconds: int) -> Figures:
        """Asks for the paths in turn, for so long."""
        listed = self.folder / "paths.txt"
        listed.write_text("\n".join(paths) + "\n")
        options = [f"-c{CONNECTIONS}", "-t1", f"-d{seconds}", "--timeout", "60", "-s", HERE / "load.lua"]
        command: Command = ["wrk", *map(str, options), self.url, "--", listed]
        theft = Theft()
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        figures: Figures = json.loads(printed.splitlines()[-1])
        if figures.pop("errors"):
            raise SystemExit(f"some requests to {paths[0].split('?')[0]} failed; see {self.folder}")
        return {**figures, "stolen_percent": theft.percent()}


def race(runners: Sequence[tuple[Server, Sequence[str]]], seconds: int) -> list[Figures]:
    """Warms each server up on half of its paths, then measures for as long on the other half.

    They take short turns, because a shared machine's speed drifts by more than some of the differences.
    """
    for server, paths in runners:
        server.load(paths[: len(paths) // 2], seconds)
    turns: list[list[Figures]] = [[] for _ in runners]
    for turn in range(ROUNDS):
        for (server, paths), taken in zip(runners, turns, strict=True):
            taken.append(server.load(paths[len(paths) // 2 + turn :: ROUNDS], max(1, seconds // ROUNDS)))
    return [
        {
            "per_second": round(statistics.mean(turn["per_second"] for turn in taken), 1),
            **{name: statistics.median(turn[name] for turn in taken) for name in ("p50_ms", "p99_ms")},
            "requests": sum(turn["requests"] for turn in taken),
            "stolen_percent": round(statistics.mean(turn["stolen_percent"] for turn in taken)),
        }
        for taken in turns
    ]


@contextmanager
def serving(command: Command, port: int, ready: str, folder: Path) -> Iterator[Server]:
    server = Server(Watched(command, folder / "server.log"), port, folder)
    process = server.watched.process
    try:
        while not server.ready_seconds:
            try:
                server.get(ready)
                server.ready_seconds = round(time.monotonic() - server.watched.started, 3)
            except OSError:
                if process.poll() is not None or time.monotonic() - server.watched.started > 600:
                    raise SystemExit(f"{command[0]} did not start; see {folder}") from None
                time.sleep(0.01)
        yield server
    finally:
        process.terminate()
        process.wait()
