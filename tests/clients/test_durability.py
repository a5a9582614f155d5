"""Nothing acknowledged is lost to SIGKILL or a full disk. ISNAD_KILLS and ISNAD_SEED set the kills."""

import http.client
import itertools
import json
import os
import random
import resource
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import BINARY, ENVIRONMENT, TOKEN, Catalogue

KILLS = int(os.environ.get("ISNAD_KILLS", "6"))
SEED = int(os.environ.get("ISNAD_SEED", "1"))
ROWS = int(os.environ.get("ISNAD_KILL_ROWS", "60"))
KILLS_A_CATALOGUE = 10
MIB = 1 << 20


def books(edition, count=ROWS):
    rows = (f'b{n},كتاب الأمالي {edition},"Qali, Abu Ali {edition}{n % 7}"\n' for n in range(count))
    return ("id,title,creator\n" + "".join(rows)).encode()


def count(server, query):
    return server.api("find", q=query, scope="records", guess="false", limit=0)["total"]


class Writer:
    """Makes every kind of change until the server dies, and remembers what each entity may then be."""

    def __init__(self, name):
        self.words = (f"{name}x{n}x" for n in itertools.count())
        self.allowed, self.imported, self.acknowledged = {}, [], 0

    def send(self, server, method, route, body=None):
        status, reply = server.send(method, route, body)
        assert status < 300, reply
        self.acknowledged += 1
        return reply

    def create(self, server):
        word = next(self.words)
        id_ = self.send(server, "POST", "entities", {"type": "person", "names": [{"text": word}]})["id"]
        self.allowed[id_] = {word}
        return id_

    def change(self, server, id_, label, *request):
        self.allowed[id_].add(label)
        self.send(server, *request)
        self.allowed[id_] = {label}

    def run(self, server):
        try:
            while True:
                kept, merged, deleted = (self.create(server) for _ in range(3))
                word = next(self.words)
                self.change(
                    server, kept, word, "PUT", f"entities/{kept}", {"type": "person", "names": [{"text": word}]}
                )
                self.change(server, merged, word, "POST", "merge", {"from": merged, "into": kept})
                self.change(server, deleted, "Gone", "DELETE", f"entities/{deleted}")
                edition = next(self.words)
                self.send(server, "POST", f"import?source={edition}", books(edition, 5))
                self.imported.append(edition)
        except (OSError, http.client.HTTPException):
            return

    def check(self, server):
        for id_, allowed in self.allowed.items():
            status, reply = server.send("GET", f"entities/{id_}")
            assert reply["label" if status == 200 else "title"] in allowed, (id_, reply)
            if status == 200:
                assert reply["id"] in [hit["id"] for hit in server.api("find", q=reply["label"], guess="false")["hits"]]
        for edition in self.imported:
            assert count(server, edition) == 5


class Trial:
    """One catalogue, and all that it has acknowledged."""

    def __init__(self, folder, chance):
        self.catalogue, self.file, self.chance = Catalogue(folder / "data"), folder / "books.csv", chance
        self.editions, self.writers = (f"e{n}e" for n in itertools.count()), []
        self.import_time = 600
        assert not self.import_or_kill(self.import_time)

    def import_or_kill(self, seconds):
        edition, started = next(self.editions), time.monotonic()
        self.file.write_bytes(books(edition))
        command = [BINARY, "import", "--data", self.catalogue.folder, "--replace-source", self.file]
        try:
            subprocess.run(command, env=ENVIRONMENT, capture_output=True, timeout=seconds, check=True)
        except subprocess.TimeoutExpired:
            self.possible.append(edition)
            return True
        self.possible, self.import_time = [edition], time.monotonic() - started
        return False

    def kill_import(self):
        while not self.import_or_kill(self.chance.random() * self.import_time * 1.2):
            pass

    def kill_server(self):
        writers = [Writer(f"w{len(self.writers) + n}") for n in range(2)]
        self.writers += writers
        with self.catalogue.serve(ISNAD_WRITE_TOKEN=TOKEN) as server, ThreadPoolExecutor() as pool:
            runs = [pool.submit(writer.run, server) for writer in writers]
            # Counted in writes, so that a slow machine gets as far as a quick one.
            enough = self.chance.randrange(1, 24)
            while sum(writer.acknowledged for writer in writers) < enough and not any(run.done() for run in runs):
                time.sleep(0.005)
            time.sleep(self.chance.random() * 0.1)
            assert server.process.poll() is None, "the server died by itself"
            server.process.kill()
            for run in runs:
                run.result()

    def check(self):
        self.catalogue.run("verify")
        with self.catalogue.serve(ISNAD_WRITE_TOKEN=TOKEN) as server:
            # Every book is of the last edition acknowledged, or of a later one.
            assert sum(count(server, edition) for edition in self.possible) == ROWS
            for writer in self.writers:
                writer.check(server)
        assert not list(self.catalogue.folder.glob("uploads/*"))


@pytest.mark.parametrize("first", range(0, KILLS, KILLS_A_CATALOGUE))
def test_sigkill_loses_nothing_acknowledged(tmp_path, first):
    trial = Trial(tmp_path, random.Random(f"{SEED}-{first}"))
    for kill in range(first, min(first + KILLS_A_CATALOGUE, KILLS)):
        trial.kill_server() if kill % 2 else trial.kill_import()
        trial.check()
    print("writes acknowledged:", sum(writer.acknowledged for writer in trial.writers))


class SmallDisk:
    """A small file system where one may be mounted, else a limit on the size of each file."""

    def __init__(self, folder, may_mount):
        self.folder = folder
        folder.mkdir()
        mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder]
        self.is_mounted = may_mount and subprocess.run(mount, capture_output=True, check=False).returncode == 0

    def leave(self, room, process):
        """Lets a process write about this many bytes more, or with None, all that it needs."""
        (self.folder / "ballast").unlink(missing_ok=True)
        if not self.is_mounted:
            limit = resource.RLIM_INFINITY if room is None else room
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        elif room is not None:
            space = os.statvfs(self.folder)
            (self.folder / "ballast").write_bytes(bytes(space.f_bavail * space.f_frsize - room))


@pytest.fixture(params=["file system", "file size"])
def disk(request, tmp_path):
    disk = SmallDisk(tmp_path / "disk", request.param == "file system")
    yield disk
    if disk.is_mounted:
        subprocess.run(["umount", disk.folder], check=True)


def test_an_import_that_fills_the_disk_says_so_and_harms_nothing(disk, tmp_path):
    catalogue, file = Catalogue(disk.folder / "data"), tmp_path / "books.csv"
    file.write_bytes(books("first", 20))
    catalogue.load(file)
    statuses = []
    # Each size stops the import at another step: opening, the store's log, the index.
    for room in [0, 16 << 10, *range(40 << 10, 200 << 10, 12 << 10), 4 * MIB]:
        # Held back until the disk is ready.
        command = ["sh", "-c", 'read _; exec "$@"', "sh", BINARY, "import", "--data", catalogue.folder, file]
        file.write_bytes(books(f"room{room}", 20))
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        with subprocess.Popen(command, env=ENVIRONMENT, text=True, **pipes) as process:
            disk.leave(room, process)
            error = process.communicate("\n")[1]
        (disk.folder / "ballast").unlink(missing_ok=True)
        statuses.append(process.returncode)
        assert process.returncode == 0 or (process.returncode == 1 and "disk is full" in error), (room, error)
        catalogue.run("verify")
        hits = json.loads(catalogue.run("search", "--json", "--scope", "records", "--limit", "50", "الأمالي"))["hits"]
        assert len(hits) == 20 and len({hit["label"] for hit in hits}) == 1
    assert (statuses[0], statuses[-1]) == (1, 0)


def test_a_server_on_a_full_disk_refuses_writes_keeps_answering_and_recovers(disk, tmp_path):
    catalogue, file = Catalogue(disk.folder / "data"), tmp_path / "books.csv"
    file.write_bytes(books("first", 20))
    catalogue.load(file)
    person = {"type": "person", "names": [{"text": "Ibn Durayd"}]}
    with catalogue.serve(ISNAD_WRITE_TOKEN=TOKEN) as server:
        disk.leave(0, server.process)
        for route, body in [("entities", person), ("import", books("second"))]:
            status, problem = server.send("POST", route, body)
            assert status == 507 and "disk is full" in problem["detail"]
        assert count(server, "first") == 20
        disk.leave(None, server.process)
        assert server.send("POST", "entities", person)[0] == 201
    catalogue.run("verify")
