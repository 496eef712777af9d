-- The same for all copies of one mail message, whose bytes differ by the fields that each mail
-- program adds. Null for any other file.
ALTER TABLE unpackings ADD message_key bytea;
ALTER TABLE entries ADD message_key bytea;
CREATE INDEX entries_by_message_key ON entries (message_key, version) WHERE message_key IS NOT NULL;

-- Whether its container marks it as deleted.
ALTER TABLE members ADD is_deleted boolean NOT NULL DEFAULT false;
