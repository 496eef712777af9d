//! The JSON responses of Content Search 1, the only version that Mirador and Universal Viewer use.
//! Both render its strings as HTML, so all of them are escaped.

use std::borrow::Cow;

use html_escape::encode_text;
use serde::Serialize;

use super::{
    passage::SearchPassage,
    results::{Completions, SearchResults, query_url},
};
use crate::model::Rect;

const PRESENTATION_2_CONTEXT: &str = "http://iiif.io/api/presentation/2/context.json";
const CONTEXT: &str = "http://iiif.io/api/search/1/context.json";

#[derive(Serialize)]
struct JsonLdNode {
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
    node: JsonLdNode,
    within: ResultLayer<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
    resources: Vec<OaAnnotation>,
    hits: Vec<HitJson<'a>>,
}

#[derive(Serialize)]
struct ResultLayer<'a> {
    #[serde(flatten)]
    node: JsonLdNode,
    #[serde(skip_serializing_if = "Option::is_none")]
    total: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first: Option<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignored: &'a [&'static str],
}

#[derive(Serialize)]
struct OaAnnotation {
    #[serde(flatten)]
    node: JsonLdNode,
    motivation: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    resource: ContentAsText,
    on: String,
}

#[derive(Serialize)]
struct ContentAsText {
    #[serde(flatten)]
    node: JsonLdNode,
    chars: String,
}

#[derive(Serialize)]
struct HitJson<'a> {
    #[serde(flatten)]
    node: JsonLdNode,
    annotations: Vec<String>,
    before: Cow<'a, str>,
    r#match: Cow<'a, str>,
    after: Cow<'a, str>,
}

impl<'a> AnnotationList<'a> {
    pub fn new(results: &'a SearchResults<'_>) -> Self {
        let blank_node = |r#type| JsonLdNode { id: None, r#type };
        let mut resources = Vec::new();
        let mut hits = Vec::new();
        for (number, highlight) in results.highlights.iter().enumerate() {
            let SearchPassage { before, exact, after, .. } = &highlight.passage;
            let [before, r#match, after] = [before, exact, after].map(encode_text);
            // Universal Viewer throws on a target that has no region.
            let annotation_targets =
                results.annotation_targets(number, Some(Rect::whole(highlight.size)));
            let annotations = annotation_targets.iter().map(|(id, _)| id.clone()).collect();
            resources.extend(annotation_targets.into_iter().map(|(id, on)| OaAnnotation {
                node: JsonLdNode { id: Some(id), r#type: "oa:Annotation" },
                motivation: "oa:highlighting",
                // Mirador shows this label under the Canvas's.
                label: highlight.page_label(),
                resource: ContentAsText {
                    node: blank_node("cnt:ContentAsText"),
                    chars: r#match.to_string(),
                },
                on,
            }));
            hits.push(HitJson {
                node: blank_node("search:Hit"),
                annotations,
                before,
                r#match,
                after,
            });
        }
        Self {
            context: [PRESENTATION_2_CONTEXT, CONTEXT],
            node: JsonLdNode {
                id: Some(results.page_url(results.from)),
                r#type: "sc:AnnotationList",
            },
            within: ResultLayer {
                node: blank_node("sc:Layer"),
                total: (!results.is_paged()).then_some(resources.len()),
                first: results.is_paged().then(|| results.page_url(0)),
                ignored: &results.ignored,
            },
            next: results.next.map(|from| results.page_url(from)),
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
    node: JsonLdNode,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignored: &'a [&'static str],
    terms: Vec<TermListItem<'a>>,
}

#[derive(Serialize)]
struct TermListItem<'a> {
    r#match: Cow<'a, str>,
    url: String,
}

impl<'a> TermList<'a> {
    pub fn new(completions: &'a Completions<'_>) -> Self {
        let Completions { service, search, typed, ignored, terms } = completions;
        let term = |term: &'a String| TermListItem {
            r#match: encode_text(term),
            url: query_url(search, term, 0),
        };
        Self {
            context: CONTEXT,
            node: JsonLdNode { id: Some(query_url(service, typed, 0)), r#type: "search:TermList" },
            ignored,
            terms: terms.iter().map(term).collect(),
        }
    }
}
