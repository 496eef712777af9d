//! Temporary: unreleased names that callers outside `catalogue` still use.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use chrono::NaiveDate;

use crate::{
    access::{Decided, Scope, Standings, gate::Concern},
    catalogue::{
        AccessionDetails, AccessionLock, ActId, ActWriter, Catalogue, Difference, EntryMove,
        Fingerprint, FormUse, LogQuery, LoggedAct, NewDerivative, NewEvent, PendingVersion,
        PublishOutcome, PublishParams, Result, StoredDescription, TreeDiff,
    },
    model::{
        Accession, AccessionId, Description, Digest, EntryId, Event, Position, Problem, RawPath,
        Reference, Version, VersionId,
    },
};

impl Catalogue {
    #[deprecated(note = "use `accessions().details_of_each`")]
    #[doc(hidden)]
    pub(crate) async fn listings_of(
        &self,
        references: &[&Reference],
    ) -> Result<Vec<AccessionDetails>> {
        self.accessions().details_of_each(references).await
    }

    #[deprecated(note = "use `accessions().matching_sources`")]
    #[doc(hidden)]
    pub(crate) async fn sources(
        &self,
        reference: &Reference,
        source: &Path,
    ) -> Result<Vec<(Reference, Option<PathBuf>)>> {
        self.accessions().matching_sources(reference, source).await
    }

    #[deprecated(note = "use `accessions().keeps_copies`")]
    #[doc(hidden)]
    pub(crate) async fn keeps_copies(&self, id: AccessionId) -> Result<bool> {
        self.accessions().keeps_copies(id).await
    }

    #[deprecated(note = "use `accessions().set_keeps_copies`")]
    #[doc(hidden)]
    pub(crate) async fn set_keeps_copies(&self, id: AccessionId, keeps_copies: bool) -> Result<()> {
        self.accessions().set_keeps_copies(id, keeps_copies).await
    }

    #[deprecated(note = "use `accessions().is_on_hold`")]
    #[doc(hidden)]
    pub(crate) async fn is_held(&self, id: AccessionId) -> Result<bool> {
        self.accessions().is_on_hold(id).await
    }

    #[deprecated(note = "use `version_table().by_number`")]
    #[doc(hidden)]
    pub(crate) async fn numbered_version(
        &self,
        accession: AccessionId,
        number: i32,
    ) -> Result<Option<Version>> {
        self.version_table().by_number(accession, number).await
    }

    #[deprecated(note = "use `version_table().list`")]
    #[doc(hidden)]
    pub(crate) async fn versions(&self, accession: AccessionId) -> Result<Vec<Version>> {
        self.version_table().list(accession).await
    }

    #[deprecated(note = "use `version_diffs().list`")]
    #[doc(hidden)]
    pub(crate) async fn differences(
        &self,
        versions: (Option<VersionId>, VersionId),
        only: Option<Difference>,
        page: (i64, i64),
    ) -> Result<Vec<(RawPath, Difference)>> {
        self.version_diffs().list(versions, only, page).await
    }

    #[deprecated(note = "use `version_diffs().removed_files`")]
    #[doc(hidden)]
    pub(crate) async fn gone_files(&self, old: &Scope, new: VersionId) -> Result<Vec<Position>> {
        self.version_diffs().removed_files(old, new).await
    }

    #[deprecated(note = "use `version_diffs().have_same_metadata_files`")]
    #[doc(hidden)]
    pub(crate) async fn has_same_tables(&self, one: VersionId, other: VersionId) -> Result<bool> {
        self.version_diffs().have_same_metadata_files(one, other).await
    }

    #[deprecated(note = "use `descriptions().in_version`")]
    #[doc(hidden)]
    pub(crate) async fn stored_descriptions(
        &self,
        version: VersionId,
    ) -> Result<Vec<StoredDescription>> {
        self.descriptions().in_version(version).await
    }

    #[deprecated(note = "use `descriptions().of_entries`")]
    #[doc(hidden)]
    pub(crate) async fn transfer_descriptions(
        &self,
        version: VersionId,
        entries: &[EntryId],
    ) -> Result<HashMap<EntryId, Description>> {
        self.descriptions().of_entries(version, entries).await
    }

    #[deprecated(note = "use `derivatives().replace_deferring_activities`")]
    #[doc(hidden)]
    pub(crate) async fn replace_derivatives_unannounced(
        &self,
        results: &[NewDerivative],
    ) -> Result<()> {
        self.derivatives().replace_deferring_activities(results).await
    }

    #[deprecated(note = "use `act_history().newest`")]
    #[doc(hidden)]
    pub(crate) async fn newest_act(&self, accession: AccessionId) -> Result<ActId> {
        self.act_history().newest(accession).await
    }

    #[deprecated(note = "use `act_history().list`")]
    #[doc(hidden)]
    pub(crate) async fn logged_acts(
        &self,
        accession: AccessionId,
        before: ActId,
        limit: i64,
    ) -> Result<Vec<LoggedAct>> {
        self.act_history().list(accession, before, limit).await
    }

    #[deprecated(note = "use `act_history().list_for_entry`")]
    #[doc(hidden)]
    pub(crate) async fn logged_acts_on(
        &self,
        accession: AccessionId,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<LoggedAct>> {
        self.act_history().list_for_entry(accession, entry, limit).await
    }

    #[deprecated(note = "use `act_history().is_superseded`")]
    #[doc(hidden)]
    pub(crate) async fn is_superseded(&self, accession: AccessionId, act: ActId) -> Result<bool> {
        self.act_history().is_superseded(accession, act).await
    }

    #[deprecated(note = "use `decisions().restrictions_of_act`")]
    #[doc(hidden)]
    pub(crate) async fn restrictions_of(&self, act: ActId) -> Result<Vec<Decided>> {
        self.decisions().restrictions_of_act(act).await
    }

    #[deprecated(note = "use `decisions().paths_of_act`")]
    #[doc(hidden)]
    pub(crate) async fn paths_of_act(
        &self,
        act: ActId,
        skip: i64,
        limit: i64,
    ) -> Result<Vec<RawPath>> {
        self.decisions().paths_of_act(act, skip, limit).await
    }

    #[deprecated(note = "use `decision_log().begin_act`")]
    #[doc(hidden)]
    pub(crate) async fn act_writer(&self, accession: &Accession) -> Result<ActWriter> {
        self.decision_log().begin_act(accession).await
    }

    #[deprecated(note = "use `standing_decisions().load`")]
    #[doc(hidden)]
    pub(crate) async fn standings(
        &self,
        accession: AccessionId,
        query: LogQuery<'_>,
    ) -> Result<Standings> {
        self.standing_decisions().load(accession, query).await
    }

    #[deprecated(note = "use `standing_decisions().load_with_ancestors`")]
    #[doc(hidden)]
    pub(crate) async fn standings_down_to(
        &self,
        accession: &Accession,
        path: &RawPath,
    ) -> Result<Standings> {
        self.standing_decisions().load_with_ancestors(accession, path).await
    }

    #[deprecated(note = "use `path_changes().moves_from`")]
    #[doc(hidden)]
    pub(crate) async fn moves_of(&self, entry: EntryId) -> Result<Vec<EntryMove>> {
        self.path_changes().moves_from(entry).await
    }

    #[deprecated(note = "use `path_changes().filter_moved_away`")]
    #[doc(hidden)]
    pub(crate) async fn moved_away(
        &self,
        accession: AccessionId,
        after: VersionId,
        entries: &[EntryId],
    ) -> Result<Vec<EntryId>> {
        self.path_changes().filter_moved_away(accession, after, entries).await
    }

    #[deprecated(note = "use `path_changes().previous_paths`")]
    #[doc(hidden)]
    pub(crate) async fn moved_from(
        &self,
        accession: AccessionId,
        versions: (VersionId, VersionId),
        paths: &[&RawPath],
    ) -> Result<HashMap<RawPath, RawPath>> {
        self.path_changes().previous_paths(accession, versions, paths).await
    }

    #[deprecated(note = "use `gate().trusted_day`")]
    #[doc(hidden)]
    pub(crate) async fn trusted_day(&self) -> Result<NaiveDate> {
        self.gate().trusted_day().await
    }

    #[deprecated(note = "use `gate().raised_concerns`")]
    #[doc(hidden)]
    pub(crate) async fn concerns(
        &self,
        accession: &Accession,
        version: VersionId,
    ) -> Result<Vec<Concern>> {
        self.gate().raised_concerns(accession, version).await
    }

    #[deprecated(note = "use `gate().exposed_copies`")]
    #[doc(hidden)]
    pub(crate) async fn exposed_copies(
        &self,
        accession: &Accession,
        day: NaiveDate,
    ) -> Result<Vec<Position>> {
        self.gate().exposed_copies(accession, day).await
    }

    #[deprecated(note = "use `publishing().publish`")]
    #[doc(hidden)]
    pub(crate) async fn publish(&self, order: &PublishParams<'_>) -> Result<PublishOutcome> {
        self.publishing().publish(order).await
    }

    #[deprecated(note = "use `publishing().publish_unattended`")]
    #[doc(hidden)]
    pub(crate) async fn publish_unattended(
        &self,
        accession: AccessionId,
        version: VersionId,
        agent: &str,
        day: NaiveDate,
    ) -> Result<Vec<Problem>> {
        self.publishing().publish_unattended(accession, version, agent, day).await
    }

    #[deprecated(note = "use `publishing().withdraw`")]
    #[doc(hidden)]
    pub(crate) async fn withdraw(&self, id: AccessionId, agent: &str, hold: bool) -> Result<()> {
        self.publishing().withdraw(id, agent, hold).await
    }

    #[deprecated(note = "use `activity_log().record_new_surrogates`")]
    #[doc(hidden)]
    pub(crate) async fn announce_surrogates(&self) -> Result<()> {
        self.activity_log().record_new_surrogates().await
    }

    #[deprecated(note = "use `event_log().add`")]
    #[doc(hidden)]
    pub(crate) async fn add_event(&self, event: NewEvent<'_>, detail: String) -> Result<()> {
        self.event_log().add(event, detail).await
    }

    #[deprecated(note = "use `event_log().list`")]
    #[doc(hidden)]
    pub(crate) async fn events(
        &self,
        reference: &Reference,
        before: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Event>> {
        self.event_log().list(reference, before, limit).await
    }

    #[deprecated(note = "use `event_log().newest_of_each`")]
    #[doc(hidden)]
    pub(crate) async fn last_events(
        &self,
        references: &[&Reference],
    ) -> Result<Vec<(Reference, Event)>> {
        self.event_log().newest_of_each(references).await
    }

    #[deprecated(note = "use `used_forms().begin_use`")]
    #[doc(hidden)]
    pub(crate) async fn use_form(&self, form: Digest) -> Result<Option<FormUse>> {
        self.used_forms().begin_use(form).await
    }

    #[deprecated(note = "use `uploads().add`")]
    #[doc(hidden)]
    pub(crate) async fn add_upload(&self, accession: AccessionId, body: &[u8]) -> Result<Digest> {
        self.uploads().add(accession, body).await
    }

    #[deprecated(note = "use `uploads().by_digest`")]
    #[doc(hidden)]
    pub(crate) async fn upload(
        &self,
        accession: AccessionId,
        digest: Digest,
    ) -> Result<Option<Vec<u8>>> {
        self.uploads().by_digest(accession, digest).await
    }

    #[deprecated(note = "use `views().kept_restrictions`")]
    #[doc(hidden)]
    pub(crate) async fn kept_restrictions(
        &self,
        accession: &Accession,
        version: VersionId,
        now: &Standings,
    ) -> Result<Vec<Decided>> {
        self.views().kept_restrictions(accession, version, now).await
    }
}

impl AccessionLock {
    #[deprecated(note = "use `tree_diff`")]
    #[doc(hidden)]
    pub(crate) async fn differences(&mut self, draft: PendingVersion) -> Result<TreeDiff> {
        self.tree_diff(draft).await
    }
}

impl ActWriter {
    #[deprecated(note = "use `newest_act`")]
    pub(crate) async fn newest(&mut self) -> Result<ActId> {
        self.newest_act().await
    }

    #[deprecated(note = "use `repeated_act`")]
    pub(crate) async fn repeated(&mut self) -> Result<Option<ActId>> {
        self.repeated_act().await
    }
}

pub(crate) use crate::catalogue::{
    Imprint as TempImprint, PublishOutcome as Verdict, PublishParams as PublishOrder,
};

impl TempImprint {
    /// For the caller that sets `NewVersion::imprint` and not yet `NewVersion::fingerprint`.
    pub(crate) fn or(&self, other: &Fingerprint) -> Fingerprint {
        let Self { surface: stat_hash, substance: content_hash, stated } = self.clone();
        if stat_hash.is_some() {
            Fingerprint { stat_hash, content_hash, stated }
        } else {
            other.clone()
        }
    }
}
