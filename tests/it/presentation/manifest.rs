use std::{ffi::OsStr, fs, io::Read, os::unix::ffi::OsStrExt};

use flate2::read::GzDecoder;
use serde_json::{Value, json};

use super::{
    reading::{crawl, id, items, labels, outline, row, text, values},
    trees::{book, rfc_example},
};
use crate::support::{Fonds, Server, id_of};

const BASE: &str = "https://example.org/archive";

fn published(fonds: &Fonds, reference: &str) -> Server {
    fonds.ingest(reference, &["--publish"]);
    fonds.serve(&["--base-url", BASE])
}

fn inflated(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    GzDecoder::new(bytes).read_to_end(&mut plain).unwrap();
    plain
}

#[test]
fn the_rfcs_example_is_served_as_reviewed_in_each_flavour() {
    let fonds = Fonds::new();
    rfc_example(&fonds);
    let server = published(&fonds, "PP/CRI/A/1");
    let address = format!("{BASE}/iiif/manifest/PP/CRI/A/1");
    let viewer = server.json(&address);
    insta::assert_snapshot!("rfc_example", serde_json::to_string_pretty(&viewer).unwrap());
    crawl(BASE, &address, |address| server.json(address));

    let catalogue = server.json(&format!("{address}?flavour=catalogue"));
    assert_eq!(
        outline(&catalogue["structures"][0]),
        "PP/CRI/A/1[draft[inspiration[*] * *] final[* *]]"
    );
    let mark = |canvas: usize| catalogue["items"][canvas]["rendering"][0].get("behavior");
    assert_eq!([mark(3), mark(4)], [Some(&json!(["original"])), None]);

    let core = server.json(&format!("{address}?flavour=core"));
    assert_eq!(id(&core), format!("{address}?flavour=core"));
    assert_eq!(core["@context"], "http://iiif.io/api/presentation/3/context.json");
    let behaviors: Vec<_> =
        values(&core).into_iter().filter_map(|value| value.get("behavior")).collect();
    assert_eq!(behaviors, [&json!(["individuals"])]);
    assert_eq!(row(&core, "Content profiles"), Some("simpleImageAPI, placeholder"));

    let refusal = server.get(&format!("{address}?flavour=mint"));
    assert!(refusal.status == 400 && refusal.text().contains("viewer, catalogue, core"));
}

#[test]
fn a_manifest_can_be_cached_and_changes_only_with_its_facts() {
    const PATH: &str = "/iiif/manifest/A";
    let mut fonds = Fonds::new();
    let server = published(fonds.write("folder/one.txt", "one"), "A");
    let first = server.get(PATH);
    let profile = r#"application/ld+json;profile="http://iiif.io/api/presentation/3/context.json""#;
    assert_eq!(first.header("content-type"), profile);
    assert_eq!(first.header("access-control-allow-origin"), "*");
    assert!(first.header("cache-control").starts_with("public, max-age="));
    let with = |name, value| server.call("GET", PATH).header(name, value).send();
    assert_eq!(inflated(&with("accept-encoding", "br, gzip").body), first.body);
    assert_eq!(with("accept-encoding", "gzip;q=0").body, first.body);
    assert_eq!(with("accept", "application/json").header("content-type"), "application/json");
    let head = server.call("HEAD", PATH).send();
    assert_eq!(
        (head.header("content-length"), head.body.len()),
        (&*first.body.len().to_string(), 0)
    );
    let again = |server: &Server| {
        server.call("GET", PATH).header("if-none-match", first.header("etag")).send()
    };
    assert_eq!(again(&server).status, 304);
    assert_eq!(fonds.ok(&["manifest", "A", "--base-url", BASE]).trim(), first.text());

    fonds.configure("[site]\nviewing_direction = 'right-to-left'");
    assert_eq!(
        again(&fonds.serve(&["--base-url", BASE])).json()["viewingDirection"],
        "right-to-left"
    );

    fonds.write("folder/two.txt", "two").ingest("A", &[]);
    assert_eq!(server.get(PATH).body, first.body, "a draft is not shown");
    fonds.ok(&["publish", "A"]);
    assert_eq!(labels(&again(&server).json()), ["one.txt", "two.txt"]);
    fs::remove_file(fonds.path("source/folder/two.txt")).unwrap();
    fonds.ingest("A", &["--publish"]);
    assert_eq!(server.get(PATH).body, first.body, "a later version with the same files");
    fonds.ok(&["withdraw", "A"]);
    assert_eq!(server.call("GET", PATH).header("if-none-match", "*").send().status, 404);
}

#[test]
fn any_name_stays_text_and_leads_to_its_bytes() {
    let long = format!("{}.txt", "n".repeat(251));
    let names: [&[u8]; 6] =
        [b"...", b"50% #1?", b"<b>&amp;.txt", long.as_bytes(), b"r\xe9sum\xe9", b"two\nlines"];
    let fonds = Fonds::new();
    for name in names {
        fonds.write(OsStr::from_bytes(name), name);
    }
    let server = published(&fonds, "50% é/#1?");
    let manifest = server.json("/iiif/manifest/50%25%20%C3%A9/%231%3F");
    assert_eq!(
        labels(&manifest),
        ["...", "50% #1?", "<b>&amp;.txt", &long, r"r\xE9sum\xE9", r"two\nlines"]
    );
    for (canvas, name) in items(&manifest).iter().zip(names) {
        assert_eq!(server.get(id(&canvas["rendering"][0])).body, name);
    }
    let markup = &manifest["items"][2];
    assert_eq!(row(markup, "Full path"), Some("<span>&lt;b&gt;&amp;amp;.txt</span>"));
    assert!(row(markup, "Download").unwrap().ends_with(r#"">&lt;b&gt;&amp;amp;.txt</a>"#));
}

#[test]
fn a_source_with_no_files_has_a_notice() {
    let fonds = Fonds::new();
    let server = published(fonds.write(".DS_Store", "clutter"), "A");
    let documents = crawl(BASE, &format!("{BASE}/iiif/manifest/A"), |address| server.json(address));
    let manifest = &documents[&format!("{BASE}/iiif/manifest/A")];
    assert_eq!(outline(&manifest["structures"][0]), "A[*]");
    assert_eq!(row(&manifest["items"][0], "Note"), Some("This accession holds no files"));
    assert_eq!(server.get(id(&manifest["thumbnail"][0])).status, 200);
}

#[test]
fn a_document_is_a_manifest_of_its_pages_with_its_bookmarks_as_ranges() {
    let fonds = Fonds::new();
    let server = published(fonds.write("book.pdf", book()).write("note.txt", "a note"), "A");
    let manifest = server.json("/iiif/manifest/A");
    let address = id(&manifest["items"][0]["seeAlso"][0]);
    let document = &crawl(BASE, address, |address| server.json(address))[address];
    assert_eq!(labels(document), ["i", "1", "2", "3"]);
    assert_eq!(outline(&document["structures"][0]), "Contents[Part one[* Chapter[* *]]]");
    assert_eq!(id(&document["partOf"][0]), id(&manifest));
    assert_eq!(server.get(id(&document["items"][3]["thumbnail"][0])).status, 200);

    let (book, note) = (id_of("A", "book.pdf"), id_of("A", "note.txt"));
    for missing in
        [format!("document/{note}"), format!("canvas/{book}-5"), format!("range/{book}-3")]
    {
        assert_eq!(server.get(&format!("/iiif/{missing}")).status, 404, "{missing}");
    }
    fonds.ok(&["access", "A", "book.pdf", "restricted"]);
    assert_eq!(server.get(address).status, 401);
    fonds.ok(&["access", "A", "book.pdf", "closed"]);
    assert_eq!(server.get(address).status, 404);
}

#[test]
fn the_sites_settings_and_an_accessions_options_are_in_its_manifest() {
    let mut fonds = Fonds::new();
    fonds.configure(
        r#"[site]
        homepage = "https://example.org/records/{reference}"
        flavour = "catalogue"
        rights = "https://rightsstatements.org/page/InC/1.0/"
        provider = { name = "The Library", url = "https://example.org/", logo = "https://example.org/logo.png" }
        required_statement = { value = { en = "Held by the Library", fr = "Conservé par la Bibliothèque" } }"#,
    );
    fonds.write("=1+1", "sum").write("secret", "moonwort");
    let options = [
        "--publish",
        "--label",
        "Papers",
        "--viewing-direction",
        "top-to-bottom",
        "--behavior",
        "paged",
    ];
    fonds.ingest("MS 1", &options);
    fonds.ok(&["access", "MS 1", "secret", "advisory"]);
    let server = fonds.serve(&[]);
    let manifest = server.json("/iiif/manifest/MS%201");
    assert_eq!(outline(&manifest["structures"][0]), "Papers[* *]");
    assert_eq!(
        [&manifest["viewingDirection"], &manifest["behavior"][0]],
        ["top-to-bottom", "paged"]
    );
    assert_eq!(manifest["rights"], "http://rightsstatements.org/vocab/InC/1.0/");
    assert_eq!(id(&manifest["homepage"][0]), "https://example.org/records/MS%201");
    assert_eq!(manifest["provider"][0]["logo"][0]["format"], "image/png");
    assert_eq!(text(&manifest["requiredStatement"]["value"]), "Held by the Library");

    let list = server.get(id(&manifest["seeAlso"][0])).body;
    let rows: Vec<_> =
        csv::Reader::from_reader(&*list).into_records().map(Result::unwrap).collect();
    let seen: Vec<_> = rows.iter().map(|row| (&row[0], row[6].len(), &row[7])).collect();
    assert_eq!(seen, [("'=1+1", 64, "open"), ("secret", 0, "advisory")]);
}

#[test]
fn a_manifest_too_large_to_keep_is_streamed_whole() {
    const FOLDERS: usize = 3_000;
    let fonds = Fonds::new();
    for number in 0..FOLDERS {
        fs::create_dir_all(fonds.path(format!("source/{number}"))).unwrap();
    }
    fonds.ingest("A", &["--publish"]);
    // The choice is made by the version's count.
    let sql = "UPDATE versions SET tally = jsonb_set(tally, '{folders}', '250001')";
    fonds.database.as_ref().unwrap().sql(sql);
    let server = fonds.serve(&[]);
    let reply = server.call("GET", "/iiif/manifest/A").header("accept-encoding", "gzip").send();
    assert_eq!(reply.header("transfer-encoding"), "chunked");
    let manifest: Value = serde_json::from_slice(&inflated(&reply.body)).unwrap();
    let names: Vec<_> = (0..FOLDERS).map(|number| number.to_string()).collect();
    assert!(labels(&manifest) == names && labels(&manifest["structures"][0]) == names);
    assert_eq!(server.call("HEAD", "/iiif/manifest/A").send().header("etag"), reply.header("etag"));
}
