use std::io::{Cursor, Read, Write};

use lopdf::{
    Document, EncryptionState, EncryptionVersion, Object, Permissions, Stream, dictionary,
};
use proptest::prelude::*;
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

use super::{native::parse_package, office::OfficeUnpacker, pdf::PdfUnpacker};
use crate::{
    model::Cause,
    render::{proptest_config::seeded, unpack::collected::Collected},
};

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn counted(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

fn packaged(name: &str, bytes: &[u8]) -> Vec<u8> {
    let strings = format!("\x02\0{name}\0C:\\Desk\\{name}\0\0\0\x03\0");
    [strings.into_bytes(), counted(b"C:\\Temp\\x\0"), counted(bytes)].concat()
}

fn compound(streams: &[(&str, &[u8])]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    for (name, bytes) in streams {
        file.create_storage_all(std::path::Path::new(name).parent().unwrap()).unwrap();
        file.create_stream(name).unwrap().write_all(bytes).unwrap();
    }
    file.into_inner().into_inner()
}

fn packaged_object(name: &str, bytes: &[u8]) -> Vec<u8> {
    compound(&[("\u{1}Ole10Native", &counted(&packaged(name, bytes)))])
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn office(bytes: &[u8]) -> Collected {
    Collected::unpack(&OfficeUnpacker, "application/msword", bytes)
}

#[track_caller]
fn assert_files(collected: &Collected, expected: &[(&str, &str)]) {
    let files = collected.files();
    assert_eq!(Vec::from_iter(files.iter().map(|(a, b)| (a.as_str(), b.as_str()))), expected);
    assert_eq!(collected.failure, None);
}

/// One file in a folder of a portfolio, one pinned to the page, and one that nothing refers to.
fn portfolio() -> Document {
    let mut pdf = Document::with_version("1.7");
    let mut embed = |text: &str| {
        let parameters =
            dictionary! { "ModDate" => Object::string_literal("D:20030304091500+01'00'") };
        let entries = dictionary! {
            "Type" => "EmbeddedFile", "Filter" => "FlateDecode", "Params" => parameters,
        };
        pdf.add_object(Stream::new(entries, zlib(text.as_bytes())))
    };
    let [listed, pinned, _] = ["listed", "pinned", "left"].map(&mut embed);
    let specification = |name: &str, stream| {
        let streams = dictionary! { "F" => Object::Reference(stream), "UF" => stream };
        dictionary! { "F" => Object::string_literal(name), "EF" => streams }
    };
    let folder =
        |id: i64, name: &str| dictionary! { "ID" => id, "Name" => Object::string_literal(name) };
    let mut letters = folder(1, "letters");
    letters.set("Child", folder(2, "1999"));
    let note = dictionary! { "Subtype" => "FileAttachment", "FS" => specification("C:\\x\\b.txt", pinned) };
    let pages = pdf.new_object_id();
    let page = pdf.add_object(
        dictionary! { "Type" => "Page", "Parent" => pages, "Annots" => vec![note.into()] },
    );
    pdf.set_object(
        pages,
        dictionary! { "Type" => "Pages", "Kids" => vec![page.into()], "Count" => 1 },
    );
    let names = vec![Object::string_literal("<2>a.txt"), specification("a.txt", listed).into()];
    let catalog = pdf.add_object(dictionary! {
        "Type" => "Catalog", "Pages" => pages,
        "Names" => dictionary! { "EmbeddedFiles" => dictionary! { "Names" => names } },
        "Collection" => dictionary! { "Folders" => dictionary! { "ID" => 0, "Child" => letters } },
    });
    pdf.trailer.set("Root", catalog);
    pdf.trailer.set("ID", vec![Object::string_literal("0123456789abcdef"); 2]);
    pdf
}

const IN_PORTFOLIO: [(&str, &str); 3] =
    [("attachment-3", "left"), ("b.txt", "pinned"), ("letters/1999/a.txt", "listed")];

fn unpack_pdf(mut pdf: Document) -> Collected {
    let mut bytes = Vec::new();
    pdf.save_to(&mut bytes).unwrap();
    Collected::unpack(&PdfUnpacker, "application/pdf", &bytes)
}

#[test]
fn a_pdf_gives_each_embedded_file_once_in_its_folder() {
    let collected = unpack_pdf(portfolio());
    assert_files(&collected, &IN_PORTFOLIO);
    assert_eq!(collected.members[0].0.modified, Some(1_046_765_700));
}

#[test]
fn only_a_password_to_open_it_withholds_a_pdf_s_files() {
    let locked = |user_password| {
        let mut pdf = portfolio();
        let version = EncryptionVersion::V2 {
            document: &pdf,
            owner_password: "owner",
            user_password,
            key_length: 128,
            permissions: Permissions::empty(),
        };
        let state = EncryptionState::try_from(version).unwrap();
        pdf.encrypt(&state).unwrap();
        unpack_pdf(pdf)
    };
    assert_files(&locked(""), &IN_PORTFOLIO);
    assert_eq!(locked("secret").failure.unwrap().cause, Cause::Encrypted);
}

#[test]
fn a_damaged_attachment_is_not_given_in_part() {
    let mut pdf = portfolio();
    let stream = pdf.get_object_mut((1, 0)).unwrap().as_stream_mut().unwrap();
    stream.set_content(stream.content[..6].to_vec());
    let collected = unpack_pdf(pdf);
    assert_files(&collected, &IN_PORTFOLIO[..2]);
    assert_eq!(collected.members.len(), 3);
}

#[test]
fn a_damaged_document_without_a_sign_of_files_gives_nothing() {
    assert_files(&Collected::unpack(&PdfUnpacker, "application/pdf", b"%PDF-1.5 /ObjStm"), &[]);
    for start in [&b"PK\x03\x04"[..], b"\xd0\xcf\x11\xe0", b"{\\rtf1 \\\\objdata 0105000002000000"]
    {
        assert!(office(start).members.is_empty());
        assert_files(&office(start), &[]);
    }
}

#[test]
fn a_package_gives_its_files_but_not_its_equations_or_the_data_of_its_charts() {
    let equation = compound(&[("\u{1}CompObj", b"Equation.2"), ("\u{1}Ole10Native", b"x")]);
    let collected = office(&zipped(&[
        ("word/embeddings/oleObject1.bin", &packaged_object("pay.txt", b"pay")),
        ("word/embeddings/oleObject2.bin", &compound(&[("CONTENTS", b"%PDF-1.4")])),
        ("word/embeddings/oleObject3.bin", &equation),
        ("word/embeddings/Sheet1.xlsx", b"sheet"),
        ("word/embeddings/Sheet2.xlsx", b"chart"),
        ("word/charts/_rels/chart1.xml.rels", br#"<R Target="../embeddings/Sheet2.xlsx"/>"#),
    ]));
    let expected = [("Sheet1.xlsx", "sheet"), ("oleObject2.pdf", "%PDF-1.4"), ("pay.txt", "pay")];
    assert_files(&collected, &expected);
}

#[test]
fn a_spreadsheet_in_a_folder_of_an_open_document_becomes_a_package() {
    let entry = |folder, kind| {
        let media_type = format!("application/vnd.oasis.opendocument.{kind}");
        format!(r#"<m:file-entry m:full-path="{folder}" m:media-type="{media_type}"/>"#)
    };
    let entries = [("/", "text"), ("Object 1/", "spreadsheet"), ("Object 2/", "chart")];
    let manifest = entries.map(|(folder, kind)| entry(folder, kind)).concat();
    let collected = office(&zipped(&[
        ("META-INF/manifest.xml", manifest.as_bytes()),
        ("Object 1/content.xml", b"cells"),
        ("Object 2/content.xml", b"bars"),
    ]));
    let [(member, Ok(bytes))] = &collected.members[..] else { panic!("{collected:?}") };
    assert_eq!(member.path, [b"Object 1.ods"]);
    let mut zip = ZipArchive::new(Cursor::new(bytes)).unwrap();
    assert_eq!(std::io::read_to_string(zip.by_name("content.xml").unwrap()).unwrap(), "cells");
}

#[test]
fn a_storage_becomes_the_same_document_on_every_run() {
    let document = compound(&[
        ("WordDocument", b"outer"),
        ("ObjectPool/_1/Workbook", b"cells"),
        ("ObjectPool/_1/MBD1/\u{1}Ole10Native", &counted(&packaged("deep.txt", b"deep"))),
    ]);
    let collected = office(&document);
    assert_eq!(collected.members, office(&document).members);
    let [(member, Ok(workbook))] = &collected.members[..] else { panic!("{collected:?}") };
    assert_eq!(member.path, [b"_1.xls"]);
    let mut cells = String::new();
    let mut file = cfb::CompoundFile::open_strict(Cursor::new(workbook)).unwrap();
    file.open_stream("Workbook").unwrap().read_to_string(&mut cells).unwrap();
    assert_eq!(cells, "cells");
    assert_files(&office(workbook), &[("deep.txt", "deep")]);
}

#[test]
fn powerpoint_and_rtf_give_their_objects() {
    let object = packaged_object("pay.txt", b"pay");
    let packed = [&(object.len() as u32).to_le_bytes()[..], &zlib(&object)].concat();
    let records =
        [&b"\x0f\0\xe8\x03"[..], &counted(b"slides"), b"\x10\0\x11\x10", &counted(&packed)];
    let slides = compound(&[("PowerPoint Document", &records.concat())]);
    assert_files(&office(&slides), &[("pay.txt", "pay")]);

    let group = |class: &[u8], data: &[u8]| {
        let fields = hex::encode([class, b"", b"", data].map(counted).concat());
        format!("{{\\object{{\\*\\objdata 01050000\r\n02000000{fields}}}}}")
    };
    let groups = [group(b"Package\0", &packaged("a.txt", b"one")), group(b"Any\0", &object)];
    let rtf = format!("{{\\rtf1{}}}", groups.concat());
    assert_files(&office(rtf.as_bytes()), &[("a.txt", "one"), ("pay.txt", "pay")]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_packaged_file_is_found_whole_or_not_at_all(bytes: Vec<u8>, missing in 0..60_usize) {
        let data = packaged("a.txt", &bytes);
        let expected = (missing == 0).then(|| ("a.txt".to_owned(), &bytes[..]));
        prop_assert_eq!(parse_package(&data[..data.len().saturating_sub(missing)]), expected);
    }

    #[test]
    fn no_rtf_object_is_longer_than_its_file(data in r"(\\objdata ?|\\bin[0-9]{1,3} |0105000002000000|0[0-4]000000|[0-9a-f}\\])*") {
        let collected = office(format!("{{\\rtf1{data}").as_bytes());
        prop_assert!(collected.files().iter().all(|(_, text)| text.len() <= data.len()));
        prop_assert_eq!(collected.failure, None);
    }
}
