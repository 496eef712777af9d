//! One accessor for each table or group of tables. Each returns a small `Copy` handle that borrows
//! the catalogue and has the queries: `catalogue.entries().by_id(..)`.

use super::{
    Catalogue, accessions::AccessionTable, accounts::AccountTable, activities::ActivityTable,
    acts::ActTable, clock::ClockTable, containers::ContainerTable, contents::ContentTable,
    copies::CopyTable, correspondent_merges::CorrespondentMergeTable,
    decision_log::DecisionLogReader, decisions::DecisionTable,
    decisions_in_force::DecisionsInForce, derivatives::DerivativeTable,
    descriptions::DescriptionTable, entries::EntryTable, events::EventTable,
    findings::FindingTable, gate::PublishingGate, hidden_texts::HiddenTextTable,
    imported_resources::ImportedResourceTable, ingests::IngestTable, invitations::InvitationTable,
    listed_entries::ListedEntries, locks::AdvisoryLocks, nesting::NestingQueries,
    ocr_pages::OcrPageTable, path_changes::PathChangeTable, problems::ProblemTable,
    publishing::PublishedVersions, queue::JobQueue, readings::ReadingTable,
    screening_edits::ScreeningEditTable, screenings::ScreeningTable, sessions::SessionTable,
    sign_in_attempts::SignInAttemptTable, store_identity::StoreTable, text_search::TextSearch,
    texts::TextTable, tokens::TokenTable, unpackings::UnpackingTable, unused::UnusedRows,
    uploads::UploadTable, used_forms::UsedFormTable, version_diffs::VersionDiffs,
    versions::VersionTable, views::ViewLoader,
};

/// Accessions and their versions.
impl Catalogue {
    /// Each reference, with its latest and its published version.
    pub(crate) fn accessions(&self) -> AccessionTable<'_> {
        AccessionTable { pool: &self.pool }
    }

    /// The versions of each accession.
    pub(crate) fn versions(&self) -> VersionTable<'_> {
        VersionTable { pool: &self.pool }
    }

    /// How the files of two versions differ.
    pub(crate) fn version_diffs(&self) -> VersionDiffs<'_> {
        VersionDiffs { pool: &self.pool }
    }

    /// What became of each path from one version to the next.
    pub(crate) fn path_changes(&self) -> PathChangeTable<'_> {
        PathChangeTable { pool: &self.pool }
    }

    /// The descriptions that came with transfers.
    pub(crate) fn descriptions(&self) -> DescriptionTable<'_> {
        DescriptionTable { pool: &self.pool }
    }

    /// What is wrong with each version.
    pub(crate) fn version_problems(&self) -> ProblemTable<'_> {
        ProblemTable { pool: &self.pool }
    }

    /// The resources of imported manifests.
    pub(crate) fn imported_resources(&self) -> ImportedResourceTable<'_> {
        ImportedResourceTable { pool: &self.pool }
    }
}

/// Files, and what is derived from them.
impl Catalogue {
    /// The files and folders of each version, whoever may see them.
    pub(crate) fn entries(&self) -> EntryTable<'_> {
        EntryTable { pool: &self.pool }
    }

    /// The files and folders that one audience may see.
    pub(crate) fn listed_entries(&self) -> ListedEntries<'_> {
        ListedEntries { pool: &self.pool }
    }

    /// The distinct file contents of all accessions.
    pub(crate) fn contents(&self) -> ContentTable<'_> {
        ContentTable { pool: &self.pool }
    }

    /// The files of each version that have members.
    pub(crate) fn containers(&self) -> ContainerTable<'_> {
        ContainerTable { pool: &self.pool }
    }

    /// How entries lie in containers, for staff.
    pub(crate) fn nesting(&self) -> NestingQueries<'_> {
        NestingQueries { pool: &self.pool }
    }

    /// The mail addresses that staff have said are one person.
    pub(crate) fn correspondent_merges(&self) -> CorrespondentMergeTable<'_> {
        CorrespondentMergeTable { pool: &self.pool }
    }

    /// What was found inside each content.
    pub(crate) fn unpackings(&self) -> UnpackingTable<'_> {
        UnpackingTable { pool: &self.pool }
    }

    /// What is known of the store's copy of each content.
    pub(crate) fn copies(&self) -> CopyTable<'_> {
        CopyTable { pool: &self.pool }
    }

    /// The contents and derivatives that no version uses.
    pub(crate) fn unused(&self) -> UnusedRows<'_> {
        UnusedRows { pool: &self.pool }
    }

    /// Which store is this archive's.
    pub(crate) fn store_identity(&self) -> StoreTable<'_> {
        StoreTable { pool: &self.pool }
    }

    /// What renderers made from each content.
    pub(crate) fn derivatives(&self) -> DerivativeTable<'_> {
        DerivativeTable { pool: &self.pool }
    }

    /// The extracted text of each content.
    pub(crate) fn texts(&self) -> TextTable<'_> {
        TextTable { pool: &self.pool }
    }

    /// The text of each content that its pages do not show.
    pub(crate) fn hidden_texts(&self) -> HiddenTextTable<'_> {
        HiddenTextTable { pool: &self.pool }
    }

    /// What was read of each content, and its date.
    pub(crate) fn readings(&self) -> ReadingTable<'_> {
        ReadingTable { pool: &self.pool }
    }

    /// What OCR recognised on each page.
    pub(crate) fn ocr_pages(&self) -> OcrPageTable<'_> {
        OcrPageTable { pool: &self.pool }
    }

    /// What staff have changed about screening.
    pub(crate) fn screening_edits(&self) -> ScreeningEditTable<'_> {
        ScreeningEditTable { pool: &self.pool }
    }

    /// Full-text search of names and texts.
    pub(crate) fn text_search(&self) -> TextSearch<'_> {
        TextSearch { pool: &self.pool }
    }

    /// What screening found in each content.
    pub(crate) fn findings(&self) -> FindingTable<'_> {
        FindingTable { pool: &self.pool }
    }

    /// The last completed screening of each version.
    pub(crate) fn screenings(&self) -> ScreeningTable<'_> {
        ScreeningTable { pool: &self.pool }
    }
}

/// Decisions and publishing.
impl Catalogue {
    /// The log of who decided something, when and why.
    pub(crate) fn act_history(&self) -> ActTable<'_> {
        ActTable { pool: &self.pool }
    }

    /// What each act decided on each entry.
    pub(crate) fn decisions(&self) -> DecisionTable<'_> {
        DecisionTable { pool: &self.pool }
    }

    /// Appends acts with their decisions, and undoes them.
    pub(crate) fn decision_log(&self) -> DecisionLogReader<'_> {
        DecisionLogReader { catalogue: self }
    }

    /// The decisions that are in force.
    pub(crate) fn decisions_in_force(&self) -> DecisionsInForce<'_> {
        DecisionsInForce { pool: &self.pool }
    }

    /// One version with its decisions, as one viewpoint sees it.
    pub(crate) fn views(&self) -> ViewLoader<'_> {
        ViewLoader { catalogue: self }
    }

    /// The facts by which a version may or may not be published.
    pub(crate) fn gate(&self) -> PublishingGate<'_> {
        PublishingGate { pool: &self.pool }
    }

    /// Publishes versions, and withdraws them.
    pub(crate) fn publishing(&self) -> PublishedVersions<'_> {
        PublishedVersions { catalogue: self }
    }

    /// The changes to what the public sees, for harvesters.
    pub(crate) fn activity_log(&self) -> ActivityTable<'_> {
        ActivityTable { pool: &self.pool }
    }

    /// What was done to accessions as a whole.
    pub(crate) fn event_log(&self) -> EventTable<'_> {
        EventTable { pool: &self.pool }
    }
}

/// Sign-in and the staff pages.
impl Catalogue {
    /// Who may sign in.
    pub(crate) fn user_accounts(&self) -> AccountTable<'_> {
        AccountTable { pool: &self.pool }
    }

    /// One-time links that set a password.
    pub(crate) fn invitations(&self) -> InvitationTable<'_> {
        InvitationTable { pool: &self.pool }
    }

    /// Signed-in browsers.
    pub(crate) fn sessions(&self) -> SessionTable<'_> {
        SessionTable { pool: &self.pool }
    }

    /// Bearer tokens for the API.
    pub(crate) fn api_tokens(&self) -> TokenTable<'_> {
        TokenTable { pool: &self.pool }
    }

    /// The rate limit on guessing passwords.
    pub(crate) fn sign_in_attempts(&self) -> SignInAttemptTable<'_> {
        SignInAttemptTable { pool: &self.pool }
    }

    /// Forms that must act only once.
    pub(crate) fn used_forms(&self) -> UsedFormTable<'_> {
        UsedFormTable { pool: &self.pool }
    }

    /// Sheets that were previewed and may yet be applied.
    pub(crate) fn uploads(&self) -> UploadTable<'_> {
        UploadTable { pool: &self.pool }
    }
}

/// Background work, and coordination between processes.
impl Catalogue {
    /// The ingests that are queued, running or ended.
    pub(crate) fn ingest_requests(&self) -> IngestTable<'_> {
        IngestTable { pool: &self.pool }
    }

    /// The queue of background jobs.
    pub(crate) fn queue(&self) -> JobQueue<'_> {
        JobQueue { pool: &self.pool, pools: &self.pools }
    }

    /// Locks on an accession or a piece of work, shared by all processes.
    pub(crate) fn locks(&self) -> AdvisoryLocks<'_> {
        AdvisoryLocks { catalogue: self }
    }

    /// The revision number by which servers invalidate their caches.
    pub(crate) fn revision_clock(&self) -> ClockTable<'_> {
        ClockTable { pool: &self.pool }
    }
}
