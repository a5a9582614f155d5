-- Format 1. A later format is reached by a migration; this file then describes only where they start.

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

-- What was imported.

CREATE TABLE dictionaries (no INTEGER PRIMARY KEY, bytes BLOB NOT NULL);

CREATE TABLE originals (
    entity INTEGER PRIMARY KEY,
    syntax INTEGER NOT NULL,
    dictionary INTEGER,
    context_length INTEGER NOT NULL,
    packed BLOB NOT NULL -- zstd of the context, then the record's bytes
);

-- What was published or decided. No row of entities is ever removed, so ids stay known.

CREATE TABLE entities (
    no INTEGER PRIMARY KEY,
    id INTEGER NOT NULL UNIQUE,
    identity INTEGER NOT NULL, -- more bits of the hash that gave the id, to tell a collision
    state INTEGER NOT NULL,
    source TEXT NOT NULL,
    key TEXT NOT NULL,
    type TEXT NOT NULL,
    private INTEGER NOT NULL,
    edited INTEGER NOT NULL,
    head INTEGER, -- the entity that it is shown as
    digest INTEGER NOT NULL, -- of the original
    seq INTEGER, -- the commit that last changed its description; none for a provisional authority
    cites BLOB NOT NULL, -- derived: the headings that it cites, in order
    keys BLOB NOT NULL -- derived: its rows of entity_keys
);
CREATE INDEX entities_by_seq ON entities (seq) WHERE seq IS NOT NULL;
CREATE INDEX entities_by_head ON entities (head) WHERE head IS NOT NULL;

-- A cataloguer's version, which stands in front of the original. No body means deleted.
CREATE TABLE edits (entity INTEGER PRIMARY KEY, body TEXT);

CREATE TABLE decisions (
    no INTEGER PRIMARY KEY,
    stamp INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject INTEGER NOT NULL,
    object INTEGER,
    heading TEXT,
    author TEXT,
    note TEXT,
    in_force INTEGER NOT NULL
);
CREATE INDEX decisions_by_subject ON decisions (subject);
CREATE INDEX decisions_by_object ON decisions (object) WHERE object IS NOT NULL;
CREATE INDEX decisions_by_heading ON decisions (heading) WHERE heading IS NOT NULL;

-- The change log. The blobs are Roaring bitmaps of what the index has to look at again.
CREATE TABLE commits (
    seq INTEGER PRIMARY KEY,
    stamp INTEGER NOT NULL,
    token INTEGER NOT NULL, -- random, so that an index of another history is never taken for this one's
    entities BLOB NOT NULL,
    targets BLOB NOT NULL,
    headings BLOB NOT NULL
);
CREATE INDEX commits_by_stamp ON commits (stamp);

-- What is derived.

CREATE TABLE entity_keys (
    key INTEGER NOT NULL,
    entity INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    exact INTEGER NOT NULL,
    PRIMARY KEY (key, entity, rank, exact)
) WITHOUT ROWID;

-- Each distinct reference that any entity makes, and where it leads.
CREATE TABLE headings (
    no INTEGER PRIMARY KEY,
    digest INTEGER NOT NULL UNIQUE,
    uses INTEGER NOT NULL,
    outcome INTEGER NOT NULL,
    target INTEGER,
    text TEXT NOT NULL
);
CREATE INDEX headings_by_target ON headings (target) WHERE target IS NOT NULL;

CREATE TABLE heading_keys (key INTEGER NOT NULL, heading INTEGER NOT NULL, PRIMARY KEY (key, heading)) WITHOUT ROWID;
