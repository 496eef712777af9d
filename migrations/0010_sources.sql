-- The objects that an accession's last ingest from S3 read. The next one takes those that are
-- unchanged from their copies in the store. A row keeps no content alive.
CREATE TABLE source_objects (
    accession   integer NOT NULL REFERENCES accessions ON DELETE CASCADE,
    fingerprint bytea NOT NULL,  -- of its bucket, key, size and ETag
    sha256      bytea NOT NULL,
    PRIMARY KEY (accession, fingerprint)
);
