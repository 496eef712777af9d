//! EPUB: a ZIP file of web pages, with a package document that puts them in order.

use roxmltree::{Document, Node, ParsingOptions};
use url::Url;

use super::{Contents, locked};
use crate::{
    model::Failure,
    render::{
        renderer::Job,
        renderers::{markup, original::damaged, package},
    },
};

pub fn read(job: &Job<'_>) -> Result<Contents, Failure> {
    let mut zip = package::open(job)?;
    let container = markup::decode(&package::member(&mut zip, "META-INF/container.xml")?);
    let container = parse(&container)?;
    let path = named(&container, "rootfile").find_map(|root| root.attribute("full-path"));
    let path = path.ok_or_else(|| damaged("the book has no package document"))?;
    let source = markup::decode(&package::member(&mut zip, path)?);
    let book = parse(&source)?;
    let item = |id: &str| named(&book, "item").find(|item| item.attribute("id") == Some(id));
    let locks = package::member(&mut zip, "META-INF/encryption.xml").unwrap_or_default();
    let locks = String::from_utf8_lossy(&locks);

    let declared = named(&book, "meta").find(|meta| meta.attribute("name") == Some("cover"));
    let says = |item: &Node<'_, '_>, attribute: &str, word: &str| {
        item.attribute(attribute).is_some_and(|value| value.to_lowercase().contains(word))
    };
    let pictures = || named(&book, "item").filter(|item| says(item, "media-type", "image/"));
    let cover = (pictures().find(|item| says(item, "properties", "cover-image")))
        .or_else(|| item(declared?.attribute("content")?))
        .or_else(|| pictures().find(|item| says(item, "href", "cover")));
    let cover = cover.and_then(|item| package::member(&mut zip, &beside(path, item)?).ok());

    let mut contents = Contents { cover, is_whole: true, ..Contents::default() };
    for reference in named(&book, "itemref") {
        let name = reference.attribute("idref").and_then(item).and_then(|item| beside(path, item));
        // Fonts are often scrambled in a book whose text is not.
        if name.as_ref().is_some_and(|name| locks.contains(name)) {
            contents.obstacle = Some(locked());
            break;
        }
        let has_room = contents.text.len() <= job.limits.text_bytes;
        match name.filter(|_| has_room).and_then(|name| package::member(&mut zip, &name).ok()) {
            Some(page) => contents.text += &(markup::plain_text(&markup::decode(&page)) + "\n\n"),
            None => contents.is_whole = false,
        }
    }
    Ok(contents)
}

fn parse(xml: &str) -> Result<Document<'_>, Failure> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(xml.trim_start(), options).map_err(damaged)
}

fn named<'a>(document: &'a Document<'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    document.descendants().filter(move |node| node.tag_name().name() == name)
}

/// The member that an item names, by an address relative to the package document.
fn beside(package: &str, item: Node<'_, '_>) -> Option<String> {
    let address =
        Url::parse("book:/").ok()?.join(package).ok()?.join(item.attribute("href")?).ok()?;
    let path = percent_encoding::percent_decode_str(address.path().trim_start_matches('/'));
    Some(path.decode_utf8_lossy().into_owned())
}
