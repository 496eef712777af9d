//! The documents of Content Search 1, the only version that Mirador and Universal Viewer ask for.
//! Both set its strings as HTML, so all of them are escaped.

use std::borrow::Cow;

use html_escape::encode_text;
use serde::Serialize;

use super::{Completions, Passage, Results, results::asking};
use crate::model::plan::Rect;

const PRESENTATION: &str = "http://iiif.io/api/presentation/2/context.json";
const CONTEXT: &str = "http://iiif.io/api/search/1/context.json";

#[derive(Serialize)]
struct Node {
    #[serde(rename = "@id", skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    #[serde(rename = "@type")]
    r#type: &'static str,
}

#[derive(Serialize)]
pub(super) struct AnnotationList<'a> {
    #[serde(rename = "@context")]
    context: [&'static str; 2],
    #[serde(flatten)]
    node: Node,
    within: Layer<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
    resources: Vec<Annotation>,
    hits: Vec<Hit<'a>>,
}

#[derive(Serialize)]
struct Layer<'a> {
    #[serde(flatten)]
    node: Node,
    #[serde(skip_serializing_if = "Option::is_none")]
    total: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first: Option<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignored: &'a [&'static str],
}

#[derive(Serialize)]
struct Annotation {
    #[serde(flatten)]
    node: Node,
    motivation: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    resource: Content,
    on: String,
}

#[derive(Serialize)]
struct Content {
    #[serde(flatten)]
    node: Node,
    chars: String,
}

#[derive(Serialize)]
struct Hit<'a> {
    #[serde(flatten)]
    node: Node,
    annotations: Vec<String>,
    before: Cow<'a, str>,
    r#match: Cow<'a, str>,
    after: Cow<'a, str>,
}

impl<'a> AnnotationList<'a> {
    pub fn new(results: &'a Results<'_>) -> Self {
        let blank = |r#type| Node { id: None, r#type };
        let (mut resources, mut hits) = (Vec::new(), Vec::new());
        for (number, highlight) in results.highlights.iter().enumerate() {
            let Passage { before, exact, after, .. } = &highlight.passage;
            let [before, r#match, after] = [before, exact, after].map(encode_text);
            // Universal Viewer throws on a target that has no region.
            let targets = results.targets(number, Some(Rect::whole(highlight.size)));
            let annotations = targets.iter().map(|(id, _)| id.clone()).collect();
            resources.extend(targets.into_iter().map(|(id, on)| Annotation {
                node: Node { id: Some(id), r#type: "oa:Annotation" },
                motivation: "oa:highlighting",
                // Mirador shows it under the Canvas's own.
                label: highlight.page(),
                resource: Content { node: blank("cnt:ContentAsText"), chars: r#match.to_string() },
                on,
            }));
            hits.push(Hit { node: blank("search:Hit"), annotations, before, r#match, after });
        }
        Self {
            context: [PRESENTATION, CONTEXT],
            node: Node { id: Some(results.page(results.from)), r#type: "sc:AnnotationList" },
            within: Layer {
                node: blank("sc:Layer"),
                total: (!results.is_paged()).then_some(resources.len()),
                first: results.is_paged().then(|| results.page(0)),
                ignored: &results.ignored,
            },
            next: results.next.map(|from| results.page(from)),
            resources,
            hits,
        }
    }
}

#[derive(Serialize)]
pub(super) struct TermList<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    node: Node,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignored: &'a [&'static str],
    terms: Vec<Term<'a>>,
}

#[derive(Serialize)]
struct Term<'a> {
    r#match: Cow<'a, str>,
    url: String,
}

impl<'a> TermList<'a> {
    pub fn new(completions: &'a Completions<'_>) -> Self {
        let Completions { service, search, typed, ignored, terms } = completions;
        let term =
            |term: &'a String| Term { r#match: encode_text(term), url: asking(search, term, 0) };
        Self {
            context: CONTEXT,
            node: Node { id: Some(asking(service, typed, 0)), r#type: "search:TermList" },
            ignored,
            terms: terms.iter().map(term).collect(),
        }
    }
}
