//! The documents of Content Search 2.

use serde::Serialize;

use super::{Completions, Passage, Results, results::asking};
use crate::model::LanguageMap;

const CONTEXT: &str = "http://iiif.io/api/search/2/context.json";

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct AnnotationPage<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    itself: Link,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignored: &'a [&'static str],
    #[serde(skip_serializing_if = "Option::is_none")]
    part_of: Option<Collection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<Link>,
    items: Vec<Annotation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    annotations: Option<[Contexts<'a>; 1]>,
}

#[derive(Serialize)]
struct Link {
    id: String,
    r#type: &'static str,
}

#[derive(Serialize)]
struct Collection {
    #[serde(flatten)]
    itself: Link,
    first: Link,
}

#[derive(Serialize)]
struct Annotation {
    #[serde(flatten)]
    itself: Link,
    motivation: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<LanguageMap>,
    body: Body,
    target: String,
}

#[derive(Serialize)]
struct Body {
    r#type: &'static str,
    value: String,
    format: &'static str,
}

#[derive(Serialize)]
struct Contexts<'a> {
    #[serde(flatten)]
    itself: Link,
    items: Vec<Context<'a>>,
}

#[derive(Serialize)]
struct Context<'a> {
    #[serde(flatten)]
    itself: Link,
    motivation: &'static str,
    target: Selection<'a>,
}

#[derive(Serialize)]
struct Selection<'a> {
    r#type: &'static str,
    source: String,
    selector: [Quote<'a>; 1],
}

#[derive(Serialize)]
struct Quote<'a> {
    r#type: &'static str,
    prefix: &'a str,
    exact: &'a str,
    suffix: &'a str,
}

impl<'a> AnnotationPage<'a> {
    pub fn new(results: &'a Results<'_>) -> Self {
        let (mut items, mut contexts) = (Vec::new(), Vec::new());
        for (number, highlight) in results.highlights.iter().enumerate() {
            let targets = results.targets(number, None);
            contexts.extend(targets.first().map(|(id, _)| Context::new(id, &highlight.passage)));
            items.extend(targets.into_iter().map(|(id, target)| Annotation {
                itself: Link { id, r#type: "Annotation" },
                motivation: "highlighting",
                label: highlight.label().map(LanguageMap::plain),
                body: Body::new(highlight.passage.text()),
                target,
            }));
        }
        let page = |from| Link { id: results.page(from), r#type: "AnnotationPage" };
        let inner = |from, name, r#type| Link { id: results.page(from) + name, r#type };
        Self {
            context: CONTEXT,
            itself: page(results.from),
            ignored: &results.ignored,
            part_of: results.is_paged().then(|| Collection {
                itself: inner(0, "#all", "AnnotationCollection"),
                first: page(0),
            }),
            next: results.next.map(page),
            annotations: (!items.is_empty()).then(|| {
                let itself = inner(results.from, "#contexts", "AnnotationPage");
                [Contexts { itself, items: contexts }]
            }),
            items,
        }
    }
}

impl Body {
    /// Some clients set any body as HTML, so text that could pass for markup is sent escaped.
    fn new(text: String) -> Self {
        let (value, format) = match text.contains('<') {
            true => (format!("<span>{}</span>", html_escape::encode_text(&text)), "text/html"),
            false => (text, "text/plain"),
        };
        Self { r#type: "TextualBody", value, format }
    }
}

impl<'a> Context<'a> {
    fn new(annotation: &str, passage: &'a Passage) -> Self {
        let Passage { before, exact, after, .. } = passage;
        let quote = Quote { r#type: "TextQuoteSelector", prefix: before, exact, suffix: after };
        let source = annotation.to_owned();
        Self {
            itself: Link { id: format!("{annotation}-context"), r#type: "Annotation" },
            motivation: "contextualizing",
            target: Selection { r#type: "SpecificResource", source, selector: [quote] },
        }
    }
}

#[derive(Serialize)]
pub(super) struct TermPage<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    itself: Link,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignored: &'a [&'static str],
    items: Vec<Term<'a>>,
}

#[derive(Serialize)]
struct Term<'a> {
    value: &'a str,
}

impl<'a> TermPage<'a> {
    pub fn new(completions: &'a Completions<'_>) -> Self {
        let Completions { service, typed, ignored, terms, .. } = completions;
        Self {
            context: CONTEXT,
            itself: Link { id: asking(service, typed, 0), r#type: "TermPage" },
            ignored,
            items: terms.iter().map(|value| Term { value }).collect(),
        }
    }
}
