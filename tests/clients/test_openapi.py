"""Schemathesis against the server's own description. ISNAD_EXAMPLES says how many requests it makes of each route."""

import os
import subprocess
import sys
from pathlib import Path

from conftest import TOKEN, running

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_no_request_makes_the_server_fail_or_leave_its_description(tmp_path):
    with running("demo", ISNAD_WRITE_TOKEN=TOKEN) as server:
        # Made-up ids alone would only ever be answered with 404.
        ids = [hit["id"] for hit in server.api("find", q="ibn", limit=30)["hits"]]
        places = ["id", "body.id", "body.from", "body.into", "body.ids[*]"]
        bindings = "".join(f"'{place}' = {{ dictionary = 'ids', probability = 0.7 }}\n" for place in places)
        settings = f"[dictionaries.ids]\nvalues = {ids}\n[parameters]\n{bindings}"
        (tmp_path / "schemathesis.toml").write_text(settings)
        command = [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/api/v1/openapi.json"),
            *("--url", server.url, "--header", f"Authorization: Bearer {TOKEN}", "--checks", CHECKS),
            *("--max-examples", os.environ.get("ISNAD_EXAMPLES", "10"), "--seed", os.environ.get("ISNAD_SEED", "1")),
            *("--phases", os.environ.get("ISNAD_PHASES", "fuzzing"), "--suppress-health-check", "all"),
            *("--request-timeout", "120", "--no-shrink", "--no-color"),
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    print(done.stdout, done.stderr)
    assert done.returncode == 0
