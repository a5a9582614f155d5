"""Makes a catalogue of any size, and queries for it, by recombining the records of Arabic Collections Online.

A record keeps a real record's notes, subjects, imprint and added entries, so it has a real size and real skew. Its title
and author are new, with the romanised and Arabic forms in step. Some words are coined, so vocabulary grows with size.
"""

import json
import random
import re
import unicodedata
from dataclasses import asdict, dataclass
from pathlib import Path

import iso2709
from iso2709 import Field, field, subfields

SEED = 1924
RECORDS_PER_AUTHORITY = 5
COINED_WORDS = 0.04
WITHOUT_AUTHORITY = 0.1
QUERIES = 60_000
"""Of each kind: enough that a run seldom comes to the end of them and starts again."""
UPDATES = 5
REPLACED = (b"001", b"008", b"100", b"245", b"776")
LANGUAGES = ("ara", "per", "eng")

Pair = tuple[str, str]
"""The same words, romanised and in Arabic script."""


@dataclass
class Query:
    words: str
    filters: dict[str, str]


@dataclass
class Corpus:
    """The files of one generated catalogue."""

    folder: Path
    records: int

    @property
    def marc(self) -> Path:
        return self.folder / "catalogue.mrc"

    @property
    def parsed(self) -> Path:
        """The same, as tab-separated fields: key, title, creator, subject, text, then the five facets."""
        return self.folder / "catalogue.tsv"

    @property
    def updates(self) -> list[Path]:
        """Each has one record of the catalogue, changed."""
        return [self.folder / f"update-{number}.mrc" for number in range(UPDATES)]

    @property
    def size(self) -> int:
        """Records and authorities together."""
        return self.records + self.records // RECORDS_PER_AUTHORITY

    def texts(self, kind: str) -> list[str]:
        texts: list[str] = json.loads((self.folder / "queries.json").read_text())[kind]
        return texts

    def queries(self) -> list[Query]:
        return [Query(**query) for query in json.loads((self.folder / "queries.json").read_text())["find"]]


@dataclass
class Template:
    """A real record without what is replaced."""

    fixed: bytes
    fields: list[Field]
    title: list[Pair]
    contributors: list[str]
    subjects: list[str]
    subject_text: str
    text: str
    publisher: str


def partner(record: list[Field], tag: bytes) -> bytes:
    return next((body for other, body in record if other == b"880" and body[2:7] == b"\x1f6" + tag), b"")


def paired_words(record: list[Field], tag: bytes) -> list[Pair]:
    """The words of a field's $a with those of its 880, if they are as many."""
    own = next((body for other, body in record if other == tag), b"")
    latin, arabic = (
        " ".join(subfields(body, "a")).replace(" و ", " و").split() for body in (own, partner(record, tag))
    )
    return list(zip(latin, arabic, strict=True)) if len(latin) == len(arabic) else []


def template(record: list[Field]) -> Template:
    def tag_of(tag: bytes, body: bytes) -> bytes:
        return body[4:7] if tag == b"880" else tag

    def texts(pattern: bytes, codes: str, with_880: bool = True) -> list[str]:
        chosen = (body for tag, body in kept if re.fullmatch(pattern, tag_of(tag, body) if with_880 else tag))
        return [" ".join(unicodedata.normalize("NFC", " ".join(subfields(body, codes))).split()) for body in chosen]

    kept = [(tag, body) for tag, body in record if tag_of(tag, body) not in REPLACED]
    return Template(
        fixed=next((body for tag, body in record if tag == b"008"), b"").ljust(40),
        fields=kept,
        title=paired_words(record, b"245"),
        contributors=texts(rb"7[01]0", "abcd"),
        subjects=sorted(
            {term for tag, body in kept if tag in (b"600", b"650", b"651") for term in subfields(body, "ax")}
        ),
        subject_text=" | ".join(texts(rb"6\d\d", "abcdtvxyz")),
        text=" | ".join(texts(rb"246|250|26[04]|4[49]0|5\d\d|7[34]0|830", "abct")),
        publisher=next(iter(texts(rb"26[04]", "b", with_880=False)), ""),
    )


def skewed(rng: random.Random, count: int) -> int:
    """A number below `count`; low ones far more often, as the most published authors are."""
    return int(count * rng.random() ** 3)


def typed(text: str) -> str:
    """As a reader types it: no marks, ayn or punctuation."""
    letters = (c for c in unicodedata.normalize("NFD", text) if unicodedata.category(c) not in ("Mn", "Cf", "Lm"))
    return " ".join(re.findall(r"\w+(?:-\w+)*", "".join(letters))).lower()


class Generator:
    def __init__(self, data: Path, records: int) -> None:
        real = [record for path in sorted((data / "marc21-bib").glob("aco-*.mrc.gz")) for record in iso2709.read(path)]
        if not real:
            raise SystemExit(f"{data} has no marc21-bib/aco-*.mrc.gz; set ISNAD_TEST_DATA")
        self.rng, self.asking = random.Random(SEED), random.Random(SEED + 1)
        self.templates = [template(record) for record in real]
        self.titles = [one.title for one in self.templates if len(one.title) > 1]
        self.words = [word for title in self.titles for word in title]
        names = [name for record in real if len(name := paired_words(record, b"100")) > 1 and name[0][0].endswith(",")]
        self.surnames = [(name[0][0].rstrip(","), name[0][1].rstrip(",،")) for name in names]
        self.forenames = [self.joined(name[1:]) for name in names]
        self.coined = [self.coin(self.words) for _ in range(int(150 * records**0.5))]
        self.authorities = records // RECORDS_PER_AUTHORITY
        self.people = [self.person() for _ in range(max(1, 2 * self.authorities))]

    @staticmethod
    def joined(words: list[Pair]) -> Pair:
        return unicodedata.normalize("NFC", " ".join(word[0] for word in words)), " ".join(word[1] for word in words)

    def coin(self, words: list[Pair]) -> Pair:
        """The first half of one word and the second half of another."""
        first, second = self.joined([self.rng.choice(words)]), self.joined([self.rng.choice(words)])
        latin, arabic = (a[: (len(a) + 2) // 2] + b[len(b) // 2 :].lower() for a, b in zip(first, second, strict=True))
        return latin, arabic

    def person(self) -> tuple[str, str, str]:
        rng = self.rng
        surname = self.coin(self.surnames) if rng.random() < 0.2 else self.joined([rng.choice(self.surnames)])
        forename, born = rng.choice(self.forenames), rng.randrange(800, 1960)
        return f"{surname[0]}, {forename[0]}", f"{surname[1]}، {forename[1]}", f"{born}-{born + rng.randrange(35, 90)}"

    def title(self) -> Pair:
        rng = self.rng
        words = rng.choice(self.titles)[:2] + rng.choice(self.titles)[1:5] + [rng.choice(self.words)]
        rare = (self.coined[skewed(rng, len(self.coined))] if rng.random() < COINED_WORDS else word for word in words)
        return self.joined(list(rare))

    def authority(self, number: int) -> tuple[bytes, str]:
        latin, arabic, dates = self.people[number]
        fields = [
            (b"001", b"a%d" % number),
            (b"008", b"000101n| azannaabn          |a aaa      "),
            field(b"040", "  ", "aXX", "beng", "erda"),
            field(b"100", "1 ", f"a{latin},", f"d{dates}"),
            field(b"400", "1 ", f"a{arabic}،", f"d{dates}"),
            field(b"670", "  ", f"a{self.title()[0]}", f"btitle page ({latin})"),
        ]
        return iso2709.write(b"nz ", fields), f"a{number}\t{latin}, {dates}\t{arabic}"

    def record(self, number: int) -> tuple[bytes, list[str]]:
        rng = self.rng
        real, (latin, arabic), year = rng.choice(self.templates), self.title(), 2020 - skewed(rng, 190)
        has_authority = rng.random() >= WITHOUT_AUTHORITY
        name, arabic_name, dates = self.people[
            skewed(rng, self.authorities) + (0 if has_authority else self.authorities)
        ]
        statement, arabic_statement = " ".join(name.split(", ")[::-1]), " ".join(arabic_name.split("، ")[::-1])
        language = LANGUAGES[0 if rng.random() < 0.9 else rng.randrange(1, 3)]
        fields = [
            (b"001", b"%d" % number),
            (b"008", b"%bs%d    %b%b d" % (real.fixed[:6], year, real.fixed[15:35], language.encode())),
            field(b"100", "1 ", "6880-91", f"a{name},", f"d{dates}."),
            field(b"245", "10", "6880-92", f"a{latin} /", f"ctaʼlīf {statement}."),
            *real.fields,
            field(b"880", "1 ", "6100-91", f"a{arabic_name}،", f"d{dates}."),
            field(b"880", "10", "6245-92", f"a{arabic} /", f"cتأليف {arabic_statement}."),
        ]
        creators = [f"{name}, {dates}", *real.contributors]
        searched = [f"{latin} | {arabic}", " | ".join([arabic_name, *creators]), real.subject_text]
        text = f"taʼlīf {statement} | تأليف {arabic_statement} | {real.text}"
        romanised = "|".join(creator for creator in creators if creator[:1] < "\u0600")
        facets = [romanised, "|".join(real.subjects), language, real.publisher, str(year // 10 * 10)]
        return iso2709.write(b"nam", fields), [str(number), *searched, text, *facets]

    def query(self, row: list[str]) -> Query:
        """A known title, an author, common words or nothing, in either script; a third with a filter."""
        rng = self.asking
        script, kind = rng.randrange(2), rng.random()
        if kind < 0.45:
            words = typed(row[1].split(" | ")[script]).split()[: rng.randint(2, 4)]
        elif kind < 0.65:
            words = typed(row[2].split(" | ")[script]).split()[:2]
        elif kind < 0.97:
            words = [typed(rng.choice(self.words)[script]) for _ in range(rng.choice((1, 1, 2)))]
        else:
            words = []
        filters = rng.choice(({}, {}, {}, {}, {"language": row[7]}, {"decade": row[9]}))
        return Query(" ".join(words), filters)

    def names_to_find(self) -> tuple[list[str], list[str]]:
        """Names as far as they have been typed, and whole ones with a letter left out."""
        rng, started, misspelt = self.asking, [], []
        for _ in range(QUERIES):
            name = typed(self.people[skewed(rng, self.authorities)][rng.randrange(2)])
            started.append(name[: rng.randint(2, 12)].strip())
            slip = rng.randrange(len(name))
            misspelt.append(name if name[slip] == " " or rng.random() < 0.5 else name[:slip] + name[slip + 1 :])
        return started, misspelt


def generate(data: Path, work: Path, records: int) -> Corpus:
    """Writes the catalogue of this size, unless it is already there."""
    corpus = Corpus(work / str(records), records)
    if (corpus.folder / "queries.json").exists():
        return corpus
    corpus.folder.mkdir(parents=True, exist_ok=True)
    generator = Generator(data, records)
    queries: list[dict[str, object]] = []
    with corpus.marc.open("wb") as marc, corpus.parsed.open("w") as parsed:
        for number in range(generator.authorities):
            authority, line = generator.authority(number)
            marc.write(authority)
            parsed.write(line + "\n")
        for number in range(records):
            record, row = generator.record(number)
            marc.write(record)
            parsed.write("\t".join(row) + "\n")
            while len(queries) * records < (number + 1) * QUERIES:
                queries.append(asdict(generator.query(row)))
    generator.asking.shuffle(queries)
    for number, update in enumerate(corpus.updates):
        update.write_bytes(generator.record(number)[0])
    started, misspelt = generator.names_to_find()
    (corpus.folder / "queries.json").write_text(json.dumps({"find": queries, "suggest": started, "identify": misspelt}))
    return corpus
