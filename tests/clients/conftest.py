"""Runs the built binary for tests with outside clients. ISNAD_BINARY and ISNAD_TEST_DATA say where things are."""

import json
import os
import subprocess
import time
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("ISNAD_BINARY", ROOT / "target/debug/isnad")).resolve()
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("ISNAD_")}
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))
SOME_REJECTED = 3
TOKEN = "token-for-tests"


class Server:
    def __init__(self, url):
        self.url = url

    def get(self, path, **parameters):
        query = f"?{urllib.parse.urlencode(parameters, doseq=True)}" if parameters else ""
        with HTTP.open(f"{self.url}{path}{query}", timeout=120) as reply:
            return reply.read()

    def api(self, route, **parameters):
        return json.loads(self.get(f"/api/v1/{route}", **parameters))

    def send(self, method, route, body=None):
        """Asks the API with TOKEN, following redirects of reads. Gives the status and the JSON, if any."""
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/octet-stream"}
        try:
            reply = HTTP.open(
                urllib.request.Request(f"{self.url}/api/v1/{route}", body, headers, method=method), timeout=120
            )
        except urllib.error.HTTPError as refusal:
            reply = refusal
        with reply:
            return reply.status, json.loads(reply.read() or "null")


def eventually(what, holds):
    """Waits for something that happens in the background. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline, f"it never came true that {what}"
        time.sleep(0.02)


@contextmanager
def running(*arguments, **variables):
    """Starts `serve` or `demo` on a free port."""
    settings = {**ENVIRONMENT, "ISNAD_LISTEN": "127.0.0.1:0", "ISNAD_LOG": "error", **variables}
    with subprocess.Popen([BINARY, *arguments], env=settings, stdout=subprocess.PIPE, text=True) as process:
        try:
            server = Server(process.stdout.readline().split()[-1])
            server.process = process
            deadline = time.monotonic() + 120
            while True:
                try:
                    server.get("/readyz")
                    break
                except OSError:
                    assert time.monotonic() < deadline, "the server never became ready"
                    time.sleep(0.05)
            yield server
        finally:
            process.terminate()


class Catalogue:
    """A data folder of its own."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, command, *arguments, statuses=(0,)):
        """Gives standard output, as bytes."""
        done = subprocess.run(
            [BINARY, command, "--data", self.folder, *arguments], env=ENVIRONMENT, capture_output=True, check=False
        )
        assert done.returncode in statuses, done.stderr.decode()[-2000:]
        return done.stdout

    def load(self, *arguments):
        return json.loads(self.run("import", "--json", *arguments, statuses=(0, SOME_REJECTED)))

    def export(self, output_format, *arguments):
        return self.run("export", "--format", output_format, *arguments)

    def serve(self, *arguments, **variables):
        return running("serve", "--data", self.folder, *arguments, **variables)


@pytest.fixture(scope="session")
def data():
    """The folder of real records."""
    return Path(os.environ["ISNAD_TEST_DATA"]).resolve()


@pytest.fixture
def catalogue(tmp_path):
    return Catalogue(tmp_path / "data")


@pytest.fixture(scope="session")
def aco(data, tmp_path_factory):
    """The finished records of Arabic Collections Online. Copy the folder before changing it."""
    loaded = Catalogue(tmp_path_factory.mktemp("aco") / "data")
    loaded.load(*sorted((data / "marc21-bib").glob("aco-*.mrc.gz")))
    return loaded


@pytest.fixture(scope="session")
def demo():
    with running("demo") as server:
        yield server


@pytest.fixture(scope="session")
def validate(data):
    """Checks XML against a schema, given by its path among the standards' schemas."""

    def check(xml, schema):
        settings = {**ENVIRONMENT, "XML_CATALOG_FILES": str(data / "schemas/catalog.xml")}
        command = ["xmllint", "--nonet", "--noout", "--schema", data / "schemas" / schema, "-"]
        done = subprocess.run(command, input=xml, env=settings, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()[-2000:]

    return check
