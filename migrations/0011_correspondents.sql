-- Which mail addresses of an accession are one person. Append-only: the newest row of an address holds.
CREATE TABLE correspondent_merges (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    accession integer NOT NULL REFERENCES accessions ON DELETE CASCADE,
    address   text NOT NULL,  -- in lower case; a name, where the mail gives no address
    person    bigint,         -- the same for one person's addresses; null splits the address off
    actor     text NOT NULL,
    at        timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX correspondent_merges_by_accession ON correspondent_merges (accession, id);
