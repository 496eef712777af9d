//! The classes of Presentation 3, as far as we write them. An empty list is left out, because
//! empty arrays break clients.

use serde::Serialize;

use super::text::Text;
use crate::{
    iiif::{Address, auth::ProbeService},
    model::{Size, ViewingDirection},
};

/// An address of ours, or any other.
#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
pub enum Id<'a> {
    Ours(Address<'a>),
    Fixed(&'a str),
    Made(String),
}

/// A resource that is served by itself, and so names its contexts and what holds it.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Standalone<'a, T> {
    #[serde(rename = "@context")]
    pub context: Context<'a>,
    #[serde(flatten)]
    pub resource: T,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub part_of: Vec<Link<'a>>,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Context<'a> {
    One(&'static str),
    Many(Vec<Id<'a>>),
}

/// A Collection, Manifest, Range or Canvas, short of its `items`.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Described<'a> {
    pub id: Address<'a>,
    pub r#type: &'static str,
    pub label: Text<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summary: Option<Text<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub metadata: Vec<Row<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rights: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub required_statement: Option<Row<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub provider: Vec<Agent<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nav_date: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viewing_direction: Option<ViewingDirection>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub behavior: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub thumbnail: Vec<Link<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub homepage: Vec<Link<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rendering: Vec<Link<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub see_also: Vec<Link<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub service: Vec<Service<'a>>,
}

/// One of those with all that it holds.
#[derive(Debug, Serialize)]
pub struct Holding<'a, T> {
    #[serde(flatten)]
    pub described: Described<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub items: Vec<T>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Canvas<'a> {
    #[serde(flatten)]
    pub described: Described<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub placeholder_canvas: Option<Box<Canvas<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accompanying_canvas: Option<Box<Canvas<'a>>>,
    pub items: [AnnotationPage<'a>; 1],
}

#[derive(Debug, Serialize)]
pub struct AnnotationPage<'a> {
    pub id: Address<'a>,
    pub r#type: &'static str,
    pub items: [Annotation<'a>; 1],
}

#[derive(Debug, Serialize)]
pub struct Annotation<'a> {
    pub id: Address<'a>,
    pub r#type: &'static str,
    pub motivation: &'static str,
    pub body: Link<'a>,
    pub target: Address<'a>,
}

/// Content, or a reference to another resource.
#[derive(Debug, Clone, Serialize)]
pub struct Link<'a> {
    pub id: Id<'a>,
    pub r#type: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<Text<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub behavior: Option<[&'static str; 1]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub service: Vec<Service<'a>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Row<'a> {
    pub label: Text<'a>,
    pub value: Text<'a>,
}

#[derive(Debug, Serialize)]
pub struct Agent<'a> {
    pub id: &'a str,
    pub r#type: &'static str,
    pub label: Text<'a>,
    pub homepage: [Link<'a>; 1],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logo: Option<[Link<'a>; 1]>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
pub enum Service<'a> {
    Current {
        id: Address<'a>,
        r#type: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        profile: Option<&'static str>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        service: Vec<Service<'a>>,
    },
    /// Of an API older than Presentation 3, which keeps its own spelling.
    Older {
        #[serde(rename = "@id")]
        id: Address<'a>,
        #[serde(rename = "@type")]
        r#type: &'static str,
        profile: &'static str,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        service: Vec<Service<'a>>,
    },
    Probe(Box<ProbeService<'a>>),
}

impl<'a> Described<'a> {
    pub fn new(id: Address<'a>, r#type: &'static str, label: impl Into<Text<'a>>) -> Self {
        Self {
            id,
            r#type,
            label: label.into(),
            summary: None,
            width: None,
            height: None,
            duration: None,
            metadata: Vec::new(),
            rights: None,
            required_statement: None,
            provider: Vec::new(),
            nav_date: None,
            viewing_direction: None,
            behavior: Vec::new(),
            thumbnail: Vec::new(),
            homepage: Vec::new(),
            rendering: Vec::new(),
            see_also: Vec::new(),
            service: Vec::new(),
        }
    }
}

impl<'a> Link<'a> {
    pub fn new(id: impl Into<Id<'a>>, r#type: &'static str) -> Self {
        Self {
            id: id.into(),
            r#type,
            label: None,
            format: None,
            width: None,
            height: None,
            duration: None,
            behavior: None,
            service: Vec::new(),
        }
    }

    pub fn labelled(self, label: impl Into<Text<'a>>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn of_format(self, format: &'a str) -> Self {
        Self { format: Some(format), ..self }
    }

    pub fn sized(self, size: Option<Size>) -> Self {
        Self { width: size.map(|size| size.width), height: size.map(|size| size.height), ..self }
    }
}

impl<'a> From<Address<'a>> for Id<'a> {
    fn from(address: Address<'a>) -> Self {
        Self::Ours(address)
    }
}
