-- An imported manifest, with each Canvas, Range and annotation page under its own id. The body is
-- text because jsonb would reorder its keys and refuse a NUL.
CREATE TABLE imported_resources (
    version integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    id      text NOT NULL,  -- empty for the manifest itself
    body    text NOT NULL
);
CREATE INDEX imported_resources_by_version ON imported_resources (version);

CREATE INDEX decisions_on_roots ON decisions (accession, topic, id) WHERE path = '';

-- The accessions that are neither closed nor excluded as a whole, whether published or not.
CREATE VIEW unclosed_accessions AS
    SELECT * FROM accessions a WHERE NOT EXISTS (
        SELECT FROM (
            SELECT DISTINCT ON (topic) decision -> 'value' AS value FROM live_decisions
            WHERE accession = a.id AND path = '' AND topic IN ('access', 'inclusion')
            ORDER BY topic, id DESC
        ) standing
        WHERE value = 'false'
           OR value ->> 'level' = 'closed'
              AND coalesce((value ->> 'until')::date >= (now() AT TIME ZONE 'UTC')::date, true));
