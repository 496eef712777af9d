-- The same for all copies of one mail message, whose bytes differ by the fields that each mail
-- program adds. Null for any other file.
ALTER TABLE unpackings ADD message_key bytea;
ALTER TABLE entries ADD message_key bytea;
CREATE INDEX entries_by_message_key ON entries (message_key, version) WHERE message_key IS NOT NULL;

-- Finds the folders of deleted messages, which withhold the originals of their mailboxes.
CREATE INDEX entries_clutter_folders_in_containers ON entries (version)
    WHERE left_out = 'system clutter' AND kind = 'folder' AND parent = container;

-- A mail program's index, which has words of the messages that it names.
ALTER TABLE listings ADD is_mail_index boolean NOT NULL DEFAULT false;
