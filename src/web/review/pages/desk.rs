//! What every page of one accession starts from: its survey, its tabs, and word of the last act.

use super::links::{Links, with};
use crate::{
    archive::review::{
        ActReport,
        survey::{Filter, Flag, Overview, Survey, Trouble},
    },
    catalogue::ActId,
    iiif::presentation::accession_label,
    model::Reference,
    web::{
        Result,
        review::{
            fields::Fields,
            frame::Frame,
            staff::{REVIEWERS, Visit},
        },
    },
};

/// Of the open copies, this many are named after a decision.
const NAMED_COPIES: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Overview,
    Files,
    Findings,
    Failed,
    LeftOut,
    Log,
    Versions,
    Publish,
}

pub struct Tab {
    pub label: &'static str,
    pub href: String,
    pub count: u64,
    pub is_current: bool,
}

/// How an accession stands with the public: words, and the class of their badge.
pub struct Standing(pub String, pub &'static str);

pub struct Heading {
    pub reference: Reference,
    /// Its title, if it has one.
    pub label: Option<String>,
    pub version: i32,
    pub standing: Standing,
    pub links: Links,
    pub tabs: Vec<Tab>,
    /// This page, to come back to after a form.
    pub here: String,
    /// The newest act that the page can know of.
    pub seen: ActId,
    pub said: Option<String>,
    pub report: Option<ActReport>,
}

pub struct Desk {
    pub survey: Survey,
    pub counts: Overview,
    pub links: Links,
    pub query: Fields,
    published: Option<i32>,
    seen: ActId,
}

impl Standing {
    pub fn new(latest: i32, published: Option<i32>) -> Self {
        match published {
            Some(public) if public == latest => Self("Published".into(), "good"),
            Some(public) => Self(format!("Draft; version {public} is public"), "caution"),
            None => Self("Not published".into(), ""),
        }
    }
}

impl Heading {
    /// Each with its address and its words.
    pub fn named_copies(&self, base: &str) -> Vec<(String, String)> {
        let copies =
            self.report.iter().flat_map(|report| &report.effect.open_copies).take(NAMED_COPIES);
        copies.map(|copy| super::row::copy_link(base, &self.reference, copy)).collect()
    }
}

impl Desk {
    pub async fn open(visit: &Visit, reference: &Reference) -> Result<Self> {
        visit.require(REVIEWERS)?;
        // Read first: a form must never claim to have seen more than its page showed.
        let seen = visit.archive.newest_act(reference).await?;
        let survey = visit.archive.survey(reference).await?;
        let published = match survey.view.accession.published {
            Some(id) if id == survey.view.version.id => Some(survey.view.version.number),
            Some(id) => visit.archive.catalogue.version(id).await?.map(|version| version.number),
            None => None,
        };
        let (links, query) =
            (Links::new(&visit.base(), reference), Fields::of_query(&visit.request));
        Ok(Self { counts: survey.overview(), survey, links, query, published, seen })
    }

    /// What `done` in the address says, if that is still true: Back and Reload come here again.
    fn message(&self, done: &str) -> Option<String> {
        let (done, number) =
            done.split_once('-').map_or((done, None), |(done, it)| (done, it.parse::<u32>().ok()));
        let words = match done {
            "nothing" => "Nothing needed changing.",
            "skipped" => {
                return ActReport::skipped(number?.into())
                    .map(|why| format!("Nothing was changed. {why}"));
            }
            "published" if self.published.is_some_and(|it| Some(it.cast_unsigned()) == number) => {
                "Published. The public sees it from the next request on."
            }
            "stopped" if self.published != self.query.value("version").ok()? => {
                "Not published: there are concerns that nobody has settled."
            }
            "withdrawn" if self.published.is_none() => {
                "Withdrawn. Caches outside may keep a copy for one more minute."
            }
            "retry" => "The failed previews are being tried again. Reload to see the result.",
            "screened" if self.counts.due == 0 => "Screening has ended.",
            _ => return None,
        };
        Some(words.to_owned())
    }

    pub async fn frame(
        &self,
        visit: &Visit,
        title: &str,
        section: Section,
        here: String,
    ) -> Result<Frame> {
        let (view, links, counts) = (&self.survey.view, &self.links, &self.counts);
        let reference = view.accession.reference.clone();
        let none = Filter::default;
        let tabs = [
            (Section::Overview, "Overview", links.to("accession"), 0),
            (Section::Files, "Files", links.to("files"), 0),
            (
                Section::Findings,
                "Findings",
                links.matching(Filter { finding: Some(Flag::Open), ..none() }),
                counts.flagged,
            ),
            (
                Section::Failed,
                "Failed previews",
                links.matching(Filter { problem: Some(Trouble::Preview), ..none() }),
                counts.failed,
            ),
            (
                Section::LeftOut,
                "Left out",
                with(links.matching(Filter { left_out: Some(true), ..none() }), "among=files"),
                counts.left_out,
            ),
            (Section::Log, "Decisions", links.to("log"), 0),
            (Section::Versions, "Versions", links.to("versions"), 0),
            (Section::Publish, "Publish", links.to("publish"), 0),
        ];
        let tabs = tabs.map(|(own, label, href, count)| Tab {
            label,
            href,
            count,
            is_current: own == section,
        });

        let done = self.query.text("done");
        let said = done.and_then(|done| self.message(done));
        let report = match done.and_then(|done| done.parse::<ActId>().ok()) {
            Some(act) => Some(visit.archive.act_report(&reference, act).await?),
            None => None,
        };
        let label = accession_label(view).choose(&["en"]).join("; ");
        let frame = visit.frame(format!("{title} · {reference}"));
        let heading = Heading {
            label: Some(label).filter(|label| label != reference.as_str()),
            reference,
            version: view.version.number,
            standing: Standing::new(view.version.number, self.published),
            links: links.clone(),
            tabs: tabs.into(),
            here,
            seen: self.seen,
            said,
            report,
        };
        Ok(Frame { heading: Some(heading), ..frame })
    }
}

impl Section {
    pub fn of(filter: &Filter) -> (Self, &'static str) {
        match filter {
            Filter { left_out: Some(true), .. } => (Self::LeftOut, "Left out"),
            Filter { finding: Some(Flag::Open | Flag::Any), .. } => (Self::Findings, "Findings"),
            Filter { problem: Some(Trouble::Preview), .. } => (Self::Failed, "Failed previews"),
            _ => (Self::Files, "Files"),
        }
    }
}
