"""MODS, MADS, Dublin Core, JSON Lines, CSV and originals, as other programs read them."""

import csv
import io
import json

import jsonschema
import openpyxl
import pytest
from conftest import ROOT, Catalogue
from lxml import etree

SOURCES = [
    "marc21-bib/aco-uae-archives.mrc.gz",
    "marc21-authority/lc-100.mrc",
    "unimarc/koha-bib.mrc",
    "mods/qdl-oai-listrecords.xml",
    "mods/perseus-arabic-one.xml",
    "mads/perseus-arabic-one.xml",
    "dc/ucla-oai-dpla.xml",
    "eac-cpf/anf-2010-one.xml",
    "ead/ead3-one.xml",
]


@pytest.fixture(scope="module")
def mixed(data, tmp_path_factory):
    catalogue = Catalogue(tmp_path_factory.mktemp("mixed") / "data")
    assert catalogue.load(*(data / path for path in SOURCES))["rejected"] == 0
    return catalogue


def lines(catalogue, *arguments):
    return [json.loads(line) for line in catalogue.export("jsonl", *arguments).splitlines()]


@pytest.mark.parametrize("schema", ["loc/mods-3-7.xsd", "loc/mods-3-8.xsd"])
def test_mods_is_valid_and_names_its_authorities(mixed, validate, schema):
    mods = mixed.export("mods", "--base-url", "https://example.org")
    validate(mods, schema)
    root = etree.fromstring(mods)
    assert len(root) == len(lines(mixed, "--scope", "records"))
    assert any(name.get("valueURI", "").startswith("https://example.org/id/") for name in root.iter("{*}name"))


def test_mads_is_valid_with_provisional_authorities_too(mixed, validate):
    mads = mixed.export("mads", "--provisional")
    validate(mads, "loc/mads-2-1.libxml2.xsd")
    assert len(etree.fromstring(mads)) > len(etree.fromstring(mixed.export("mads"))) >= 100


def test_dublin_core_is_valid(mixed, validate):
    records = etree.fromstring(mixed.export("dc"))
    assert len(records) > 200
    for record in records[::5]:
        validate(etree.tostring(record), "oai/oai_dc.xsd")


def test_json_lines_fit_their_schema(mixed):
    schema = json.loads((ROOT / "schema/entity.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for line in lines(mixed):
        validator.validate(line)
    assert not validator.is_valid({"type": "wizard"})
    assert not validator.is_valid({"names": [{"text": 1}]})


def test_json_lines_lose_nothing(mixed, catalogue, tmp_path):
    exported = tmp_path / "all.jsonl"
    exported.write_bytes(mixed.export("jsonl"))
    summary = catalogue.load(exported)
    assert (summary["added"], summary["warnings"]) == (len(lines(mixed)), 0)
    assert lines(catalogue) == lines(mixed)


@pytest.mark.parametrize(
    "path",
    [
        "marc21-authority/derived-lc-100.marc8.mrc",
        "marc21-bib/aco-aub-one-record.xml",
        "mods/perseus-arabic-one.xml",
        "mads/perseus-arabic-one.xml",
        "eac-cpf/anf-2010-one.xml",
        "ead/ead3-one.xml",
    ],
)
def test_the_original_comes_back_byte_for_byte(catalogue, data, path):
    catalogue.load(data / path)
    assert catalogue.export("original") == (data / path).read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1256", "iso8859-6"])
def test_a_sheet_is_read_and_given_back_in_its_encoding(catalogue, tmp_path, encoding):
    sheet = tmp_path / "names.csv"
    sheet.write_bytes("الرقم;الاسم\r\n1;نجيب محفوظ\r\n2;طه حسين\r\n".encode(encoding))
    catalogue.load(sheet)
    assert [line["names"][0]["text"] for line in lines(catalogue)] == ["نجيب محفوظ", "طه حسين"]
    assert catalogue.export("original") == sheet.read_bytes()


def test_a_workbook_goes_in_and_safe_csv_comes_out(catalogue, tmp_path):
    workbook = openpyxl.Workbook()
    for row in [["Our books"], [], ["ID", "العنوان", "Year", "ISBN"], [1, "الأيام", 1929, 9780306406157], [2, "@home"]]:
        workbook.active.append(row)
    workbook.create_sheet("Remarks").append(["Checked in May"])
    workbook.save(tmp_path / "books.xlsx")
    summary = catalogue.load(tmp_path / "books.xlsx")
    assert (summary["added"], summary["warnings"]) == (2, 1)
    rows = csv.DictReader(io.StringIO(catalogue.export("csv").decode("utf-8-sig")))
    assert [(row["id"], row["title"], row["dates"], row["identifiers"]) for row in rows] == [
        ("1", "الأيام", "1929", "isbn:9780306406157"),
        ("2", "'@home", "", ""),
    ]
