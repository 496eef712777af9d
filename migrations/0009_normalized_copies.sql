-- Access and preservation copies that came with their originals. Each is an entry, which is not
-- listed, and is withheld whenever its original is.
CREATE TABLE normalized_copies (
    version       integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    entry         bytea NOT NULL,
    -- NULL if only an earlier version made it a copy. It is then listed as any other file.
    original      bytea,
    original_path bytea NOT NULL,
    purpose       text NOT NULL,
    -- Whether the transfer states a rule for it that its original does not have.
    has_own_rules boolean NOT NULL,
    PRIMARY KEY (version, entry)
);
