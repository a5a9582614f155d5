"""Just enough ISO 2709 to take well-formed UTF-8 records apart and put others together."""

import gzip
from collections.abc import Iterator
from pathlib import Path

Field = tuple[bytes, bytes]
"""A tag, and the field without its terminator."""


def read(path: Path) -> Iterator[list[Field]]:
    for record in gzip.decompress(path.read_bytes()).split(b"\x1d")[:-1]:
        directory, *bodies = record[24:].split(b"\x1e")
        yield [(directory[12 * n : 12 * n + 3], body) for n, body in enumerate(bodies[:-1])]


def subfields(body: bytes, codes: str) -> list[str]:
    return [part[1:].strip(" /:;,.،؛\n") for part in body.decode().split("\x1f")[1:] if part and part[0] in codes]


def field(tag: bytes, indicators: str, *parts: str) -> Field:
    """Each part is a subfield's code, then its text."""
    return tag, "\x1f".join((indicators, *parts)).encode()


def write(kind: bytes, fields: list[Field]) -> bytes:
    """`kind` is the leader's status, type and level."""
    entries, offset = [], 0
    for tag, body in fields:
        entries.append(b"%b%04d%05d" % (tag, len(body) + 1, offset))
        offset += len(body) + 1
    base = 25 + 12 * len(fields)
    leader = b"%05d%b a22%05d a 4500" % (base + offset + 1, kind, base)
    return b"\x1e".join([leader + b"".join(entries), *(body for _, body in fields), b"\x1d"])
