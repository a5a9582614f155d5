"""Every reply of the reconciliation service, reached through its manifest, against the specification's schemas."""

import json
import urllib.parse

import pytest
from conftest import HTTP
from jsonschema import Draft7Validator
from referencing import Registry
from referencing.jsonschema import DRAFT7


@pytest.fixture(scope="module")
def fetch(data):
    """Gets or posts, and checks the reply against the schema of that name."""
    folder = data / "schemas/reconciliation-0.2"
    schemas = {path.stem: json.loads(path.read_text()) for path in folder.glob("*.json") if path.stem != "openapi"}
    registry = Registry().with_resources((each["$id"], DRAFT7.create_resource(each)) for each in schemas.values())

    def checked(schema, url, **form):
        body = urllib.parse.urlencode({name: json.dumps(value) for name, value in form.items()}).encode()
        with HTTP.open(url, body or None, timeout=120) as reply:
            document = json.load(reply)
        Draft7Validator(schemas[schema], registry=registry).validate(document)
        return document

    return checked


@pytest.fixture(scope="module")
def manifest(demo, fetch):
    return fetch("manifest", f"{demo.url}/reconcile")


def address(service, **parameters):
    return f"{service['service_url']}{service['service_path']}?{urllib.parse.urlencode(parameters)}"


def test_a_column_is_reconciled_previewed_and_extended(demo, fetch, manifest):
    queries = {
        "q0": {"query": "نجيب محفوظ", "type": "person", "limit": 3},
        "q1": {"query": "Ibn Rushd", "properties": [{"pid": "death_date", "v": "1198"}]},
        "q2": {"query": "Winston Churchill"},
    }
    results = fetch("reconciliation-result-batch", f"{demo.url}/reconcile", queries=queries)
    mahfouz, averroes = (results[key]["result"][0] for key in ["q0", "q1"])
    assert (mahfouz["name"], mahfouz["match"]) == ("Maḥfūẓ, Najīb, 1911-2006", True)
    assert averroes["name"].endswith("1126-1198")
    assert not any(candidate["match"] for candidate in results["q2"]["result"])

    with HTTP.open(manifest["preview"]["url"].replace("{{id}}", mahfouz["id"])) as preview:
        assert "محفوظ، نجيب" in preview.read().decode()

    ids = [hit["id"] for hit in demo.api("find", q="Cairo", limit=20)["hits"]] + [mahfouz["id"]]
    for offered in manifest["defaultTypes"]:
        proposal = address(manifest["extend"]["propose_properties"], type=offered["id"])
        properties = [{"id": each["id"]} for each in fetch("data-extension-property-proposal", proposal)["properties"]]
        table = fetch("data-extension-response", f"{demo.url}/reconcile", extend={"ids": ids, "properties": properties})
        assert [column["id"] for column in table["meta"]] == [each["id"] for each in properties]
        assert table["rows"][mahfouz["id"]]["label_arabic"] == [{"str": "محفوظ، نجيب، 1911-2006"}]


@pytest.mark.parametrize(
    ("service", "schema", "prefix", "name"),
    [
        ("entity", "suggest-entities-response", "طه حس", "Ḥusayn, Ṭāhā, 1889-1973"),
        ("type", "suggest-types-response", "pers", "Person"),
        ("property", "suggest-properties-response", "via", "VIAF"),
    ],
)
def test_suggestions(fetch, manifest, service, schema, prefix, name):
    assert fetch(schema, address(manifest["suggest"][service], prefix=prefix))["result"][0]["name"] == name
