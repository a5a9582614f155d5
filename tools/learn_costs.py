#!/usr/bin/env python3
"""Learn indexes/sound/costs.tsv from names given in both scripts.

    tools/learn_costs.py train.pairs.tsv > indexes/sound/costs.tsv

The input has the columns `arabic`, `latin` and `source`. Words are aligned spelling by spelling, the alignments are counted,
and the counts give the next alignment (Viterbi training). Latin is then aligned with Latin, on the spellings that
share an Arabic word. Nothing is random: the same input gives the same table.
"""

from __future__ import annotations

import csv
import itertools
import math
import re
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADER = """\
# What it costs to read one spelling as another, in tenths of a nat, at each of the places in a word that costs.rs
# names. `-latin` and `-arabic` are nothing in that script. Written by tools/learn_costs.py: edit rules.tsv instead.
# Learned from name pairs of Arabic Collections Online (NYU Libraries and partners; Unlicense), CAMeL-2 (Naous and Xu,
# NAACL 2025; MIT; names from Wikipedia and Wikidata) and GeoNames (geonames.org; CC BY 4.0).
one\tother\tstart\topen\tclosed\tlast\tby_vowel\tend"""
ROUNDS = 4
PLACES = START, OPEN, CLOSED, LAST, BY_VOWEL, END = range(6)
VOWELS = set("aeiouāīūá")
SLIP = 7.0  # what src/text/sound/costs.rs charges for a pair that has no row
WORST_FIT = 4.8  # nats a letter; a worse pair of words is a translation or a mistake
BACK_OFF = 4.0  # how many observations the other places in a word are worth
DETOUR = 0.9  # for reading one Latin spelling as another by way of an Arabic one
LATIN_SCALE = 0.7  # the pairs overstate how often two romanisations agree
LATIN_GAP = 2.0
UNMARKED = str.maketrans("āīūáḥṣḍṭẓ", "aiuahsdtz", "ʿʾ")
LETTERS = set("abcdefghijklmnopqrstuvwxyzāīūáḥṣḍṭẓçşʿʾءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيپچژڤگ")
ARTICLE = re.compile(r"\b(?:[ae]l|[ae](?:[dnrstz]|sh|ch|th|dh))[- ]|\bال(?!له\b)(?=\w\w)")

Pair = tuple[str, str]
Weights = dict[Pair, float]
Counts = dict[Pair, list[float]]


def rows(path: Path) -> Iterator[dict[str, str]]:
    lines = (line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    return csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")


def word_pairs(path: Path) -> Weights:
    """The words of names that have as many in each script. Repeats count for less and less."""
    readings = {letter: row["read"] for row in rows(ROOT / "indexes/sound/letters.tsv") for letter in row["letters"]}

    def read(letter: str) -> str:
        known = (part for part in letter + unicodedata.normalize("NFD", letter) if part in LETTERS)
        return readings.get(letter) or next(known, " " if letter in " ,،." else "-" * (letter == "-"))

    def words(name: str) -> list[str]:
        return ARTICLE.sub("", "".join(map(read, name.lower()))).replace("-", " ").split()

    seen: Weights = defaultdict(float)
    native: set[str] = set()
    for row in rows(path):
        arabic, latin = words(row["arabic"]), words(row["latin"])
        for one, other in zip(arabic, latin, strict=True) if len(arabic) == len(latin) else ():
            if len(one) > 1 and len(other) > 1 and min(one) >= "ء" and max(other) < "ء":
                seen[one, other] += 1
                if row["source"] != "wiki":
                    native.add(one)
                if other.translate(UNMARKED) != other:
                    seen[one, other.translate(UNMARKED)] += 0.5

    def emphasis(arabic: str, latin: str) -> float:
        """Most names from Wikipedia are foreign, and the popular spellings of Arabic words are scarce."""
        return 0.6 if arabic not in native else 2 if latin.isascii() and seen[arabic, latin] >= 1 else 1

    return {pair: min(count, math.sqrt(count)) * emphasis(*pair) for pair, count in seen.items()}


def seeds() -> Weights:
    found: Weights = {}
    for row in rows(ROOT / "tools/sound_seeds.tsv"):
        arabic = row["arabic"].strip("-")
        for column, weight in (("rarer", 0.5), ("usual", 5.0)):
            for latin in row[column].split():
                found[arabic, latin.strip("-")] = weight
                if re.fullmatch("[^aeiouāīūáʾ-]h?", latin) and len(arabic) == 1:
                    found[arabic, latin * 2] = weight / 5
    return found


class Aligner:
    """The likeliest way to cut two words into pairs of spellings."""

    def __init__(self, counts: Counts, spellings: set[str]) -> None:
        total = sum(map(sum, counts.values()))
        self.costs = {pair: -math.log(sum(places) / total) for pair, places in counts.items()}
        self.unseen = math.log(total) + 3
        self.spellings = spellings

    def cuts(self, word: str) -> list[list[str]]:
        longer = ({word[at : at + size] for size in (2, 3, 4)} & self.spellings for at in range(len(word) + 1))
        return [sorted({"", word[at : at + 1], *found}) for at, found in enumerate(longer)]

    def align(self, one: str, other: str) -> tuple[float, list[Pair]]:
        best: dict[tuple[int, int], tuple[float, Pair]] = {(0, 0): (0.0, ("", ""))}
        for (i, mine), (j, theirs) in itertools.product(enumerate(self.cuts(one)), enumerate(self.cuts(other))):
            so_far = best[i, j][0]
            for pair in itertools.islice(itertools.product(mine, theirs), 1, None):
                sizes = len(pair[0]), len(pair[1])
                cost = so_far + (self.costs.get(pair) or self.unseen * max(sizes))
                cell = i + sizes[0], j + sizes[1]
                if cell not in best or cost < best[cell][0]:
                    best[cell] = cost, pair
        path: list[Pair] = []
        i, j = len(one), len(other)
        while i or j:
            path.insert(0, best[i, j][1])
            i, j = i - len(path[0][0]), j - len(path[0][1])
        return best[len(one), len(other)][0], path


def place_in(path: list[Pair], at: int) -> int:
    """The same rule as in src/text/sound/align.rs."""
    if at in (0, len(path) - 1):
        return END if at else START

    def within(side: int) -> int:
        before, after = ("".join(pair[side] for pair in pairs) for pairs in (path[:at], path[at + 1 :]))
        if max(before + after, default="") >= "ء":
            return OPEN
        if before[-1:] in VOWELS or after[:1] in VOWELS:
            return BY_VOWEL
        if VOWELS.isdisjoint(after.removesuffix("e")):
            return LAST
        return OPEN if after[1:].removeprefix("h")[:1] in VOWELS else CLOSED

    return max(within(0), within(1))


def train(words: Weights, prior: Weights, spellings: set[str], rounds: int) -> tuple[Counts, Weights]:
    """How often each pair of spellings is aligned at each place, and the pairs of words that fit."""

    def from_prior() -> Counts:
        return defaultdict(
            lambda: [0.0] * len(PLACES), {pair: [weight / len(PLACES)] * len(PLACES) for pair, weight in prior.items()}
        )

    counts = from_prior()
    fitting: Weights = {}
    for _ in range(rounds):
        aligner, counts, fitting = Aligner(counts, spellings), from_prior(), {}
        for (one, other), weight in words.items():
            cost, path = aligner.align(one, other)
            if cost <= WORST_FIT * max(len(one), len(other)):
                fitting[one, other] = weight
                for at, pair in enumerate(path):
                    counts[pair][place_in(path, at)] += weight
    for pair, places in counts.items():
        if pair not in prior:  # seen once, it is likelier a mistake than a spelling
            places[:] = [count * max(0.01, 1 - 1 / sum(places)) for count in places]
    return counts, fitting


def latin_pairs(weights: Weights) -> Weights:
    """Every two Latin spellings of one Arabic spelling, weighted by how likely they are to meet."""
    spelt: dict[str, dict[str, float]] = defaultdict(dict)
    for (arabic, latin), weight in weights.items():
        spelt[arabic][latin] = weight
    pairs: Weights = defaultdict(float)
    for forms in spelt.values():
        total = sum(forms.values())
        for one, other in itertools.product(forms, repeat=2) if len(forms) > 1 else ():
            pairs[one, other] += forms[one] * forms[other] / total
    return pairs


def surprise(counts: Counts, given: int) -> Callable[[Pair, int], float]:
    """How much less likely a pair is at a place than the likeliest with the same spelling on side `given`."""
    totals: dict[str, float] = defaultdict(float)
    for pair, places in counts.items():
        totals[pair[given]] += sum(places)

    def smoothed(pair: Pair, place: int) -> float:
        return counts[pair][place] + BACK_OFF * sum(counts[pair]) / totals[pair[given]]

    most: dict[tuple[str, int], float] = defaultdict(float)
    for pair, place in itertools.product(counts, PLACES):
        most[pair[given], place] = max(most[pair[given], place], smoothed(pair, place))
    return lambda pair, place: math.log(most[pair[given], place] / smoothed(pair, place))


def table(counts: Counts, nothing: Pair, gap: float = math.inf) -> Iterator[tuple[Pair, list[float]]]:
    """The cost of each pair at each place: its surprise, from the side on which that is less.

    It is at most `gap` below that from the other side, or a rare spelling would come cheap for whatever it was seen with.
    """
    from_one, from_other = surprise(counts, 0), surprise(counts, 1)
    for pair in sorted(counts):
        sides = [side for side, spelling in zip((from_one, from_other), pair, strict=True) if spelling]
        if sides and sum(counts[pair]) >= 0.1:
            surprises = ([side(pair, place) for side in sides] for place in PLACES)
            costs = [max(min(both), max(both) - gap) for both in surprises]
            yield (pair[0] or nothing[0], pair[1] or nothing[1]), costs


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    prior = seeds()
    spellings = {spelling for pair in prior for spelling in pair}
    across, fitting = train(word_pairs(Path(sys.argv[1])), prior, spellings, ROUNDS)
    through_arabic = latin_pairs(
        {pair: sum(places) for pair, places in across.items() if pair[0] and sum(places) > 1.5}
    )
    within, _ = train(latin_pairs(fitting), {p: w / 20 for p, w in through_arabic.items() if any(p)}, spellings, 2)
    crossing = dict(table(across, ("-arabic", "-latin")))
    latin = {
        pair: [LATIN_SCALE * cost for cost in costs]
        for pair, costs in table(within, ("-latin", "-latin"), LATIN_GAP)
        if pair[0] < pair[1]
    }
    for (one, mine), (other, theirs) in itertools.product(
        [*crossing.items(), (("-arabic", "-latin"), [0.0] * len(PLACES))], repeat=2
    ):
        if one[0] == other[0] and one[1] < other[1]:
            known = latin.get((one[1], other[1]), [SLIP] * len(PLACES))
            latin[one[1], other[1]] = [min(c, DETOUR + a + b) for c, a, b in zip(known, mine, theirs, strict=True)]
    print(HEADER)
    single = ((pair, costs) for pair, costs in sorted(latin.items()) if pair[0] != "-latin" or len(pair[1]) == 1)
    for pair, costs in [*crossing.items(), *single]:
        if min(costs) < SLIP - 1:
            print(*pair, *(round(10 * min(cost, SLIP)) for cost in costs), sep="\t")


if __name__ == "__main__":
    main()
