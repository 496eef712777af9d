//! What all the pages of one accession share: its review index, its heading with the tabs, and the
//! report of the last action.

use super::links::{CopyLink, StaffLinks, append_query};
use crate::{
    archive::{
        decisions::ActId,
        log::ActReport,
        mail::EntryTitles,
        review::{AccessionOverview, Filter, FindingFilter, ProblemFilter, ReviewIndex},
    },
    iiif::presentation::accession_label,
    model::{EntryId, Reference},
    web::{
        Result,
        auth::{REVIEWERS, StaffContext},
        form::FormFields,
        layout::PageLayout,
    },
};

const MAX_COPIES_IN_NOTICE: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AccessionTab {
    Overview,
    Files,
    Correspondents,
    Findings,
    Failed,
    LeftOut,
    Log,
    Versions,
    Publish,
}

pub(super) struct TabLink {
    pub label: &'static str,
    pub href: String,
    pub count: u64,
    pub is_current: bool,
}

/// Whether an accession is published, as the text and CSS class of a badge.
pub(super) struct PublicationBadge {
    pub text: String,
    pub class: &'static str,
}

pub(super) struct AccessionHeading {
    pub reference: Reference,
    /// Its title, if it has one.
    pub label: Option<String>,
    pub version: i32,
    pub badge: PublicationBadge,
    pub links: StaffLinks,
    pub tabs: Vec<TabLink>,
    /// This page's URL, to return to after a form.
    pub here: String,
    /// The newest act when the page was loaded. Forms send it back, to detect conflicts.
    pub seen: ActId,
    pub notice: Option<String>,
    pub report: Option<ActReport>,
    /// The first of the copies that the last decision left more open.
    pub open_copies: Vec<CopyLink>,
}

pub(super) struct AccessionPage {
    pub index: ReviewIndex,
    pub counts: AccessionOverview,
    pub links: StaffLinks,
    pub query: FormFields,
    published: Option<i32>,
    seen: ActId,
}

impl PublicationBadge {
    pub fn new(latest: i32, published: Option<i32>) -> Self {
        let (text, class) = match published {
            Some(public) if public == latest => ("Published".into(), "good"),
            Some(public) => (format!("Draft; version {public} is public"), "caution"),
            None => ("Not published".into(), ""),
        };
        Self { text, class }
    }
}

impl AccessionPage {
    /// Also checks that the caller is a reviewer.
    pub async fn load(context: &StaffContext, reference: &Reference) -> Result<Self> {
        context.require(REVIEWERS)?;
        // Read before the index, so that a form never claims to have seen more than its page
        // showed.
        let seen = context.archive.decisions.newest_act(reference).await?;
        let index = context.archive.review.index(reference).await?;
        let published = match index.view.accession.published {
            Some(id) if id == index.view.version.id => Some(index.view.version.number),
            Some(id) => {
                context.archive.accessions.find_version(id).await?.map(|version| version.number)
            }
            None => None,
        };
        let links = StaffLinks::new(context.base(), reference);
        let query = context.query();
        Ok(Self { counts: index.overview(), index, links, query, published, seen })
    }

    pub fn has_mail(&self) -> bool {
        self.index.content.messages.count() > 0
    }

    /// For entries of the latest version. Costs no query where that has no mail.
    pub async fn titles(&self, context: &StaffContext, ids: Vec<EntryId>) -> Result<EntryTitles> {
        Ok(context.archive.mail.titles(if self.has_mail() { ids } else { Vec::new() }).await?)
    }

    /// The file list for a query string, without any members.
    pub fn source_files_where(&self, query: &str) -> String {
        let location = if self.index.has_members() { "in=source" } else { "" };
        append_query(self.links.files_where(query), location)
    }

    /// The message for the `done` parameter, if it is still true. Back and Reload repeat the URL.
    fn notice_for(&self, done: &str) -> Option<String> {
        let (done, number) = done
            .split_once('-')
            .map_or((done, None), |(done, number)| (done, number.parse::<u32>().ok()));
        let message = match done {
            "nothing" => "Nothing needed changing.",
            "skipped" => {
                return ActReport::skipped_note(number?.into())
                    .map(|reason| format!("Nothing was changed. {reason}"));
            }
            "published"
                if self
                    .published
                    .is_some_and(|version| Some(version.cast_unsigned()) == number) =>
            {
                "Published. The public sees it from the next request on."
            }
            "stopped" if self.published != self.query.optional("version").ok()? => {
                "Not published: there are concerns that nobody has settled."
            }
            "withdrawn" if self.published.is_none() => {
                "Withdrawn. Caches outside may keep a copy for one more minute."
            }
            "merged" => {
                "Merged. Earlier decisions on that person's mail do not extend to the added addresses."
            }
            "split" => "Split off. Earlier decisions on its messages still hold.",
            "retry" => "The files are being read again. Reload to see the result.",
            "screened" if self.counts.due == 0 => "Screening has ended.",
            _ => return None,
        };
        Some(message.to_owned())
    }

    /// `here` is the URL of the page that is being rendered.
    pub async fn layout(
        &self,
        context: &StaffContext,
        title: &str,
        tab: AccessionTab,
        here: String,
    ) -> Result<(PageLayout, AccessionHeading)> {
        let view = &self.index.view;
        let links = &self.links;
        let counts = &self.counts;
        let reference = view.accession.reference.clone();
        let no_filter = Filter::default;
        let tabs = [
            (AccessionTab::Overview, "Overview", links.to("accession"), 0),
            (AccessionTab::Files, "Files", links.to("files"), 0),
            (AccessionTab::Correspondents, "Correspondents", links.to("correspondents"), 0),
            (
                AccessionTab::Findings,
                "Findings",
                links.matching(Filter { finding: Some(FindingFilter::Open), ..no_filter() }),
                counts.flagged,
            ),
            (
                AccessionTab::Failed,
                "Failed previews",
                links.matching(Filter { problem: Some(ProblemFilter::Preview), ..no_filter() }),
                counts.failed,
            ),
            (
                AccessionTab::LeftOut,
                "Left out",
                append_query(
                    links.matching(Filter { left_out: Some(true), ..no_filter() }),
                    "among=files",
                ),
                (&self.index.facts.files & &self.index.left_out).count(),
            ),
            (AccessionTab::Log, "Decisions", links.to("log"), 0),
            (AccessionTab::Versions, "Versions", links.to("versions"), 0),
            (AccessionTab::Publish, "Publish", links.to("publish"), 0),
        ];
        let tabs =
            tabs.into_iter().filter(|it| it.0 != AccessionTab::Correspondents || self.has_mail());
        let tabs = tabs.map(|(link_tab, label, href, count)| TabLink {
            label,
            href,
            count,
            is_current: link_tab == tab,
        });

        let done = self.query.text("done");
        let notice = done.and_then(|done| self.notice_for(done));
        let mut report = match done.and_then(|done| done.parse::<ActId>().ok()) {
            Some(act) => Some(context.archive.log.act_report(&reference, act).await?),
            None => None,
        };
        let mut open_copies = Vec::new();
        if let Some(ActReport { effect, .. }) = &mut report {
            let copies = &effect.open_copies[..effect.open_copies.len().min(MAX_COPIES_IN_NOTICE)];
            let ids = copies.iter().map(|copy| copy.id).chain([effect.act.entry]);
            let titles = context.archive.mail.titles(ids).await?;
            open_copies.extend(
                copies.iter().map(|it| CopyLink::new(context.base(), &reference, it, &titles)),
            );
            effect.act.path = titles.path(effect.act.entry, &effect.act.path);
        }
        let label = accession_label(view).best_match(&["en"]).join("; ");
        let layout = context.layout(format!("{title} · {reference}"));
        let heading = AccessionHeading {
            label: Some(label).filter(|label| label != reference.as_str()),
            reference,
            version: view.version.number,
            badge: PublicationBadge::new(view.version.number, self.published),
            links: links.clone(),
            tabs: tabs.collect(),
            here,
            seen: self.seen,
            notice,
            report,
            open_copies,
        };
        Ok((layout, heading))
    }
}

impl AccessionTab {
    /// The tab under which the files that `filter` matches are listed, and its title.
    pub fn for_filter(filter: &Filter) -> (Self, &'static str) {
        match filter {
            Filter { left_out: Some(true), .. } => (Self::LeftOut, "Left out"),
            Filter { finding: Some(FindingFilter::Open | FindingFilter::Any), .. } => {
                (Self::Findings, "Findings")
            }
            Filter { problem: Some(ProblemFilter::Preview), .. } => {
                (Self::Failed, "Failed previews")
            }
            _ => (Self::Files, "Files"),
        }
    }
}
