//! EPUB: a ZIP file of web pages, with a package document that puts them in order.

use roxmltree::{Document, Node, ParsingOptions};
use url::Url;

use super::contents::{BookContents, drm_failure};
use crate::{
    model::Failure,
    render::{
        original::damaged,
        parse::{markup, zip_package},
        renderer::RenderContext,
    },
};

pub(super) fn read(ctx: &RenderContext<'_>) -> Result<BookContents, Failure> {
    let mut zip = zip_package::open(ctx)?;
    let container = markup::decode(&zip_package::read_member(&mut zip, "META-INF/container.xml")?);
    let container = parse(&container)?;
    let path = elements_named(&container, "rootfile").find_map(|root| root.attribute("full-path"));
    let path = path.ok_or_else(|| damaged("the book has no package document"))?;
    let source = markup::decode(&zip_package::read_member(&mut zip, path)?);
    let book = parse(&source)?;
    let item =
        |id: &str| elements_named(&book, "item").find(|item| item.attribute("id") == Some(id));
    let encrypted =
        zip_package::read_member(&mut zip, "META-INF/encryption.xml").unwrap_or_default();
    let encrypted = String::from_utf8_lossy(&encrypted);

    let declared =
        elements_named(&book, "meta").find(|meta| meta.attribute("name") == Some("cover"));
    let attribute_contains = |item: &Node<'_, '_>, attribute: &str, word: &str| {
        item.attribute(attribute).is_some_and(|value| value.to_lowercase().contains(word))
    };
    let pictures = || {
        elements_named(&book, "item")
            .filter(|item| attribute_contains(item, "media-type", "image/"))
    };
    let cover = (pictures().find(|item| attribute_contains(item, "properties", "cover-image")))
        .or_else(|| item(declared?.attribute("content")?))
        .or_else(|| pictures().find(|item| attribute_contains(item, "href", "cover")));
    let cover =
        cover.and_then(|item| zip_package::read_member(&mut zip, &resolve_href(path, item)?).ok());

    let mut contents = BookContents { cover, is_complete: true, ..BookContents::default() };
    for reference in elements_named(&book, "itemref") {
        let name =
            reference.attribute("idref").and_then(item).and_then(|item| resolve_href(path, item));
        // Fonts are often obfuscated in a book whose text is not encrypted.
        if name.as_ref().is_some_and(|name| encrypted.contains(name)) {
            contents.text_failure = Some(drm_failure());
            break;
        }
        let has_room = contents.text.len() <= ctx.limits.text_bytes;
        match name
            .filter(|_| has_room)
            .and_then(|name| zip_package::read_member(&mut zip, &name).ok())
        {
            Some(page) => contents.text += &(markup::plain_text(&markup::decode(&page)) + "\n\n"),
            None => contents.is_complete = false,
        }
    }
    Ok(contents)
}

fn parse(xml: &str) -> Result<Document<'_>, Failure> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(xml.trim_start(), options).map_err(damaged)
}

fn elements_named<'a>(
    document: &'a Document<'a>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    document.descendants().filter(move |node| node.tag_name().name() == name)
}

/// The ZIP member that an item refers to, by a URL relative to the package document.
fn resolve_href(package: &str, item: Node<'_, '_>) -> Option<String> {
    let url = Url::parse("book:/").ok()?.join(package).ok()?.join(item.attribute("href")?).ok()?;
    let path = percent_encoding::percent_decode_str(url.path().trim_start_matches('/'));
    Some(path.decode_utf8_lossy().into_owned())
}
