"""Runs the same catalogue and queries through Isnad and its peers, one system at a time, on loopback."""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

import systems
from generate import generate
from measure import HERE, Figures, megabytes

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
    parser.add_argument("--seconds", type=int, default=15, help="of warming up, and again of measuring find")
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
    for name, size in sizes.items():
        # A peer that loads fewer records is compared with Isnad at that size.
        for system in dict.fromkeys(["isnad", name] if "isnad" in wanted else [name]):
            if (system, size) not in runs:
                print(f"{system}, {size} records", file=sys.stderr)
                runs[system, size] = SYSTEMS[system](systems.Trial(generate(data, work, size), chosen.seconds, binary))

    report: Figures = {"records": chosen.records, "marc_mb": megabytes(generate(data, work, chosen.records).marc)}
    for job, peer in RATIOS if "isnad" in wanted else ():
        if peer in sizes:
            # Import is the exception: Isnad's rate at the full size, which is the lower one.
            ours = runs["isnad", chosen.records if job == "import" else sizes[peer]]
            theirs = runs[peer, sizes[peer]]
            report[f"{job}_vs_{peer}"] = round(ours[job]["per_second"] / theirs[job]["per_second"], 2)
            if job == "find":
                report[f"totals_vs_{peer}"] = agreement(ours["totals"], theirs["totals"])
    for (system, size), figures in runs.items():
        figures.pop("totals", None)
        report[system if size == sizes[system] else f"{system}_at_{size}"] = {"records": size, **figures}
    print(json.dumps(report) if chosen.json else "\n".join(f"{name}: {value}" for name, value in report.items()))


if __name__ == "__main__":
    main()
