//! Which renderer each of PRONOM's families gets, including those with no media type.

use fonds::{
    derive::renderers::{by_recipe, for_format},
    model::Format,
};

fn renderer(name: &str, mime: &str) -> Option<String> {
    let puid = (!name.is_empty()).then(|| "fmt/0".to_owned());
    let format = Format { name: name.to_owned(), mime: mime.to_owned(), puid, ..Format::unknown() };
    let recipe = for_format(&format)?.recipe();
    assert!(by_recipe(&recipe).unwrap().reads(&format));
    Some(recipe.0.rsplit_once('-').unwrap().0.to_owned())
}

#[test]
fn a_pronom_name_is_enough() {
    for (name, expected) in [
        ("Microsoft Word for Macintosh Document", "office"),
        ("Microsoft Works Word Processor 5-6", "office"),
        ("ClarisWorks/AppleWorks Spreadsheet", "office"),
        ("Quattro Pro Spreadsheet for DOS", "office"),
        ("Pagemaker Document (Generic)", "office"),
        ("WordPerfect for Macintosh Document", "office"),
        ("WordPerfect Graphics Metafile", "drawing"),
        ("Macromedia FreeHand MX", "drawing"),
        ("WordStar for MS-DOS Document", "legacy"),
        ("MPEG-2 Elementary Stream", "media"),
        ("ISO 9660 Disk Image File", "disk"),
    ] {
        assert_eq!(renderer(name, Format::UNKNOWN_MIME).as_deref(), Some(expected), "{name}");
    }
}

#[test]
fn a_misleading_media_type_does_not_decide() {
    for (name, mime, expected) in [
        ("Digital Negative Format (DNG)", "image/tiff", Some("raw")),
        ("Raw JPEG Stream", "image/jpeg", Some("picture")),
        ("AMI Professional Document", "application/vnd.lotus-wordpro", Some("legacy")),
        ("Microsoft Visio XML Drawing", "application/vnd.visio", Some("office")),
        ("Microsoft Outlook Personal Folders (ANSI)", "application/vnd.ms-outlook", Some("pst")),
        ("MIDI Audio", "audio/midi", Some("unlisted")),
        ("", "audio/x-mpegurl", Some("code")),
        ("", "application/x-msdownload", Some("unlisted")),
        ("", Format::UNKNOWN_MIME, None),
    ] {
        assert_eq!(renderer(name, mime).as_deref(), expected, "{name} {mime}");
    }
}
