"""SRU with YAZ and Catmandu, and against the standards' schemas."""

import json
import subprocess

import pytest
from conftest import ENVIRONMENT
from lxml import etree

NAME = "ابن خلدون"
DIRECT = {name: value for name, value in ENVIRONMENT.items() if not name.lower().endswith("_proxy")}
MARC = "{http://www.loc.gov/MARC21/slim}"


def converse(program, *lines):
    done = subprocess.run(
        [program],
        input="\n".join([*lines, "quit\n"]),
        env=DIRECT,
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    return done.stdout


def total(server, scope):
    found = server.api("find", q=NAME, scope=scope)["total"]
    assert found > 0
    return found


@pytest.mark.parametrize("database", ["records", "authorities"])
@pytest.mark.parametrize("setting", ["", "sru get 1.1", "sru post 1.2", "sru soap 1.2", "sru get 2.0", "sru post 2.0"])
def test_yaz_client_searches_fetches_and_scans(demo, database, setting):
    session = [setting, f"open {demo.url}/sru/{database}"]
    found = converse("yaz-client", *session, f'find "{NAME}"', "show 1")
    assert f"Number of hits: {total(demo, database)}\n" in found
    assert '<controlfield tag="001">' in found
    scanned = converse("yaz-client", *session, f'scan "{NAME}"')
    assert "Received SRW Scan Response" in scanned
    assert scanned.split("Received SRW Scan Response")[1].strip().startswith(NAME)


@pytest.mark.parametrize("database", ["records", "authorities"])
@pytest.mark.parametrize("query", [f'"{NAME}"', f'cql:"{NAME}"'])
def test_zoomsh_searches_fetches_and_scans(demo, database, query):
    connect = f"connect {demo.url}/sru/{database}"
    found = converse("zoomsh", connect, f"search {query}", "show 0 1")
    assert f": {total(demo, database)} hits" in found
    assert '<controlfield tag="001">' in found
    assert NAME in converse("zoomsh", connect, f"scan {query}").splitlines()[0]


def test_yaz_client_reads_explain_and_diagnostics(demo):
    said = converse("yaz-client", f"open {demo.url}/sru/records", "explain", "find dc.colour=red")
    assert "<database>sru/records</database>" in said
    assert "info:srw/diagnostic/1/16" in said


def test_catmandu_pages_through_real_records(aco):
    with aco.serve() as server:
        expected = server.api("find", q="creator:(طه حسين)", scope="records")["total"]
        command = ["catmandu", "convert", "SRU", "--base", f"{server.url}/sru/records", "--recordSchema", "marcxml"]
        command += ["--parser", "marcxml", "--query", 'dc.creator="Taha Husayn"', "to", "JSON"]
        romanised = server.api("find", q="creator:(Taha Husayn)", scope="records")["total"]
        records = json.loads(subprocess.run(command, env=DIRECT, capture_output=True, check=True).stdout)
        in_arabic = etree.fromstring(server.get("/sru/records", query='dc.creator="طه حسين"'))
    assert len({json.dumps(record) for record in records}) == romanised > 20
    assert int(in_arabic.findtext("{*}numberOfRecords")) == expected > 20


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize("database", ["records", "authorities"])
def test_replies_are_valid(demo, validate, version, database):
    def ask(operation, **parameters):
        reply = demo.get(f"/sru/{database}", version=version, operation=operation, **parameters)
        second = "sru-2.0/scan.libxml2.xsd" if operation == "scan" else "sru-2.0/sruResponse.xsd"
        validate(reply, second if version == "2.0" else "sru-1.x/srw-types.xsd")
        return etree.fromstring(reply)

    validate(etree.tostring(ask("explain").find(".//{*}explain")), "sru-1.x/zeerex-2.0.xsd")
    assert len(ask("scan", scanClause=NAME, responsePosition=3).findall(".//{*}term")) == 20
    for faulty in [ask("scan"), ask("searchRetrieve", query="<"), ask("explain", recordPacking="zip")]:
        assert faulty.find(".//{*}diagnostic") is not None
    packed = ask("searchRetrieve", query=NAME, recordPacking="string").findtext(".//{*}recordData")
    assert etree.fromstring(packed).tag == f"{MARC}record"


@pytest.mark.parametrize(
    ("database", "name", "schema"),
    [
        ("records", "marc21", "loc/MARC21slim.xsd"),
        ("records", "info:srw/schema/1/mods-v3.7", "loc/mods-3-8.xsd"),
        ("records", "oai_dc", "oai/oai_dc.xsd"),
        ("authorities", "info:srw/schema/1/marcxml-v1.1", "loc/MARC21slim.xsd"),
        ("authorities", "mads", "loc/mads-2-1.libxml2.xsd"),
    ],
)
def test_records_are_valid(demo, validate, database, name, schema):
    reply = demo.get(f"/sru/{database}", query="cql.allRecords=1 sortBy dc.title", recordSchema=name)
    records = etree.fromstring(reply).findall(".//{*}recordData/*")
    assert len(records) == 10
    for record in records:
        validate(etree.tostring(record), schema)


def test_dublin_core_has_the_root_that_sru_defines(demo):
    record = etree.fromstring(demo.get("/sru/records", query=NAME, recordSchema="dc")).find(".//{*}recordData/*")
    assert record.tag == "{info:srw/schema/1/dc-schema}dc"
    assert record.findtext("{http://purl.org/dc/elements/1.1/}title")


def test_every_authority_has_a_number_and_a_heading(aco):
    with aco.serve() as server:
        reply = server.get("/sru/authorities", query="isnad.status=provisional", maximumRecords=100)
    records = etree.fromstring(reply).findall(f".//{MARC}record")
    assert len(records) == 100
    for record in records:
        tags = [field.get("tag", "") for field in record]
        assert "001" in tags and any(tag.startswith("1") for tag in tags)
