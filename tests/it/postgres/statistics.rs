//! Without the planner's statistics for its version, a large ingest takes quadratic time.

use sqlx::{Connection, Executor};

use super::{servers::Postgres, with_url};
use crate::support::{Process, block_on, eventually};

#[test]
fn only_a_large_ingest_waits_for_a_vacuum_to_update_the_statistics() {
    let postgres = Postgres::start();
    let fonds = with_url(&postgres.url("archive"));
    let ingest = ["ingest", "source", "--ref", "R"];
    fonds.write("first.txt", "First").ok(&ingest);
    postgres.sql("archive", "ALTER TABLE entries SET (autovacuum_enabled = false)");
    // The lock that a vacuum holds.
    let mut vacuum = postgres.connect("archive");
    block_on(vacuum.execute("BEGIN; LOCK entries IN SHARE UPDATE EXCLUSIVE MODE")).unwrap();

    fonds.write("second.txt", "Second").ok(&ingest);

    for number in 0..1000 {
        fonds.write(format!("{number}.txt"), "Same");
    }
    let mut large = Process::start(fonds.command(&ingest));
    eventually("the ingest waits", || {
        assert!(large.is_running(), "{}", large.output());
        let sql = "SELECT pid::text FROM pg_stat_activity WHERE wait_event = 'relation'";
        postgres.sql("archive", sql).pop()
    });
    block_on(vacuum.close()).unwrap();
    assert_eq!(large.wait(), Some(0), "{}", large.output());
    let commonest = "SELECT (most_common_vals::text::int[])[1]::text FROM pg_stats
                     WHERE (tablename, attname) = ('entries', 'version')";
    let latest = "SELECT latest::text FROM accessions";
    assert_eq!(postgres.sql("archive", commonest), postgres.sql("archive", latest));
}
