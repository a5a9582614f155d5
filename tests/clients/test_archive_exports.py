"""RDF exports as rdflib reads them, and EAC-CPF exports as xmllint validates them."""

import json

import pytest
from conftest import ROOT, Catalogue
from lxml import etree
from rdflib import OWL, RDF, SKOS, BNode, Graph, Literal, Namespace, URIRef

RICO = Namespace("https://www.ica.org/standards/RiC/ontology#")
EAC = "{urn:isbn:1-931666-33-4}"
SOURCES = [
    "eac-cpf/anf-2010.tar.gz",
    "eac-cpf/v2-example-extended.xml",
    "eac-cpf/v2-mozart.xml",
    "ead/anf-ead2002-one.xml",
    "ead/ead3-one.xml",
    "marc21-authority/lc-100.mrc",
    "marc21-authority/gnd-oai-listrecords.xml",
    "marc21-bib/aco-uae-archives.mrc.gz",
    "mads/madsrdf-lc-one.rdf",
    "skos/anf-documentary-form-types.rdf",
]


@pytest.fixture(scope="module")
def mixed(data, tmp_path_factory):
    loaded = Catalogue(tmp_path_factory.mktemp("mixed") / "data")
    assert loaded.load(ROOT / "samples/archive.ttl", *(data / source for source in SOURCES))["rejected"] == 0
    return loaded


def graph(catalogue, output_format, syntax="turtle"):
    return Graph().parse(data=catalogue.export(output_format), format=syntax)


@pytest.fixture(scope="module")
def triples(mixed):
    return set(graph(mixed, "ntriples", "nt"))


@pytest.mark.parametrize(("output_format", "syntax"), [("turtle", "turtle"), ("rdfxml", "xml"), ("jsonld", "json-ld")])
def test_each_syntax_is_the_same_graph(mixed, triples, output_format, syntax):
    assert len(triples) > 5000
    assert not any(isinstance(term, BNode) for triple in triples for term in triple)
    assert set(graph(mixed, output_format, syntax)) == triples


def test_rdf_json_is_the_same_graph(mixed, triples):
    def term(value):
        if value["type"] == "uri":
            return URIRef(value["value"])
        return Literal(value["value"], lang=value.get("lang"), datatype=value.get("datatype"))

    assert triples == {
        (URIRef(subject), URIRef(predicate), term(value))
        for subject, properties in json.loads(mixed.export("rdfjson")).items()
        for predicate, values in properties.items()
        for value in values
    }


def test_rico_uses_the_ontologys_terms_as_it_defines_them(mixed, data):
    ontology = Graph().parse(data / "rico/ontology-1.1.rdf")
    exported = graph(mixed, "rico")
    misused = set()
    for _, predicate, value in exported:
        if predicate == RDF.type and value in RICO:
            term, kind = value, OWL.Class
        elif predicate in RICO:
            term, kind = predicate, OWL.DatatypeProperty if isinstance(value, Literal) else OWL.ObjectProperty
        else:
            continue
        if (term, RDF.type, kind) not in ontology:
            misused.add(term)
    assert not misused


def test_ead_and_eac_convert_to_linked_rico(mixed):
    rows = graph(mixed, "rico").query(
        """SELECT ?title WHERE {
             ?part rico:title ?title ; rico:isOrWasIncludedIn/rico:hasCreator ?creator .
             ?creator a rico:CorporateBody ; dcterms:identifier "FRAN_NP_005422" }"""
    )
    assert len(rows) == 3


def test_skos_has_one_preferred_label_a_language_and_keeps_the_hierarchy(catalogue, data):
    source = data / "skos/anf-documentary-form-types.rdf"
    catalogue.load(source)
    theirs, ours = Graph().parse(source), graph(catalogue, "skos")
    original = {concept: ours.value(concept, SKOS.exactMatch) for concept in ours.subjects(RDF.type, SKOS.Concept)}
    assert set(original.values()) == set(theirs.subjects(RDF.type, SKOS.Concept))
    assert {(original[a], original[b]) for a, b in ours[: SKOS.broader :]} == set(theirs[: SKOS.broader :])
    for concept in original:
        languages = [label.language for label in ours.objects(concept, SKOS.prefLabel)]
        assert len(languages) == len(set(languages)) > 0


def test_every_eac_record_is_valid(mixed, triples, validate):
    records = etree.fromstring(mixed.export("eac-cpf", "--provisional")).findall(f"{EAC}eac-cpf")
    classes = {RICO.Person, RICO.Family, RICO.CorporateBody, RICO.Group}
    assert len(records) == sum(predicate == RDF.type and value in classes for _, predicate, value in triples) > 100
    for record in records:
        validate(etree.tostring(record), "eac-cpf/cpf-2010.xsd")


def test_one_eac_record_is_a_valid_document(catalogue, data, validate):
    catalogue.load(data / "marc21-authority/lc-twain.xml")
    validate(catalogue.export("eac-cpf", "Twain"), "eac-cpf/cpf-2010.xsd")


def test_a_finding_aid_comes_back_byte_for_byte_and_loads_again_unchanged(catalogue, data):
    sources = [data / "ead/anf-ead2002-one.xml", data / "rico/anf-1.1-one-agent.rdf", ROOT / "samples/archive.ttl"]
    first, second = catalogue.load(*sources), catalogue.load(*sources)
    assert first["added"] == second["unchanged"] == second["read"] == 21
    assert sources[0].read_bytes() in catalogue.export("original")
