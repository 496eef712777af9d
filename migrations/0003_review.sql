-- Who may sign in. No secret is stored: a password is an Argon2 hash, any other a SHA-256.

CREATE TABLE accounts (
    id       integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name     text NOT NULL,
    login    text NOT NULL UNIQUE,  -- the name in lower case
    role     text NOT NULL,
    password text,                  -- null until its owner follows an invitation
    created  timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE sessions (
    secret  bytea PRIMARY KEY,
    probe   bytea NOT NULL UNIQUE,  -- the access token of Authorization Flow 2
    account integer NOT NULL REFERENCES accounts ON DELETE CASCADE,
    expires timestamptz NOT NULL
);

-- One-time links that set a password.
CREATE TABLE invitations (
    secret  bytea PRIMARY KEY,
    account integer REFERENCES accounts ON DELETE CASCADE,  -- null: makes the first admin
    expires timestamptz NOT NULL
);

-- Sign-ins since the last good one, also for names that have no account.
CREATE TABLE sign_in_attempts (
    login bytea PRIMARY KEY,  -- hashed, because people type passwords into the wrong box
    count integer NOT NULL,
    last  timestamptz NOT NULL
);

CREATE TABLE tokens (
    id      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    secret  bytea NOT NULL UNIQUE,
    name    text,
    role    text NOT NULL,
    created timestamptz NOT NULL DEFAULT now()
);

-- What screening found in each content's text. A row holds while both of its hashes do.
CREATE TABLE findings (
    sha256   bytea NOT NULL,
    recipe   text NOT NULL,
    patterns bigint NOT NULL,  -- screen::fingerprint
    basis    bigint NOT NULL,  -- of the derivative's facts, which change when its text does
    found    jsonb,            -- [screen::Finding]; null for none
    PRIMARY KEY (sha256, recipe)
);

-- Findings quote personal data, so they go with the text. A foreign key would do the same, at the
-- price of a check for each file ingested.
CREATE FUNCTION forget_findings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM findings WHERE (sha256, recipe) = (OLD.sha256, OLD.recipe);
    RETURN NULL;
END $$;
CREATE TRIGGER forget_findings AFTER DELETE ON derivatives FOR EACH ROW EXECUTE FUNCTION forget_findings();

-- The last screening of each version that came to its end.
CREATE TABLE screenings (
    version  integer PRIMARY KEY REFERENCES versions ON DELETE CASCADE,
    patterns bigint NOT NULL,
    revision bigint NOT NULL,  -- of the accession when it began
    ended    timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX screenings_by_end ON screenings (ended);
