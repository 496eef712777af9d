-- A member's entry lies in its container's range of positions, and has no inode or change time.
ALTER TABLE entries ADD container integer;  -- the position of the nearest; null for the source's own

ALTER TABLE versions ADD members bigint NOT NULL DEFAULT 0;

-- The files of a version that gave members, or that could not be unpacked.
CREATE TABLE containers (
    version  integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    position integer NOT NULL,
    last     integer NOT NULL,
    failure  jsonb,            -- model::Failure
    unread   text[] NOT NULL,  -- what it holds besides its members
    PRIMARY KEY (version, position)
);

-- What an unpacker gave for one content. It goes when the content does.
CREATE TABLE unpackings (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sha256      bytea NOT NULL,
    recipe      text NOT NULL,
    fingerprint bytea NOT NULL,    -- of all that it gave, so that a repeat is stored once
    settings    text NOT NULL,     -- the limits that were in force
    entries     integer NOT NULL,
    bytes       bigint NOT NULL,
    failure     jsonb,
    unread      text[] NOT NULL,
    packs       bytea[] NOT NULL,  -- the objects of the store that hold its members' bytes
    made        timestamptz NOT NULL DEFAULT clock_timestamp(),
    UNIQUE (sha256, recipe, fingerprint)
);

CREATE TABLE members (
    unpacking bigint NOT NULL,
    number    integer NOT NULL,  -- from 0, with each folder after what is in it
    position  integer NOT NULL,  -- as in entries, with the container as 0
    last      integer NOT NULL,
    parent    integer NOT NULL,
    path      bytea NOT NULL,    -- inside the container
    kind      text NOT NULL,
    size      bigint NOT NULL,
    modified  bigint,
    sha256    bytea,             -- null for a file that could not be read
    pack      bytea,
    start     bigint,            -- of its bytes in the pack
    PRIMARY KEY (unpacking, number)
);
CREATE INDEX members_by_content ON members (sha256) WHERE sha256 IS NOT NULL;

-- A container's entry is written after its members. Until then this keeps a sweep from taking it.
CREATE TABLE held_contents (
    version integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    sha256  bytea NOT NULL,
    PRIMARY KEY (sha256, version)
);
