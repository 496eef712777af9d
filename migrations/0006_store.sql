-- One row: the id that the store's marker must hold.
CREATE TABLE store (
    archive    text NOT NULL,
    generation integer NOT NULL  -- 0 until a store is adopted; `fonds store reset` raises it
);
INSERT INTO store VALUES (gen_random_uuid(), 0);

ALTER TABLE contents
    ADD copy_lost boolean NOT NULL DEFAULT false,  -- it had a copy, which is missing or damaged
    -- The modification time of the object that was last hashed, in microseconds since 1970.
    ADD copy_modified bigint;

-- A pruned version keeps its row, its path_changes, and those of its entries that the gate, undo
-- and redirects still read. Its entries keep no content alive.
ALTER TABLE versions ADD pruned boolean NOT NULL DEFAULT false;
