//! What every page of one accession starts from: its survey, its tabs, and word of the last act.

use super::links::Links;
use crate::{
    catalogue::ActId,
    iiif::presentation::accession_label,
    model::Reference,
    pipeline::review::{
        Effect,
        survey::{Filter, Flag, Overview, Survey, Trouble},
    },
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
    pub said: Option<&'static str>,
    pub effect: Option<Effect>,
}

pub struct Desk {
    pub survey: Survey,
    pub counts: Overview,
    pub links: Links,
    pub query: Fields,
    published: Option<i32>,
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
        let copies = self.effect.iter().flat_map(|effect| &effect.open_copies).take(NAMED_COPIES);
        copies.map(|copy| super::row::copy_link(base, &self.reference, copy)).collect()
    }
}

impl Desk {
    pub async fn open(visit: &Visit, reference: &Reference) -> Result<Self> {
        visit.require(REVIEWERS)?;
        let survey = visit.archive.survey(reference).await?;
        let published = match survey.view.accession.published {
            Some(id) if id == survey.view.version.id => Some(survey.view.version.number),
            Some(id) => visit.archive.catalogue.version(id).await?.map(|version| version.number),
            None => None,
        };
        let (links, query) =
            (Links::new(&visit.base(), reference), Fields::of_query(&visit.request));
        Ok(Self { counts: survey.overview(), survey, links, query, published })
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
                links.matching(Filter { left_out: Some(true), ..none() }),
                counts.left_out,
            ),
            (Section::Log, "Decisions", links.to("log"), 0),
            (Section::Publish, "Publish", links.to("publish"), 0),
        ];
        let tabs = tabs.map(|(own, label, href, count)| Tab {
            label,
            href,
            count,
            is_current: own == section,
        });

        let done = self.query.text("done");
        let said = done.and_then(|done| match done {
            "nothing" => Some("Nothing needed changing."),
            "published" => Some("Published. The public sees it from the next request on."),
            "withdrawn" => Some("Withdrawn. Caches outside may keep a copy for one more minute."),
            "retry" => Some("The failed previews are being tried again. Reload to see the result."),
            "screened" => Some("Screening has ended."),
            _ => None,
        });
        let effect = match done.and_then(|done| done.parse::<ActId>().ok()) {
            Some(act) => Some(visit.archive.effect(&reference, act).await?),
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
            said,
            effect,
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
