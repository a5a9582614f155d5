"""Mixed reads, writes, imports and backups at fixed rates, on a copy of a catalogue.

Fails on any 5xx but a 503 with Retry-After, on memory that grows, and on a catalogue that no longer verifies.
"""

import argparse
import http.client
import json
import os
import random
import secrets
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

READERS = 4
MOST_GROWTH = 1.2


class Soak:
    def __init__(self, address: str, token: str) -> None:
        self.address, self.token = address, token
        self.statuses: Counter[int] = Counter()
        self.memory: list[float] = []
        self.faults: list[str] = []
        self.lock = threading.Lock()
        self.hits: list[dict[str, Any]] = []

    def ask(self, method: str, path: str, body: str | None = None) -> bytes:
        """Gives the reply's body, or nothing for a refusal."""
        connection = http.client.HTTPConnection(self.address, timeout=120)
        headers = {} if method == "GET" else {"Authorization": f"Bearer {self.token}"}
        connection.request(method, path, body.encode() if body else None, headers)
        reply = connection.getresponse()
        content = reply.read()
        connection.close()
        with self.lock:
            self.statuses[reply.status] += 1
        is_deliberate = reply.status == 503 and reply.getheader("Retry-After") is not None
        if not is_deliberate and reply.status >= (500 if method == "GET" else 400):
            self.faults.append(f"{method} {path}: {reply.status} {content[:200]!r}")
        return content if reply.status < 300 else b""

    def sample_hits(self) -> None:
        for scope in ["records", "authorities"]:
            for offset in range(0, 5000, 250):
                self.hits += json.loads(self.ask("GET", f"/api/v1/find?scope={scope}&limit=100&offset={offset}"))[
                    "hits"
                ]

    def words(self, chance: random.Random) -> str:
        words = [word for word in chance.choice(self.hits)["label"].split() if word.isalpha()] or ["kitab"]
        return " ".join(chance.sample(words, min(len(words), chance.randint(1, 3))))

    def read(self, chance: random.Random) -> None:
        words, entity = self.words(chance), chance.choice(self.hits)["id"]
        query = urlencode({"q": words})
        paths = [
            *[f"/api/v1/find?{query}&facet=creator&facet=subject&facet=date"] * 4,
            f"/api/v1/suggest?{urlencode({'q': words[:4]})}",
            f"/api/v1/identify?{urlencode({'name': words})}",
            f"/api/v1/browse?index=name&{urlencode({'from': words})}",
            f"/api/v1/entities/{entity}{chance.choice(['', '/context', '/justify', '?format=marcxml'])}",
            f"/search?{query}",
            f"/sru/records?operation=searchRetrieve&version=1.2&{urlencode({'query': json.dumps(words, ensure_ascii=False)})}",
        ]
        self.ask("GET", chance.choice(paths))

    def write(self, chance: random.Random) -> None:
        def person() -> str:
            return json.dumps({"type": "person", "names": [{"text": f"{self.words(chance)} {chance.getrandbits(40)}"}]})

        created = [self.ask("POST", "/api/v1/entities", person()) for _ in range(2)]
        if all(created):
            first, second = (json.loads(reply)["id"] for reply in created)
            self.ask("PUT", f"/api/v1/entities/{first}", person())
            if chance.random() < 0.5:
                self.ask("POST", "/api/v1/merge", json.dumps({"from": second, "into": first}))
            else:
                self.ask("DELETE", f"/api/v1/entities/{second}")

    def bulk(self, chance: random.Random) -> None:
        rows = (f"s{number},{self.words(chance)},{self.words(chance)}\n" for number in range(200))
        self.ask("POST", "/api/v1/import?source=soak", "id,title,creator\n" + "".join(rows))
        self.ask("GET", f"/api/v1/export?{urlencode({'q': self.words(chance)})}")

    def measure(self, _: random.Random) -> None:
        lines = self.ask("GET", "/metrics").decode().splitlines()
        self.memory += [int(line.split()[1]) / 2**20 for line in lines if line.startswith("isnad_memory_bytes")]


def repeat(job: Callable[[random.Random], object], pause: float, end: float, seed: int) -> None:
    chance, due = random.Random(seed), time.monotonic()
    while time.monotonic() < end:
        job(chance)
        due += pause
        time.sleep(max(0.0, min(due, end) - time.monotonic()))


def run(options: argparse.Namespace, scratch: Path) -> list[str]:
    token, data = secrets.token_hex(16), shutil.copytree(options.data, scratch / "data")
    settings = {**os.environ, "ISNAD_DATA": str(data), "ISNAD_WRITE_TOKEN": token, "ISNAD_LOG": "warn"}

    def isnad(*arguments: str) -> None:
        subprocess.run([options.binary, *arguments], env=settings, stdout=subprocess.DEVNULL, check=True)

    isnad("verify")
    command = [options.binary, "serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            soak = Soak(server.stdout.readline().strip().rpartition("/")[2], token)
            soak.sample_hits()
            jobs: list[tuple[Callable[[random.Random], object], float]] = [
                *[(soak.read, READERS / options.reads)] * READERS,
                (soak.write, 4 / options.writes),
                (soak.bulk, 30),
                (soak.measure, 1),
                (lambda _: isnad("backup", "--keep", "2", str(scratch / "backups")), 120),
            ]
            end = time.monotonic() + 60 * options.minutes
            with ThreadPoolExecutor(len(jobs)) as pool:
                for done in [pool.submit(repeat, job, pause, end, seed) for seed, (job, pause) in enumerate(jobs)]:
                    done.result()
        finally:
            server.terminate()
    isnad("verify")

    count = len(soak.memory)
    tenths = [statistics.median(soak.memory[count * n // 10 : count * (n + 1) // 10]) for n in range(10)]
    print("replies by status:", dict(sorted(soak.statuses.items())))
    print("median MiB in each tenth:", *(f"{memory:.0f}" for memory in tenths), f"(peak {max(soak.memory):.0f})")
    # Caches fill during the first part.
    has_grown = statistics.mean(tenths[7:]) > MOST_GROWTH * statistics.mean(tenths[2:5])
    return soak.faults + ["memory grew"] * has_grown


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("data", help="a data folder, which is copied")
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--reads", type=float, default=40, help="a second")
    parser.add_argument("--writes", type=float, default=2, help="a second")
    with tempfile.TemporaryDirectory() as scratch:
        faults = run(parser.parse_args(), Path(scratch))
    sys.exit("\n".join(faults[:20]) or None)


if __name__ == "__main__":
    main()
