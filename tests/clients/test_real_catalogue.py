"""The whole of the real data, through the binary."""

import subprocess

from conftest import BINARY, ENVIRONMENT

RECORD_FOLDERS = ["marc21-authority", "unimarc", "mods", "mads", "dc", "eac-cpf", "ead", "rico", "skos"]
FACETS = ["creator", "subject", "place", "genre", "language", "publisher", "century", "library", "online", "type"]


def test_the_finished_records_all_load_and_loading_them_again_changes_nothing(aco, data):
    report = aco.load(*sorted((data / "marc21-bib").glob("aco-*.mrc.gz")))
    assert (report["read"], report["unchanged"], report["rejected"]) == (11861, 11861, 0)


def test_each_facet_count_is_the_total_when_its_value_is_selected(aco):
    with aco.serve() as server:
        for query in ["", "تاريخ", "diwan", "ibn khaldun"]:
            facets = server.api("find", q=query, scope="records", facet=FACETS, limit=0)["facets"]
            assert facets["creator"]
            for name, values in facets.items():
                for value in values:
                    selected = server.api("find", q=query, scope="records", filter=f"{name}:{value['value']}", limit=0)
                    assert selected["total"] == value["count"], (query, name, value)


def test_every_other_format_loads_into_one_catalogue_that_verifies(catalogue, data):
    rejected = set()
    for folder in RECORD_FOLDERS:
        # The largest sets only repeat what the others have, and the formats' own tests count them.
        files = [file for file in sorted((data / folder).iterdir()) if file.stat().st_size < 500_000]
        command = [BINARY, "import", "--data", catalogue.folder, "--source", folder, *files]
        done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 3), done.stderr[-2000:]
        lines = [line for line in done.stderr.splitlines() if line.startswith("rejected:")]
        rejected |= {file.name for file in files if any(file.name in line for line in lines)}
    assert rejected == {"koha-sample.xml.gz", "matterhorn-1.1.ttl"}
    catalogue.run("verify")
