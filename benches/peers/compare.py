"""Runs the same catalogue and queries through Isnad and its peers, one system at a time, on loopback."""

import argparse
import json
import os
import statistics
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import systems
from generate import generate
from measure import HERE, Figures, megabytes, race

ROOT = HERE.parents[1]
SYSTEMS = {"isnad": systems.isnad, "lucene": systems.lucene, "typesense": systems.typesense, "zebra": systems.zebra}
RATIOS = (
    ("find", "lucene"),
    ("find", "typesense"),
    ("suggest", "lucene"),
    ("identify", "lucene"),
    ("import", "lucene"),
    ("import", "zebra"),
    ("sru", "zebra"),
)


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, required=True, help="bibliographic records; a fifth as many authorities")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--systems", default=",".join(SYSTEMS), help="which to run; none only generates")
    parser.add_argument("--seconds", type=int, default=20, help="of warming up for a job, and again of measuring it")
    parser.add_argument("--zebra-records", type=int, default=20_000, help="the most that Zebra loads")
    parser.add_argument("--typesense-records", type=int, default=1_000_000, help="the most that Typesense loads")
    parser.add_argument("--isnad", type=Path, help="the binary; by default a release build is made")
    parser.add_argument("--work", type=Path, default=ROOT / "target/peers", help="for the catalogue and the indexes")
    return parser.parse_args()


def agreement(ours: list[int], theirs: list[int]) -> Figures:
    """Analysers differ, so totals do. Systems that did very different amounts of work would not be comparable."""
    ratios = [(own + 1) / (other + 1) for own, other in zip(ours, theirs, strict=True)]
    median, overall = statistics.median(ratios), (sum(ours) + 1) / (sum(theirs) + 1)
    return {
        "median": round(median, 2),
        "overall": round(overall, 2),
        "comparable": 0.5 <= min(median, overall) <= max(median, overall) <= 2,
    }


def without_totals(figures: Figures) -> Figures:
    return {name: figure for name, figure in figures.items() if name != "totals"}


def contest(trial: systems.Trial, names: list[str], seconds: int) -> dict[str, Figures]:
    """Loads the catalogue into each system, then has them take turns at each job that the peers among them can do."""
    with ExitStack() as running:
        entrants = {}
        for name in names:
            print(f"{name}: loading {trial.corpus.records} records", file=sys.stderr)
            entrants[name] = running.enter_context(SYSTEMS[name](trial))
        peers = [entrant for name, entrant in entrants.items() if name != "isnad"] or list(entrants.values())
        for job in dict.fromkeys(job for peer in peers for job in peer.jobs):
            able = [entrant for entrant in entrants.values() if job in entrant.jobs]
            raced = race([(entrant.server, entrant.jobs[job]) for entrant in able], seconds)
            for entrant, figures in zip(able, raced, strict=True):
                entrant.figures[job] = figures
        for entrant in entrants.values():
            entrant.figures["serving_private_mb"] = entrant.server.watched.peak_mb
    # A long run shows what it has, in case a later part fails.
    for name, entrant in entrants.items():
        print(f"{name}: {without_totals(entrant.figures)}", file=sys.stderr)
    return {name: entrant.figures for name, entrant in entrants.items()}


def main() -> None:
    chosen = options()
    data = Path(os.environ.get("ISNAD_TEST_DATA", ROOT.parent / "shared/data"))
    work, wanted = chosen.work.resolve(), [name for name in SYSTEMS if name in chosen.systems.split(",")]
    if chosen.isnad is None and wanted:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    binary = (chosen.isnad or ROOT / "target/release/isnad").resolve()
    caps = {"zebra": chosen.zebra_records, "typesense": chosen.typesense_records}
    sizes = {name: min(chosen.records, caps.get(name, chosen.records)) for name in wanted}
    runs: dict[tuple[str, int], Figures] = {}
    for size in dict.fromkeys(sizes.values()):
        # A peer that loads fewer records is compared with Isnad at that size.
        names = [name for name in wanted if name == "isnad" or sizes[name] == size]
        trial = systems.Trial(generate(data, work, size), binary)
        runs |= {(name, size): figures for name, figures in contest(trial, names, chosen.seconds).items()}

    report: Figures = {"records": chosen.records, "marc_mb": megabytes(generate(data, work, chosen.records).marc)}
    for job, peer in RATIOS if "isnad" in wanted else ():
        if peer in sizes:
            # Import is the exception: Isnad's rate at the full size, which is the lower one.
            ours = runs["isnad", chosen.records if job == "import" else sizes[peer]]
            theirs = runs[peer, sizes[peer]]
            report[f"{job}_vs_{peer}"] = round(ours[job]["per_second"] / theirs[job]["per_second"], 2)
            if job in theirs["totals"]:
                report[f"totals_vs_{peer}"] = agreement(ours["totals"][job], theirs["totals"][job])
    for (system, size), figures in runs.items():
        report[system if size == sizes[system] else f"{system}_at_{size}"] = {
            "records": size,
            **without_totals(figures),
        }
    print(json.dumps(report) if chosen.json else "\n".join(f"{name}: {value}" for name, value in report.items()))


if __name__ == "__main__":
    main()
