"""Linked data as rdflib reads it, and SPARQL answers against rdflib's own over the dump."""

import io
from collections import Counter

import pytest
import rdflib
from rdflib import BNode, Graph, Literal, URIRef
from rdflib.compare import isomorphic
from rdflib.query import Result
from SPARQLWrapper import GET, JSON, POST, POSTDIRECTLY, TURTLE, URLENCODED, XML, SPARQLWrapper

rdflib.NORMALIZE_LITERALS = False

VOID = rdflib.Namespace("http://rdfs.org/ns/void#")
PREFIXES = """
PREFIX dcterms: <http://purl.org/dc/terms/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX relators: <http://id.loc.gov/vocabulary/relators/>
PREFIX rico: <https://www.ica.org/standards/RiC/ontology#>
PREFIX schema: <http://schema.org/>
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
"""
TABLES = {
    "everything": "SELECT * { ?s ?p ?o }",
    "by name": 'SELECT ?p ?o { ?who skos:altLabel "نجيب محفوظ، 1911-2006"@ar ; ?p ?o }',
    "join": """SELECT ?title { ?book ?role ?who ; dcterms:title ?title . ?who schema:name "حسين، طه، 1889-1973"@ar }""",
    "optional": "SELECT ?who ?died { ?who a schema:Person OPTIONAL { ?who schema:deathDate ?died } }",
    "classes": "SELECT ?class (COUNT(DISTINCT ?s) AS ?n) { ?s a ?class } GROUP BY ?class HAVING (COUNT(*) > 1)",
    "path up": "SELECT ?narrow ?wide { ?narrow skos:broader+ ?wide }",
    "path down": """SELECT DISTINCT ?book { ?top skos:prefLabel "Arabic literature" .
        ?book dcterms:subject/skos:broader* ?top }""",
    "regex": 'SELECT ?s ?name { ?s schema:name ?name FILTER(REGEX(?name, "^(ibn|ابن) ", "i")) }',
    "not exists": "SELECT ?who { ?who a rico:Person FILTER NOT EXISTS { ?book dcterms:creator ?who } }",
    "minus": "SELECT ?term { ?term a skos:Concept MINUS { ?term skos:broader ?wider } }",
    "union": "SELECT ?s ?date { { ?s rico:birthDate ?date } UNION { ?s dcterms:issued ?date } }",
    "subquery": """SELECT ?name ?n { ?who rico:name ?name
        { SELECT ?who (COUNT(?book) AS ?n) { ?book dcterms:creator ?who } GROUP BY ?who } FILTER(?n >= 3) }""",
    "values": """SELECT ?s ?short { VALUES ?class { rico:RecordSet rico:Record schema:Place }
        ?s a ?class ; rdfs:label ?label BIND(CONCAT(UCASE(REPLACE(STR(?label), " .*", "")), "/", LANG(?label)) AS ?short) }""",
    "language": "SELECT ?book { ?book dcterms:language <http://id.loc.gov/vocabulary/iso639-2/eng> }",
    "ordered": "SELECT DISTINCT ?t { [] dcterms:title ?t } ORDER BY DESC(STRLEN(?t)) STR(?t) LIMIT 15 OFFSET 5",
}


@pytest.fixture(scope="module")
def dump(demo):
    return Graph().parse(data=demo.get("/dumps/all.nt"), format="nt")


def client(server, query, returned, method=GET, body=URLENCODED):
    wrapper = SPARQLWrapper(f"{server.url}/sparql", returnFormat=returned)
    wrapper.setMethod(method)
    wrapper.setRequestMethod(body)
    wrapper.setQuery(PREFIXES + query)
    return wrapper


def rows(result):
    return [frozenset((name, term.n3()) for name, term in row.asdict().items()) for row in result]


@pytest.mark.parametrize("name", TABLES)
def test_tables_equal_those_of_rdflib(demo, dump, name):
    expected = rows(dump.query(PREFIXES + TABLES[name]))
    assert expected
    for returned, method, body in [(JSON, GET, URLENCODED), (XML, POST, URLENCODED), (JSON, POST, POSTDIRECTLY)]:
        reply = client(demo, TABLES[name], returned, method, body).query().response.read()
        found = rows(Result.parse(io.BytesIO(reply), format=returned))
        assert found == expected if name == "ordered" else Counter(found) == Counter(expected)


@pytest.mark.parametrize("name", ["Cairo (Egypt)", "Atlantis"])
def test_ask_equals_rdflib(demo, dump, name):
    query = f'ASK {{ ?place a schema:Place ; schema:name "{name}" }}'
    answer = client(demo, query, JSON).queryAndConvert()["boolean"]
    assert answer == dump.query(PREFIXES + query).askAnswer == (name != "Atlantis")


def test_graphs_equal_those_of_rdflib(demo, dump):
    query = "CONSTRUCT { ?who schema:knowsAbout ?topic } { ?book dcterms:creator ?who ; dcterms:subject ?topic }"
    expected = dump.query(PREFIXES + query).graph
    assert len(expected) > 10
    assert isomorphic(client(demo, query, XML).queryAndConvert(), expected)
    assert isomorphic(Graph().parse(data=client(demo, query, TURTLE).queryAndConvert(), format="turtle"), expected)


@pytest.mark.parametrize("syntax", ["turtle", "nt", "xml", "json-ld"])
def test_a_uri_gives_what_the_dump_says_of_it(demo, dump, syntax):
    uri = dump.value(predicate=rdflib.RDFS.label, object=Literal("محفوظ، نجيب، 1911-2006", lang="ar"))
    expected = {triple for triple in dump if URIRef(triple[0].split("#")[0]) == uri}
    assert len(expected) > 10
    assert set(Graph().parse(uri, format=syntax)) == expected


def test_every_dump_that_is_listed_is_the_same_graph(demo, dump):
    description = Graph().parse(f"{demo.url}/.well-known/void")
    whole = description.value(predicate=VOID.sparqlEndpoint, object=URIRef(f"{demo.url}/sparql"))
    addresses = [address for address in description.objects(whole, VOID.dataDump) if not address.endswith(".rj")]
    assert len(addresses) == 4
    for address in addresses:
        assert set(Graph().parse(address)) == set(dump), address
    assert not any(isinstance(term, BNode) for triple in dump for term in triple)
