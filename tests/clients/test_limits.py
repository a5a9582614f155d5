"""Each stated limit, tried at and beyond its edge on a server whose memory and processor time are capped."""

import http.client
import json
import os
import re
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlencode, urlsplit

import pytest
from conftest import TOKEN, eventually, running

MIB = 1 << 20
MOST_RESIDENT = 400 * MIB


@pytest.fixture(scope="module")
def server():
    with running(
        "demo", "--max-import", "2", "--search-time", "60000", "--sparql-time", "2000", ISNAD_WRITE_TOKEN=TOKEN
    ) as server:
        # The allocator reserves far more than it touches, so the peak in use is checked as well.
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (2048 * MIB, 2048 * MIB))
        resource.prlimit(server.process.pid, resource.RLIMIT_CPU, (120, 120))
        yield server
        with open(f"/proc/{server.process.pid}/status") as status:
            assert int(re.search(r"VmHWM:\s*(\d+)", status.read())[1]) * 1024 < MOST_RESIDENT
        assert server.api("find", q="ibn")["total"] > 0


def ask(server, path, body=None, headers=None):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=120)
    connection.request("GET" if body is None else "POST", path, body, headers or {})
    with connection.getresponse() as reply:
        reply.read()
        connection.close()
        assert reply.status != 503 or reply.getheader("Retry-After")
        return reply.status


def find(**parameters):
    return [f"/api/v1/find?{urlencode(parameters, doseq=True)}"]


def batch(names, padding=0):
    return ["/api/v1/identify", json.dumps({"queries": [{"name": "Ibn Sina"}] * names}).ljust(padding)]


def upload(size):
    return ["/api/v1/import", "title\nA book".ljust(size), {"Authorization": f"Bearer {TOKEN}"}]


def form(path, **parameters):
    return [path, urlencode(parameters), {"Content-Type": "application/x-www-form-urlencoded"}]


def reconciliation(names):
    return form("/reconcile", queries=json.dumps({f"q{n}": {"query": "Jahiz"} for n in range(names)}))


def sparql(query):
    return form("/sparql", query=query)


LIMITS = {
    "URL": (lambda n: ["/api/v1/find?x=".ljust(n, "x")], 32 * 1024, 414),
    "headers": (lambda n: [*find(), None, {f"x-{i}": "" for i in range(n - 2)}], 100, 431),
    "parameters": (lambda n: find(x=["1"] * n), 1000, 400),
    "body": (lambda n: batch(1, n), MIB, 413),
    "import": (upload, 2 * MIB, 413),
    "characters": (lambda n: find(q="ب" * n), 1000, 400),
    "words": (lambda n: find(q=" ".join(f"kitab{chr(97 + i % 26)}{chr(97 + i // 26)}" for i in range(n))), 64, 400),
    "filters": (lambda n: find(filter=[f"source:s{i}" for i in range(n)]), 100, 400),
    "page": (lambda n: find(limit=n), 100, 400),
    "offset": (lambda n: find(offset=n), 100_000, 400),
    "batch": (batch, 100, 400),
    "reconciliation": (reconciliation, 100, 413),
    "SPARQL": (lambda n: sparql("ASK {}".rjust(n)), 64 * 1024, 400),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_is_where_it_is_said_to_be(server, name):
    request, limit, refusal = LIMITS[name]
    assert [ask(server, *request(size)) for size in (limit, limit + 1)] == [200, refusal]


def test_depth_is_bounded(server):
    context = f"/api/v1/entities/{server.api('find', q='ibn')['hits'][0]['id']}/context"
    assert [ask(server, f"{context}?depth={depth}") for depth in (3, 4)] == [200, 400]
    assert ask(server, *find(q="(" * 490 + "ibn" + ")" * 490)) == 200
    assert ask(server, "/api/v1/identify", '{"queries":' + "[" * 500_000) == 400


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } ORDER BY ?i",
        "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }",
        "ASK " + "{" * 20_000 + "}" * 20_000,
    ],
    ids=["memory", "time", "depth"],
)
def test_endless_sparql_is_refused(server, query):
    assert ask(server, *sparql(query)) == 400


@pytest.mark.parametrize(
    ("query", "diagnostic"),
    [("a" * 4001, 12), (" or ".join(["ibn"] * 65), 38), ("(" * 33 + "ibn" + ")" * 33, 13)],
    ids=["length", "clauses", "depth"],
)
def test_oversized_cql_gets_a_diagnostic(server, query, diagnostic):
    reply = server.get("/sru/records", operation="searchRetrieve", version="1.2", query=query)
    assert f"info:srw/diagnostic/1/{diagnostic}<".encode() in reply


def test_a_search_that_runs_out_of_time_gets_a_503():
    with running("demo", "--search-time", "0") as server:
        assert ask(server, *find(q="ibn")) == 503


def test_unfinished_bodies_cannot_fill_the_memory(server):
    address = urlsplit(server.url)
    request = f"POST /api/v1/identify HTTP/1.1\r\nHost: x\r\nContent-Length: {MIB}\r\n\r\n".encode() + bytes(MIB - 1)
    with ExitStack() as connections:
        for _ in range(500):
            connections.enter_context(socket.create_connection((address.hostname, address.port), 120)).sendall(request)
        assert ask(server, *batch(1)) == 200
    eventually("there is room again", lambda: ask(server, *batch(1, MIB)) == 200)


def test_a_flood_of_costly_work_is_turned_away_and_search_goes_on(server):
    crowd = 24 * len(os.sched_getaffinity(0))
    with ThreadPoolExecutor(crowd) as pool:
        # Each holds its turn until the time limit stops it, however quick the machine is.
        endless = sparql("SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }")
        flood = [pool.submit(ask, server, *endless) for _ in range(crowd)]
        eventually("one is turned away", lambda: any(reply.done() and reply.result() == 503 for reply in flood))
        assert [ask(server, path) for path in [*find(q="ibn"), "/healthz", "/readyz", "/metrics"]] == [200] * 4
    assert {reply.result() for reply in flood} == {400, 503}
