"""Backups and replicas through an S3 server (moto) on loopback."""

import json
import random
import re
import socket
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import HTTP, TOKEN, Catalogue, eventually

LOCATION = "s3://library/isnad/main"
FILLER = """<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">{key}</controlfield>
<!-- {comment} --><datafield tag="245" ind1="0" ind2="0"><subfield code="a">Filler</subfield></datafield></record>"""


class Storage:
    def __init__(self, log):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.log, self.url = log, f"http://127.0.0.1:{port}"
        command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
        with log.open("w") as out:
            self.process = subprocess.Popen(command, stdout=out, stderr=out)
        keys = ["--s3-access-key-id", "key-for-tests", "--s3-secret-access-key", "secret-for-tests"]
        self.options = ["--s3-endpoint", self.url, *keys]

    def make_bucket(self):
        eventually("the storage listens", lambda: "Running on" in self.log.read_text())
        HTTP.open(urllib.request.Request(f"{self.url}/library", method="PUT"), timeout=120).close()

    def chunks_fetched(self):
        return len(re.findall(r"GET /library/isnad/main/chunks/", self.log.read_text()))

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def storage(tmp_path):
    storage = Storage(tmp_path / "storage.log")
    try:
        storage.make_bucket()
        yield storage
    finally:
        storage.stop()


def add_books(catalogue, keys):
    file = catalogue.folder.parent / "books.csv"
    file.write_text("id,title\n" + "".join(f"{key},كتاب الأغاني {key}\n" for key in keys))
    catalogue.load(file)


def back_up(catalogue, storage, *options):
    return json.loads(catalogue.run("backup", "--json", *storage.options, *options, LOCATION))


def books(server):
    return server.api("find", q="الاغاني", scope="records", limit=0)["total"]


def test_a_backup_comes_back_from_a_bucket(catalogue, storage, tmp_path):
    for key in "abc":
        add_books(catalogue, [key])
        newest = back_up(catalogue, storage, "--keep", "2")["backup"]
    copy = Catalogue(tmp_path / "copy")
    names = json.loads(copy.run("restore", "--list", "--json", *storage.options, LOCATION))
    assert len(names) == 2 and names[-1] == newest
    copy.run("restore", *storage.options, LOCATION)
    assert copy.export("jsonl") == catalogue.export("jsonl")
    copy.run("verify")
    catalogue.run("backup", *storage.options, "s3://no-such-bucket", statuses=(1,))


def test_a_replica_fetches_changes_only_and_outlasts_its_storage(catalogue, storage, tmp_path):
    # Comments are stored and not indexed, so they make a large catalogue quickly.
    noise = tmp_path / "noise.xml"
    records = (FILLER.format(key=key, comment=random.Random(key).randbytes(100_000).hex()) for key in range(60))
    noise.write_text(f'<collection xmlns="http://www.loc.gov/MARC21/slim">{"".join(records)}</collection>')
    catalogue.load(noise)
    add_books(catalogue, ["a"])
    whole = back_up(catalogue, storage)["sent_bytes"]
    copy = Catalogue(tmp_path / "copy")
    options = ["--replica-of", LOCATION, "--replica-poll", "1", *storage.options]

    with copy.serve(*options, ISNAD_WRITE_TOKEN=TOKEN) as replica, ThreadPoolExecutor() as pool:
        first = storage.chunks_fetched()
        add_books(catalogue, ["b"])
        backup = pool.submit(back_up, catalogue, storage, "--keep", "1")
        # Any request that failed during the switch would raise.
        eventually("the replica has the new book", lambda: books(replica) == 2)
        assert backup.result()["sent_bytes"] < whole / 2
        assert storage.chunks_fetched() - first < first / 2
        status, problem = replica.send("POST", "entities", {"type": "person", "names": [{"text": "Ziryab"}]})
        assert status == 403 and "replica" in problem["detail"]

        storage.stop()
        eventually("the failure is counted", lambda: b"isnad_update_failures_total 0" not in replica.get("/metrics"))
        assert books(replica) == 2
    with copy.serve(*options) as replica:
        assert books(replica) == 2
