//! Records the access rules that a transfer's metadata states. `access` decides which are adopted.

use chrono::Utc;
use sqlx::PgConnection;

use super::{
    acts,
    acts::{Act, Origin},
    decisions,
    decisions::stated_by_transfers,
    decisions_in_force,
    decisions_in_force::LogQuery,
    error::Result,
    moved_files::extend_to_other_versions,
};
use crate::{
    access,
    access::Schedule,
    model::{Accession, Problem, ProblemKind, RawPath},
};

/// Records the rules that a transfer states for `accession.latest`. Returns whether any was new,
/// and a warning for each that is more open than the rules in force.
pub(super) async fn adopt(
    tx: &mut PgConnection,
    accession: &Accession,
    rules: &[(RawPath, Schedule)],
) -> Result<(bool, Vec<Problem>)> {
    if rules.is_empty() {
        return Ok((false, Vec::new()));
    }
    let stated_before = stated_by_transfers(tx, accession.id).await?;
    let accession_decisions =
        decisions_in_force::load(&mut *tx, accession.id, LogQuery::ACCESS).await?;
    let today = Utc::now().date_naive();
    let no_rules = Schedule::default();
    let mut adopted = Vec::new();
    let mut warnings = Vec::new();
    for (path, schedule) in rules {
        let in_force = accession_decisions.for_path(path).schedule();
        let is_repeat = stated_before.get(path) == Some(schedule);
        if !is_repeat && !schedule.is_as_strict_as(&in_force, today) {
            let message =
                format!("stays {in_force}: a transfer cannot loosen access; `fonds access` can");
            warnings.push(Problem::new(path, ProblemKind::Warning, message));
        }
        adopted.extend(access::transfer_decisions(
            path,
            schedule,
            stated_before.get(path).unwrap_or(&no_rules),
        ));
    }
    if !adopted.is_empty() {
        let act = Act::by_ingest(Origin::Transfer, "From the transfer's metadata");
        let act = acts::insert(tx, accession.id, act).await?;
        decisions::insert(tx, act, &accession.reference, &adopted).await?;
        extend_to_other_versions(tx, accession, accession.latest, act, &adopted).await?;
    }
    Ok((!adopted.is_empty(), warnings))
}
