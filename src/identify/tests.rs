//! Generated files against the signatures that `fonds setup` installs.

use std::{
    fs,
    io::{Cursor, Write},
    sync::LazyLock,
};

use proptest::{prelude::*, test_runner::RngSeed};

use super::*;
use crate::config::{AppConfig, Flags};

static INSTALLED: LazyLock<Identifier> = LazyLock::new(|| {
    let identifier =
        Identifier::load(&AppConfig::resolve(Flags::default()).unwrap().parts_dir).unwrap();
    assert!(identifier.release().is_some(), "no signatures are installed: run `fonds setup`");
    identifier
});

const MESSAGE: &str = "Return-Path: <anne@example.org>\nFrom: anne@example.org\nSubject: Proofs\n\n\
                       <html><body>Here they are.</body></html>\n";

fn identify_with(identifier: &Identifier, name: &str, bytes: &[u8]) -> Format {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    let mut sample = Sample::default();
    sample.feed(bytes);
    identifier.identify(name.as_bytes(), &sample, &file)
}

fn identify(name: &str, bytes: impl AsRef<[u8]>) -> Format {
    identify_with(&INSTALLED, name, bytes.as_ref())
}

#[track_caller]
fn assert_is(name: &str, bytes: impl AsRef<[u8]>, puid: &str, mime: &str) {
    let format = identify(name, bytes);
    let actual =
        (format.puid.as_deref().unwrap_or_default(), format.mime.as_str(), format.mismatch);
    assert_eq!(actual, (puid, mime, None), "{name}");
}

fn picture(format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbImage::new(8, 8).write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn zip_of(members: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn open_document(version: &str) -> Vec<u8> {
    let mime = "application/vnd.oasis.opendocument.text";
    zip_of(&[
        ("mimetype", mime),
        ("META-INF/manifest.xml", &format!("<entry manifest:media-type=\"{mime}\"/>")),
        ("content.xml", &format!("<office:document-content office:version=\"{version}\"/>")),
    ])
}

#[test]
fn formats_that_the_signatures_miss_still_get_their_media_type() {
    let spaced =
        zip_of(&[("[Content_Types].xml", "<Types />"), ("xl/workbook.xml", "<workbook/>")]);
    let xlsx_mime = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
    assert_is("exported.xlsx", spaced, "", xlsx_mime);
    assert_is(
        "locked.accdb",
        b"\0\x01\0\0Standard ACE DB\0\x02\0\0\0",
        "",
        "application/vnd.ms-access",
    );
    assert_is("DSC1.ARW", picture(image::ImageFormat::Tiff), "fmt/353", "image/x-raw");
    assert_is(
        "a.mbox",
        "From ann Mon Jun  1 10:00:00 2009\n\nHello\n",
        "fmt/720",
        "application/mbox",
    );
}

fn word_97() -> Vec<u8> {
    let mut compound = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    compound.create_stream("WordDocument").unwrap().write_all(&[0; 600]).unwrap();
    let class = [&[0; 60][..], b"\x10\0\0\0Word.Document.8\0"].concat();
    compound.create_stream("\u{1}CompObj").unwrap().write_all(&class).unwrap();
    compound.into_inner().into_inner()
}

#[test]
fn the_content_overrides_the_extension_and_the_mismatch_is_reported() {
    let format = identify("holiday.jpg", picture(image::ImageFormat::Png));
    assert_eq!((format.puid.as_deref(), format.mime.as_str()), (Some("fmt/11"), "image/png"));
    assert_eq!(format.evidence, "byte match at 0");
    assert_eq!(format.release.as_deref(), INSTALLED.release());
    assert_eq!(
        format.mismatch.unwrap(),
        "the name ends in .jpg, but the content is Portable Network Graphics 1.0"
    );
    assert!(identify("photo.txt", picture(image::ImageFormat::Jpeg)).mismatch.is_some());
    assert!(identify("report.pdf", "Not found\n").mismatch.is_some());
}

#[test]
fn a_missing_or_unknown_extension_is_no_mismatch() {
    for name in ["scan", "scan.1998", "SCAN.PNG", ".png"] {
        assert_is(name, picture(image::ImageFormat::Png), "fmt/11", "image/png");
    }
    let display_write = hex::decode("0005E103000020E2050001510100").unwrap();
    assert_eq!(identify("MINUTES.DOC", display_write).mismatch, None);
    assert_is("go.mod", "module example\n", "x-fmt/111", "text/plain");
    assert_is("comic.cbz", zip_of(&[("a", "b")]), "x-fmt/263", "application/zip");
}

#[test]
fn containers_are_identified_by_their_members() {
    let text = "application/vnd.oasis.opendocument.text";
    assert_is("letter", word_97(), "fmt/40", "application/msword");
    assert_is("letter", open_document("1.2"), "fmt/291", text);
    assert_is("letter", open_document("1.3"), "fmt/1756", text);
    let chart = "application/vnd.oasis.opendocument.chart";
    assert_is("sales", zip_of(&[("mimetype", chart)]), "", chart);
}

#[test]
fn a_signature_in_the_middle_of_a_large_file_outranks_the_generic_format() {
    let filler = "%\n".repeat(200_000);
    let pdf = |middle: &str| format!("%PDF-1.4\n{filler}{middle}{filler}%%EOF\n");
    let claim = "xmlns:pdfaid=\"http://www.aiim.org/pdfa/ns/id/\" pdfaid:part=\"1\" pdfaid:conformance=\"B\"";
    assert_is("a.pdf", pdf(""), "fmt/18", "application/pdf");
    assert_is("a.pdf", pdf(claim), "fmt/354", "application/pdf");
}

#[test]
fn a_truncated_file_keeps_its_media_type_but_gets_no_puid() {
    assert_is("a.jpg", &picture(image::ImageFormat::Jpeg)[..200], "", "image/jpeg");
    assert_is("a.pdf", "%PDF-1.4\n1 0 obj", "", "application/pdf");
}

#[test]
fn mail_is_detected_whatever_its_name_or_body() {
    for name in
        ["1048586400.M1P2.host.com:2,S", "1048586400.M1P2.host.com", "12.", "a.eml", "a.txt"]
    {
        assert_is(name, MESSAGE, "fmt/278", "message/rfc822");
    }
    let mailbox = format!("From anne@example.org Tue Mar 25 10:00:00 2003\n{MESSAGE}");
    assert_is("Inbox", mailbox, "fmt/720", "application/mbox");
    let page = "From: <Saved by a browser>\r\nMIME-Version: 1.0\r\nContent-Type: multipart/related;\r\n\r\n";
    assert_is("page.mht", page, "x-fmt/429", "multipart/related");
    assert_is("memo", "To: Anne\nFrom: Zoe\nSubject: Lunch\n\nNoon?", "x-fmt/111", "text/plain");
}

#[test]
fn text_is_detected_in_any_encoding_and_with_a_stray_nul() {
    let letter = "Chère Zoë,\r\nvoilà les épreuves que vous attendiez.\r\n".repeat(3);
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let encodings = [
        utf16(&letter),
        utf16(&format!("\u{FEFF}{letter}")),
        encoding_rs::MACINTOSH.encode(&letter).0.into_owned(),
        letter.replacen(',', "\0", 1).into_bytes(),
        [letter.as_bytes(), &[0x1A; 90]].concat(),
        b"BM and MZ came to tea.".to_vec(),
    ];
    for bytes in encodings {
        assert_is("LETTER", bytes, "x-fmt/111", "text/plain");
    }
}

#[test]
fn the_extension_only_selects_the_kind_of_text() {
    assert_is("a.csv", "a,b\n1,2\n", "x-fmt/18", "text/csv");
    assert_is("a.md", "Write `<html>` first and `</html>` last.\n", "fmt/1149", "text/markdown");
    assert_is("a.sql", "SELECT 1;\n", "fmt/206", "text/plain");
    assert_is("drawing", "<!-- by hand --><svg xmlns='x'/>", "", "image/svg+xml");
    assert_is("part.html", "<p>Hello</p>", "", "text/html");
}

#[test]
fn the_extension_decides_only_for_formats_that_may_lack_a_signature() {
    let noise: Vec<u8> = (0..600u32).map(|n| (n * n / 7 + 3) as u8).collect();
    let format = identify("a.tga", &noise);
    assert_eq!((format.mime.as_str(), format.evidence.as_str()), ("image/x-tga", "extension only"));
    for name in ["a.png", "a.txt"] {
        let format = identify(name, &noise);
        assert_eq!(format.mime, Format::UNKNOWN_MIME);
        assert!(format.mismatch.is_some());
    }
    for name in ["a", "a.spl"] {
        let release = INSTALLED.release().map(str::to_owned);
        assert_eq!(identify(name, &noise), Format { release, ..Format::unknown() });
    }
    assert_eq!(identify("a.jpg", "").name, "Empty file");
}

fn signature_file(version: u32, puid: &str) -> String {
    format!(
        r#"<FFSignatureFile Version="{version}"><InternalSignatureCollection><InternalSignature ID="1">
        <ByteSequence Reference="BOFoffset"><SubSequence><Sequence>'QUILL' 00</Sequence></SubSequence>
        </ByteSequence></InternalSignature></InternalSignatureCollection><FileFormatCollection>
        <FileFormat ID="1" Name="Quill" PUID="{puid}"><InternalSignatureID>1</InternalSignatureID>
        </FileFormat></FileFormatCollection></FFSignatureFile>"#
    )
}

#[test]
fn the_newest_signature_file_wins_and_a_broken_one_is_named() {
    let parts_dir = tempfile::tempdir().unwrap();
    let without = Identifier::load(parts_dir.path()).unwrap();
    let format = identify_with(&without, "a", &picture(image::ImageFormat::Png));
    assert_eq!(
        (format.puid, format.mime.as_str(), format.name.as_str()),
        (None, "image/png", "PNG image")
    );

    let dir = dependencies::signatures_dir(parts_dir.path());
    fs::create_dir(&dir).unwrap();
    fs::write(dir.join("z.xml"), signature_file(99, "local/old")).unwrap();
    fs::write(dir.join("a.xml"), signature_file(120, "local/new")).unwrap();
    let format = identify_with(&Identifier::load(parts_dir.path()).unwrap(), "a", b"QUILL\0\x01");
    assert_eq!(format.puid.as_deref(), Some("local/new"));
    assert_eq!(format.release.as_deref(), Some("DROID v120"));

    fs::write(dir.join("half.xml"), &signature_file(121, "local/half")[..200]).unwrap();
    let error = Identifier::load(parts_dir.path()).unwrap_err().to_string();
    assert!(error.contains("half.xml is cut short"), "{error}");
}

#[test]
fn every_installed_signature_parses() {
    let (used, skipped) = INSTALLED.count_signatures().unwrap();
    assert!(used > 2000 && skipped == 0, "{used} used, {skipped} skipped");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_still_gets_a_well_formed_format(
        kind in 0..3usize,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..20),
    ) {
        let mut bytes = [word_97(), open_document("1.2"), MESSAGE.into()][kind].clone();
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = byte;
        }
        let format = identify("a", bytes);
        prop_assert!(format.mime.contains('/') && format.mime.bytes().all(|b| b.is_ascii_graphic()));
        prop_assert_eq!(format.release.as_deref(), INSTALLED.release());
    }
}
