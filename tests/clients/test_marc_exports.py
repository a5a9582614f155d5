"""MARC exports as pymarc, yaz-marcdump and the MARCXML schema see them."""

import io
import json
import subprocess
import unicodedata

import pymarc
import pytest

SCHEMA = "loc/MARC21slim.xsd"
SAMPLE = "marc21-bib/aco-nyu-sample.mrc"


def records(binary):
    found = list(pymarc.MARCReader(binary, utf8_handling="strict"))
    assert found and None not in found
    return found


def contents(found):
    """The fields of each record, in an order that does not depend on the export's."""
    return sorted(json.dumps(record.as_dict()["fields"], ensure_ascii=False) for record in found)


def read_by_yaz(binary, tmp_path):
    path = tmp_path / "export.mrc"
    path.write_bytes(binary)
    done = subprocess.run(["yaz-marcdump", "-o", "marcxml", path], capture_output=True, check=True)
    # YAZ reports what it had to mend as comments.
    assert b"<!--" not in done.stdout and not done.stderr
    return pymarc.parse_xml_to_array(io.BytesIO(done.stdout))


@pytest.mark.parametrize("file", [SAMPLE, "marc21-authority/lc-100.mrc"])
def test_a_marc_record_comes_back_with_every_field(catalogue, data, validate, file):
    catalogue.load(data / file)
    expected = contents(records((data / file).read_bytes()))
    xml = catalogue.export("marcxml")
    validate(xml, SCHEMA)
    assert contents(pymarc.parse_xml_to_array(io.BytesIO(xml))) == expected
    assert contents(records(catalogue.export("marc"))) == expected
    assert contents(pymarc.JSONReader(catalogue.export("marc-json").decode())) == expected


def test_marc8_goes_out_as_the_unicode_that_yaz_makes_of_it(catalogue, data):
    file = data / "marc21-bib/derived-aco-nyu-sample.marc8.mrc"
    catalogue.load(file)
    command = ["yaz-marcdump", "-f", "marc8", "-t", "utf8", "-l", "9=97", "-o", "marc", file]
    converted = subprocess.run(command, capture_output=True, check=True).stdout
    ours, theirs = (
        [unicodedata.normalize("NFC", text) for text in contents(records(binary))]
        for binary in (catalogue.export("marc"), converted)
    )
    assert ours == theirs


@pytest.mark.parametrize(
    "file",
    [
        "marc21-authority/field-examples.tar.gz",
        "marc21-bib/csic-manuscripts-oai.xml.gz",
        "unimarc/koha-bib.mrc",
        "unimarc/bnf-authority-works-expressions.xml.gz",
        "mods/qdl-oai-listrecords.xml",
        "mads/perseus-arabic-one.xml",
        "dc/hal-oai-dc-1.xml",
        "eac-cpf/anf-2010.tar.gz",
        "ead/anf-ead2002-one.xml",
        "skos/anf-documentary-form-types.rdf",
    ],
)
def test_any_format_becomes_marc_that_others_read(catalogue, data, validate, tmp_path, file):
    catalogue.load(data / file)
    count = len(catalogue.export("jsonl").splitlines())
    xml = catalogue.export("marcxml")
    validate(xml, SCHEMA)
    binary = catalogue.export("marc")
    assert len(records(binary)) == len(read_by_yaz(binary, tmp_path)) == count
    for record in pymarc.parse_xml_to_array(io.BytesIO(xml)):
        headings = [field for field in record.fields if field.tag[0] == "1"]
        assert record["001"].data
        assert headings if record.leader[6] == "z" else record["245"]["a"]


def test_exported_headings_point_at_exported_authorities(catalogue, data, validate, tmp_path):
    catalogue.load(data / SAMPLE)
    options = ["--provisional", "--link-uris", "--base-url", "https://catalogue.example"]
    validate(catalogue.export("marcxml", *options), SCHEMA)
    exported = read_by_yaz(catalogue.export("marc", *options), tmp_path)
    authorities = {field["a"]: record for record in exported for field in record.get_fields("024")}
    authors = [field for record in exported if record.leader[6] != "z" for field in record.get_fields("100")]
    assert len(authors) > 80
    in_arabic_too = 0
    for author in authors:
        authority = authorities[author.get_subfields("0")[-1]]
        assert len(authority["008"].data) == 40 and authority["100"]["a"]
        in_arabic_too += any("ء" <= letter <= "ي" for field in authority.get_fields("400") for letter in field["a"])
    assert in_arabic_too > len(authors) * 0.9


def test_the_public_gets_the_record_without_its_private_notes(catalogue, data):
    file = data / "marc21-authority/lc-100.mrc"
    catalogue.load(file)
    expected = records(file.read_bytes())
    assert any(record.get_fields("667") for record in expected)
    for record in expected:
        record.remove_fields("667", "371")
    assert contents(records(catalogue.export("marc", "--public"))) == contents(expected)
