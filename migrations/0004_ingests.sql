-- Ingests that were asked for through the API or the staff pages. The queue that runs them keeps
-- its own tables in the schema graphile_worker, and migrates those itself.
CREATE TABLE ingests (
    id              text PRIMARY KEY DEFAULT gen_random_uuid(),
    reference       text NOT NULL,
    actor           text NOT NULL,
    idempotency_key text UNIQUE,
    submitted       jsonb NOT NULL,  -- as it was asked for, to know a true repeat by
    request         jsonb NOT NULL,  -- pipeline::ingest::Request
    status          text NOT NULL DEFAULT 'queued',
    cancel          boolean NOT NULL DEFAULT false,
    run             integer NOT NULL DEFAULT 0,  -- only the newest run may write to the row
    progress        jsonb,
    result          jsonb,
    error           text,
    created         timestamptz NOT NULL DEFAULT clock_timestamp(),
    started         timestamptz,
    ended           timestamptz
);
CREATE INDEX ingests_by_time ON ingests (created);

-- Starts of each job that has not ended. The queue refunds the attempt of a worker that dies, so
-- without this a job that kills its worker would go round for ever.
CREATE TABLE job_starts (
    job   bigint PRIMARY KEY,
    count integer NOT NULL
);
