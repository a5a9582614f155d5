#!/usr/bin/env python3
"""Fit the weights of indexes/name-clues.tsv to names with known answers.

    tools/fit_clues.py target/release/isnad SETS

SETS is a folder of TASK.entities.csv and TASK.queries.tsv (`query`, `expected_id`; empty where there is no match).
The binary, built with the present table, gives each candidate's clues. A logistic regression over the candidates and
"none of these" is fitted on every other query and rewrites the table; the rest are only reported on. Needs numpy.
"""

from __future__ import annotations

import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TABLE = Path(__file__).resolve().parent.parent / "indexes/name-clues.tsv"
CANDIDATES = 15
PULL = 4.0  # towards the assumed weights
SAFE = 0.85

Floats = NDArray[np.float64]


def examples(binary: str, sets: Path, weights: dict[str, float]) -> Iterator[tuple[Floats, int]]:
    """For each query, the amount of each clue in each candidate, and the right row. Row 0 is "none of these"."""
    for entities in sorted(sets.glob("*.entities.csv")):
        with entities.with_name(entities.name.replace("entities.csv", "queries.tsv")).open(encoding="utf-8") as file:
            queries = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        del queries[len(queries) // 2 * 2 :]  # so that the two halves alternate alike in every task
        names = "name\n" + "".join('"{}"\n'.format(query["query"].replace('"', '""')) for query in queries)
        with tempfile.TemporaryDirectory() as data:
            subprocess.run([binary, "import", "--data", data, entities], capture_output=True, check=False)
            command = [binary, "identify", "--data", data, "--json", "--limit", str(CANDIDATES), "--csv", "-"]
            reply = subprocess.run(command, input=names.encode(), stdout=subprocess.PIPE, check=True).stdout
        for query, result in zip(queries, json.loads(reply)["results"], strict=True):
            amounts, right = np.zeros((CANDIDATES + 1, len(weights))), 0
            for row, candidate in enumerate(result["candidates"], 1):
                clues = candidate["evidence"][0].get("clues", {})
                amounts[row] = [clues.get(clue, 0) / weight for clue, weight in weights.items()]
                right = row if candidate["key"] == query["expected_id"] else right
            yield amounts, right


def shares(amounts: Floats, weights: Floats) -> Floats:
    present = np.asarray(amounts.any(axis=2))
    present[:, 0] = True
    odds: Floats = np.exp(np.clip(amounts @ weights, -60, 60)) * present
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def fit(amounts: Floats, right: NDArray[np.int64], assumed: Floats) -> Floats:
    """Newton's method, halving a step until it helps."""
    queries = np.arange(len(right))

    def loss(weights: Floats) -> float:
        misfit = -np.log(shares(amounts, weights)[queries, right]).sum()
        return float(misfit + PULL / 2 * ((weights - assumed) ** 2).sum())

    weights, flat = assumed, amounts.reshape(-1, len(assumed))
    for _ in range(15):
        share = shares(amounts, weights)
        mean = np.einsum("qc,qcw->qw", share, amounts)
        slope = (mean - amounts[queries, right]).sum(axis=0) + PULL * (weights - assumed)
        curve = (flat * share.reshape(-1, 1)).T @ flat - mean.T @ mean + PULL * np.eye(len(assumed))
        step = np.linalg.solve(curve, slope)
        weights = next((w for w in (weights - step / 2**n for n in range(10)) if loss(w) <= loss(weights)), weights)
    return weights


def report(half: str, share: Floats, right: NDArray[np.int64]) -> None:
    score, is_right = share[:, 1:].max(axis=1), share[:, 1:].argmax(axis=1) + 1 == right
    for low, high in ((0, 0.2), (0.2, 0.5), (0.5, SAFE), (SAFE, 0.95), (0.95, 1)):
        band = (score > low) & (score <= high)
        print(f"{half}: score {low}-{high}: {band.sum()} queries, {100 * is_right[band].mean():.1f}% right")


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    lines = [line.split("\t") for line in TABLE.read_text(encoding="utf-8").splitlines()]
    rows = [line for line in lines if not line[0].startswith("#")][1:]
    found = list(examples(sys.argv[1], Path(sys.argv[2]), {row[0]: float(row[1]) for row in rows}))
    amounts, right = np.array([amounts for amounts, _ in found]), np.array([right for _, right in found])
    weights = fit(amounts[::2], right[::2], np.array([float(row[2]) for row in rows]))
    report("fitted", shares(amounts[::2], weights), right[::2])
    report("held out", shares(amounts[1::2], weights), right[1::2])
    for row, weight in zip(rows, weights, strict=True):
        # A weight of nothing would hide its clue from the next fit.
        row[1] = f"{round(weight, 2) or 0.01:.2f}"
    TABLE.write_text("".join("\t".join(line) + "\n" for line in lines), encoding="utf-8")


if __name__ == "__main__":
    main()
