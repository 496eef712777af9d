-- Four things are kept apart: what was observed (entries), what the bytes are (contents), what was
-- made from them (derivatives, texts) and what people decided (acts, decisions).
--
-- Tables with a row for each file have no foreign keys: a check for each row would double the
-- cost of an ingest. They are written and deleted together with the row that they belong to.

-- One row. Its value moves on with every change that a server's caches must notice. It keeps up
-- with the time in microseconds, so that a new or restored database never repeats an ETag.
CREATE TABLE clock (revision bigint NOT NULL);
INSERT INTO clock VALUES (1);

CREATE TABLE accessions (
    id        integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    reference text COLLATE "C" NOT NULL UNIQUE,
    latest    integer,  -- null until a first version is finished
    published integer,
    revision  bigint NOT NULL DEFAULT 0
);

CREATE TABLE versions (
    id          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    accession   integer NOT NULL REFERENCES accessions ON DELETE CASCADE,
    number      integer,  -- null while it is being built, when nothing serves it
    source      bytea,    -- null for an imported manifest
    arrangement bytea NOT NULL DEFAULT '',
    whole       boolean NOT NULL DEFAULT false,
    tally       jsonb NOT NULL DEFAULT '{"files": 0, "folders": 0, "bytes": 0}',
    left_out    bigint NOT NULL DEFAULT 0,
    -- Digests of all that a walk sees without reading, and of all that the version holds.
    surface     bytea,
    substance   bytea,
    stated      jsonb NOT NULL DEFAULT '{}',  -- model::Description, from the ingest's own options
    notes       jsonb NOT NULL DEFAULT '[]',  -- [name, value] pairs from bag-info.txt, for staff
    created     timestamptz NOT NULL DEFAULT now(),
    UNIQUE (accession, number)
);

ALTER TABLE accessions
    ADD FOREIGN KEY (latest) REFERENCES versions,
    ADD FOREIGN KEY (published) REFERENCES versions;

CREATE TABLE entries (
    version        integer NOT NULL,
    position       integer NOT NULL,
    last           integer NOT NULL,  -- a folder holds the positions after its own, up to this
    parent         integer,
    id             bytea NOT NULL,    -- stands for the path in indexes, which it could overflow
    path           bytea NOT NULL,
    kind           text NOT NULL,
    left_out       text,
    size           bigint,
    modified       bigint,            -- seconds since 1970
    modified_nanos integer,
    changed        bigint,
    changed_nanos  integer,
    inode          bigint,
    sha256         bytea,
    checksums      jsonb,
    -- The format stands here because the name has a say in it where the bytes are silent.
    mime           text,
    format         text,
    format_version text,
    puid           text,
    evidence       text,
    release        text,
    mismatch       text,
    recipe         text,
    words          tsvector,          -- of the name
    PRIMARY KEY (version, position)
);
CREATE UNIQUE INDEX entries_by_id ON entries (id, version);
CREATE INDEX entries_by_parent ON entries (version, parent, position);
CREATE INDEX entries_by_content ON entries (sha256, version) WHERE sha256 IS NOT NULL;
CREATE INDEX entries_by_word ON entries USING gin (words);
CREATE INDEX entries_mismatched ON entries (version, position) WHERE mismatch IS NOT NULL;

CREATE TABLE contents (
    sha256 bytea PRIMARY KEY,
    size   bigint NOT NULL,
    copied boolean NOT NULL DEFAULT false  -- the store holds a verified copy
);

CREATE TABLE derivatives (
    sha256  bytea NOT NULL,
    recipe  text NOT NULL,
    facts   jsonb NOT NULL,  -- model::Derivative
    cause   text,            -- of its failure
    pending boolean NOT NULL,
    excerpt text,
    PRIMARY KEY (sha256, recipe)
);
CREATE INDEX derivatives_failed ON derivatives (sha256) WHERE cause <> 'no renderer';
CREATE INDEX derivatives_pending ON derivatives (sha256) WHERE pending;

-- A long page is cut into parts between words, to stay under the size limit of a tsvector.
CREATE TABLE texts (
    sha256 bytea NOT NULL,
    recipe text NOT NULL,
    page   integer NOT NULL,  -- from 1
    part   integer NOT NULL,  -- from 0
    body   text NOT NULL,
    words  tsvector NOT NULL, -- model::words, without positions
    PRIMARY KEY (sha256, recipe, page, part)
);
CREATE INDEX texts_by_word ON texts USING gin (words) WITH (gin_pending_list_limit = 16384);

-- The default compression takes a tenth of an ingest of small texts. Not every build has LZ4.
DO $$ BEGIN
    ALTER TABLE texts ALTER body SET COMPRESSION lz4, ALTER words SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN NULL;
END $$;

-- What the transfer itself said, so it belongs to a version.
CREATE TABLE descriptions (
    version     integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    entry       bytea NOT NULL,
    description jsonb NOT NULL,
    PRIMARY KEY (version, entry)
);

-- Those found by the crawl. Failed previews are in derivatives, mismatches in entries.
CREATE TABLE problems (
    version integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    number  integer NOT NULL,
    path    text NOT NULL,
    kind    text NOT NULL,
    message text NOT NULL,
    PRIMARY KEY (version, number)
);

-- One thing that somebody did, with any number of decisions. Both tables are only appended to.
CREATE TABLE acts (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    accession integer NOT NULL REFERENCES accessions ON DELETE CASCADE,
    actor     text NOT NULL,
    origin    text NOT NULL CHECK (origin IN ('staff', 'transfer', 'move')),
    reason    text,
    undoes    bigint UNIQUE REFERENCES acts ON DELETE CASCADE,
    at        timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX acts_by_accession ON acts (accession, id);

CREATE TABLE decisions (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    act       bigint NOT NULL REFERENCES acts ON DELETE CASCADE,
    accession integer NOT NULL,
    entry     bytea NOT NULL,
    path      bytea NOT NULL,
    decision  jsonb NOT NULL,  -- access::Decision
    topic     text NOT NULL GENERATED ALWAYS AS (decision ->> 'topic') STORED
);
CREATE INDEX decisions_by_topic ON decisions (accession, topic, entry, id);
CREATE INDEX decisions_by_act ON decisions (act);

CREATE VIEW live_decisions AS
    SELECT * FROM decisions d WHERE NOT EXISTS (SELECT FROM acts WHERE undoes = d.act);

-- Changes to what the public sees. It outlives the accessions that it names.
CREATE TABLE activities (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    reference text COLLATE "C" NOT NULL,
    kind      text NOT NULL CHECK (kind IN ('Create', 'Update', 'Delete')),
    at        timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX activities_by_reference ON activities (reference, id);
