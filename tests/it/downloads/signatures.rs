//! Newer PRONOM signatures, from a site laid out as that of The National Archives, or from a file.

use std::fs;

use serde_json::{Value, json};

use super::site::Site;
use crate::support::{
    Fonds, eventually, files_under,
    machine::{doctor_line, own_parts},
    write,
};

const BINARY: &str = "/signatures/DROID_SignatureFile_V900.xml";
const CONTAINER: &str = "/container-signatures/container-signature-20900101.xml";
const PINNED: &str = "DROID v109, containers v25";
const NEWER: &str = "DROID v900, containers v38 of 20900101";

/// Knows one format, which the pinned release does not.
fn binary_signatures(version: u32) -> String {
    format!(
        r#"<FFSignatureFile Version="{version}"><InternalSignatureCollection>
        <InternalSignature ID="1"><ByteSequence Reference="BOFoffset"><SubSequence>
        <Sequence>'QUILL' 00</Sequence></SubSequence></ByteSequence></InternalSignature>
        </InternalSignatureCollection><FileFormatCollection><FileFormat ID="1" Name="Quill"
        PUID="fmt/9000"><InternalSignatureID>1</InternalSignatureID></FileFormat>
        </FileFormatCollection></FFSignatureFile>"#
    )
}

fn container_signatures(version: u32) -> String {
    format!(
        r#"<ContainerSignatureMapping signatureVersion="{version}"><ContainerSignatures>
        <ContainerSignature Id="1" ContainerType="ZIP"><Files><File><Path>quill</Path></File>
        </Files></ContainerSignature></ContainerSignatures><FileFormatMappings>
        <FileFormatMapping signatureId="1" Puid="fmt/9000"/></FileFormatMappings>
        </ContainerSignatureMapping>"#
    )
}

/// An installation with the pinned downloads, whose mirror is an empty site.
fn installed() -> (Fonds, Site) {
    let mut fonds = Fonds::new();
    let parts = own_parts(&mut fonds, &["pdfium", "viewers", "signatures"]);
    // This machine may have newer ones.
    let receipt = fs::read_to_string(parts.join("signatures/.receipt.json")).unwrap();
    for file in files_under(parts.join("signatures")) {
        let name = file.file_name().unwrap().to_str().unwrap();
        if !name.starts_with('.') && !receipt.contains(name) {
            fs::remove_file(file).unwrap();
        }
    }
    let site = Site::serve(fonds.path("site"));
    fonds.env.push(("FONDS_MIRROR".into(), site.url.clone()));
    (fonds, site)
}

fn publish(fonds: &Fonds, binary: &str, container: &str) {
    let index = json!({
        "latest_signature": {"name": "V900", "location": BINARY, "version": "900"},
        "latest_container_signature": {"name": "2090", "location": CONTAINER, "version": "20900101"},
    });
    for (path, text) in
        [("/signatures.json", &*index.to_string()), (BINARY, binary), (CONTAINER, container)]
    {
        write(fonds.path(format!("site{path}")), text);
    }
}

/// Runs `fonds setup`, and asserts its status, some of its words, and the release then in use.
#[track_caller]
fn setup(fonds: &Fonds, flags: &[&str], status: i32, words: &str, release: &str) {
    let run = fonds.run(&[&["setup"], flags].concat());
    let in_use = format!("Signatures in use: {release}.");
    assert!(
        run.status == status && run.stderr.contains(words) && run.stderr.contains(&in_use),
        "{run:#?}"
    );
}

fn identification(fonds: &Fonds, reference: &str, path: &str) -> Value {
    let row = fonds.row(reference, path);
    json!([row["puid"], row["signature_release"]])
}

#[test]
fn the_newest_are_used_by_a_running_server_and_recorded_with_every_identification() {
    let (mut fonds, site) = installed();
    fonds.configure("source_roots = [\"source\"]");
    fonds.write("quill", b"QUILL\0\x01\x02").write("unknown", b"\x07\0\x01\x02");
    let token = fonds.ok(&["token", "create", "--role", "ingest"]);
    let server = fonds.serve(&[]);
    let ingest = |reference: &str| {
        let request = json!({"path": fonds.path("source"), "reference": reference});
        let reply = server.call("POST", "/api/ingests").bearer(&token).json(&request).send();
        assert_eq!(reply.status, 202, "{}", reply.text());
        eventually("it is ingested", || {
            let job = server.call("GET", reply.header("location")).bearer(&token).send();
            (!job.json()["ended"].is_null()).then_some(())
        });
    };
    ingest("Before");
    assert_eq!(identification(&fonds, "Before", "quill"), json!([null, PINNED]));

    publish(&fonds, &binary_signatures(900), &container_signatures(38));
    setup(&fonds, &["--signatures", "newest"], 0, "Took DROID v900", NEWER);
    assert_eq!(site.requests(), ["/signatures.json", BINARY, CONTAINER]);
    ingest("After");
    assert_eq!(identification(&fonds, "After", "quill"), json!(["fmt/9000", NEWER]));
    assert_eq!(identification(&fonds, "After", "unknown"), json!([null, NEWER]));

    assert_eq!(identification(&fonds, "Before", "quill"), json!([null, PINNED]));
    fonds.ok(&["identify", "Before"]);
    assert_eq!(identification(&fonds, "Before", "quill"), json!(["fmt/9000", NEWER]));

    setup(&fonds, &["--signatures", "newest"], 0, "has no newer signatures", NEWER);
    assert_eq!(site.requests(), ["/signatures.json"]);
    fonds.env.push(("PATH".into(), fonds.path("nowhere").display().to_string()));
    assert!(doctor_line(&fonds.ok(&["doctor"]), "PRONOM").contains(NEWER));
}

#[test]
fn plain_setup_takes_what_a_mirror_has_and_succeeds_if_it_has_nothing_usable() {
    let (fonds, _site) = installed();
    setup(&fonds, &[], 0, "--signatures newest", PINNED);
    write(fonds.path("site/signatures.json"), "<html>Down for maintenance</html>");
    setup(&fonds, &[], 0, "is no list of signatures", PINNED);
    publish(&fonds, &binary_signatures(900), &container_signatures(38));
    setup(&fonds, &[], 0, "Took containers v38", NEWER);
}

#[test]
fn if_either_file_is_unusable_neither_is_taken() {
    let (fonds, _site) = installed();
    let before = files_under(fonds.path("parts/signatures"));
    let newest = ["--signatures", "newest"];
    setup(&fonds, &newest, 1, "has no signatures", PINNED);
    let [binary, container] = [binary_signatures(900), container_signatures(38)];
    for (binary, container, reason) in [
        (&binary[..200], &container[..], "cut short"),
        (&binary, "<html>Moved</html>", "not a DROID signature file"),
        (&binary.replace("</Sequence>", ""), &container, "is damaged"),
        (&binary.replace("'QUILL' 00", "~?~"), &container, "1 that it cannot"),
        (&binary, &binary, "the other kind"),
    ] {
        publish(&fonds, binary, container);
        setup(&fonds, &newest, 1, reason, PINNED);
    }
    publish(&fonds, &binary, &container);
    let index = json!({"latest_signature": {"location": BINARY, "sha256": "00"}});
    write(fonds.path("site/signatures.json"), index.to_string());
    setup(&fonds, &newest, 1, "SHA-256", PINNED);
    assert_eq!(files_under(fonds.path("parts/signatures")), before);
}

#[test]
fn files_are_taken_only_if_newer_and_deleting_them_brings_back_the_pinned_release() {
    let (fonds, site) = installed();
    let before = files_under(fonds.path("parts/signatures"));
    write(fonds.path("old.xml"), binary_signatures(100));
    setup(&fonds, &["--signatures", "old.xml"], 0, "Kept DROID v109", PINNED);
    setup(&fonds, &["--signatures", "absent.xml"], 1, "cannot get absent.xml", PINNED);

    let dated = "container-signature-20260119.xml";
    write(fonds.path("new.xml"), binary_signatures(122));
    write(fonds.path(dated), container_signatures(40));
    setup(&fonds, &["--signatures", "new.xml", dated], 0, "Took", "DROID v122, containers v40");
    assert_eq!(site.requests(), [""; 0]);

    // A later container file may have a lower version in its header.
    write(fonds.path("folder/any name.xml"), binary_signatures(900));
    write(fonds.path("folder/container-signature-20900101.xml"), container_signatures(38));
    setup(&fonds, &["--signatures", "folder"], 0, "Took", NEWER);

    for file in files_under(fonds.path("parts/signatures")) {
        if !before.contains(&file) {
            fs::remove_file(file).unwrap();
        }
    }
    fonds.write("a", b"QUILL\0\x01\x02").ingest("R", &[]);
    assert_eq!(identification(&fonds, "R", "a"), json!([null, PINNED]));
}
