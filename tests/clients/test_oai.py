"""OAI-PMH with Sickle and Catmandu, and against the standards' schemas."""

import json
import shutil
import subprocess
import time

import pytest
from conftest import ENVIRONMENT, Catalogue
from lxml import etree
from sickle import Sickle

DIRECT = {name: value for name, value in ENVIRONMENT.items() if not name.lower().endswith("_proxy")}
LOOPBACK = {"proxies": {"no_proxy": "127.0.0.1"}, "timeout": 120}


def with_sickle(url, **selection):
    """Each identifier, and whether it is deleted."""
    records = Sickle(url, **LOOPBACK).ListRecords(metadataPrefix="marc21", **selection)
    return [(record.header.identifier, record.deleted) for record in records]


def with_catmandu(url, **selection):
    command = ["catmandu", "convert", "OAI", "--url", url, "--metadataPrefix", "oai_dc"]
    command += [part for name, value in selection.items() for part in (f"--{name}", value)]
    done = subprocess.run([*command, "to", "JSON"], env=DIRECT, capture_output=True, check=True)
    return [(record["_id"], record["_status"] == "deleted") for record in json.loads(done.stdout)]


def test_two_harvesters_fetch_everything_and_then_only_what_changed(aco, catalogue, tmp_path):
    shutil.copytree(aco.folder, catalogue.folder)
    entities = [json.loads(line) for line in catalogue.export("jsonl").splitlines()]
    identifiers = [f"oai:isnad.localhost:{entity['id']}" for entity in entities]
    assert len(identifiers) > 11_800
    with catalogue.serve() as server:
        url = f"{server.url}/oai"
        for harvest in (with_sickle, with_catmandu):
            assert harvest(url) == [(identifier, False) for identifier in identifiers]
        since = etree.fromstring(server.get("/oai", verb="Identify")).findtext("{*}responseDate")

        changed, deleted = entities[0], entities[-1]
        changed["names"][0]["text"] = "عنوان جديد"
        (tmp_path / "changes.jsonl").write_text(f"{json.dumps(changed)}\n{json.dumps({**deleted, 'deleted': True})}\n")
        report = catalogue.load(tmp_path / "changes.jsonl")
        assert (report["updated"], report["deleted"]) == (1, 1)
        for harvest in (with_sickle, with_catmandu):
            assert harvest(url, **{"from": since}) == [(identifiers[0], False), (identifiers[-1], True)]


def test_one_isnad_harvests_another_in_every_format_that_it_reads(data, catalogue, tmp_path, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "NO_PROXY", "127.0.0.1")
    for file in [
        "marc21-bib/derived-aco-nyu-sample.marc8.mrc",
        "marc21-authority/folio-mixed.mrc",
        "marc21-authority/lc-100.mrc",
        "unimarc/koha-bib.mrc",
        "mods/qdl-oai-listrecords.xml",
        "mads/perseus-arabic-one.xml",
        "dc/hal-oai-dc-1.xml",
        "eac-cpf/anf-2010-one.xml",
        "ead/ead3-one.xml",
        "skos/anf-documentary-form-types.rdf",
    ]:
        catalogue.load("--source", file.split("/")[1], data / file)
    copy = Catalogue(tmp_path / "copy")
    with catalogue.serve() as origin:
        copy.run("harvest", f"{origin.url}/oai")
        expected = origin.get("/api/v1/export", format="jsonl").splitlines()
    with copy.serve() as server:
        assert server.get("/api/v1/export", format="jsonl").splitlines() == expected
    assert len(expected) > 900
    assert copy.export("marcxml", "--public") == catalogue.export("marcxml", "--public")


@pytest.fixture
def check(demo, data, validate, tmp_path):
    """Asks the demo, and validates the reply with its payload, which OAI-PMH's schema checks strictly."""
    (tmp_path / "isnad.xsd").write_bytes(demo.get("/oai/isnad.xsd"))

    def ask(payload="oai/oai-identifier.xsd", **arguments):
        files = [data / "schemas/oai/OAI-PMH.xsd", (tmp_path if payload == "isnad.xsd" else data / "schemas") / payload]
        namespaces = [etree.parse(file).getroot().get("targetNamespace") for file in files]
        imports = [f'<import namespace="{n}" schemaLocation="{f}"/>' for n, f in zip(namespaces, files, strict=True)]
        (tmp_path / "all.xsd").write_text(
            f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{"".join(imports)}</schema>'
        )
        reply = demo.get("/oai", **arguments)
        validate(reply, tmp_path / "all.xsd")
        return etree.fromstring(reply)

    return ask


@pytest.mark.parametrize(
    ("prefix", "schema"),
    [
        ("oai_dc", "oai/oai_dc.xsd"),
        ("marc21", "loc/MARC21slim.xsd"),
        ("mods", "loc/mods-3-8.xsd"),
        ("mads", "loc/mads-2-1.libxml2.xsd"),
        ("eac-cpf", "eac-cpf/cpf-2010.xsd"),
        ("isnad", "isnad.xsd"),
    ],
)
def test_records_are_valid(check, prefix, schema):
    page = check(schema, verb="ListRecords", metadataPrefix=prefix)
    record = check(
        schema, verb="GetRecord", metadataPrefix=prefix, identifier=page.findtext(".//{*}header/{*}identifier")
    )
    offered = check(verb="ListMetadataFormats").iterfind(".//{*}metadataFormat")
    namespaces = {it.findtext("{*}metadataPrefix"): it.findtext("{*}metadataNamespace") for it in offered}
    assert etree.QName(record.find(".//{*}metadata/*")).namespace == namespaces[prefix]


def test_other_replies_and_errors_are_valid(check):
    assert check(verb="Identify").findtext(".//{*}deletedRecord") == "persistent"
    assert check(verb="ListSets").findtext(".//{*}setSpec") == "records"
    today = time.strftime("%Y-%m-%d", time.gmtime())
    assert check(verb="ListIdentifiers", metadataPrefix="mads", until=today).find(".//{*}header") is not None
    for arguments in [
        {"verb": "<"},
        {"verb": "Identify", "a b": ""},
        {"verb": "ListRecords", "metadataPrefix": "a b"},
        {"verb": "ListRecords", "metadataPrefix": "junk", "from": "junk"},
        {"verb": "ListRecords", "metadataPrefix": "mods", "set": "a::b"},
        {"verb": "ListRecords", "resumptionToken": '"\x01&'},
        {"verb": "GetRecord", "metadataPrefix": "mods", "identifier": 'invalid"id'},
        {"verb": "GetRecord", "metadataPrefix": "mods", "identifier": "oai:a.b:c"},
    ]:
        check(**arguments)
