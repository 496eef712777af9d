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
