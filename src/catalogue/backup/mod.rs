//! Reads and writes the whole catalogue, for backups. Knows nothing of a backup's files.
//!
//! A backup holds rows in the text format of `COPY`, which every version of Postgres reads, and the
//! number of the last migration. A restore makes the tables with the migrations. So neither needs
//! `pg_dump`, whose version must suit the server's. The queue's own schema is not backed up.

mod load;
mod restore;
mod schema;
mod snapshot;

pub(crate) use restore::{Restore, RestoreChanges};
pub(crate) use schema::{Sequence, Table, is_known_migration};
pub(crate) use snapshot::Snapshot;
