//! What pages and search give away of closed and withheld entries: nothing that was not meant.

use super::site::{all, document, each, page};
use crate::support::{Fonds, id_of};

#[test]
fn closed_entries_leave_no_trace_and_withheld_ones_only_their_names() {
    let fonds = Fonds::new();
    let descriptions =
        "filename,dc.title\nobjects/case/medical.txt,Sorrel\nobjects/diary.pdf,Teasel\n";
    fonds.write("metadata/metadata.csv", descriptions);
    fonds.write("objects/case/medical.txt", "shared quillwort");
    fonds.write("objects/diary.pdf", document(&["shared moonwort", "more"]));
    fonds.write("objects/grim.txt", "shared henbane").write("objects/open.txt", "shared yarrow");
    fonds.ingest("W", &["--publish"]);
    let server = fonds.serve(&[]);
    let hits =
        |q: &str| each(&server.json(&format!("/iiif/search/W?q={q}"))["items"], "/label/none/0");
    let terms =
        |q: &str| each(&server.json(&format!("/iiif/autocomplete/W?q={q}"))["items"], "/value");
    let secrets = ["case", "medical", "sorrel", "quillwort", "moonwort", "henbane"];
    // Asking first also fills every cache that must not outlive the decisions.
    for word in secrets {
        assert!(hits(word).len() == 1 && terms(&word[..3]) == [word], "{word}");
    }
    assert!(page(&server, "/browse/W").contains("4 files, 1 folder"));

    for (path, level) in
        [("case/medical.txt", "closed"), ("diary.pdf", "restricted"), ("grim.txt", "advisory")]
    {
        fonds.ok(&["access", "W", path, level]);
    }
    for word in secrets {
        assert!(hits(word).is_empty() && terms(&word[..3]).is_empty(), "{word}");
        assert!(page(&server, &format!("/browse/W?q={word}")).contains("0 results"));
    }
    assert_eq!([hits("shared"), hits("teasel")], [["open.txt"], ["diary.pdf"]]);
    assert!(hits("diary+moonwort").is_empty());
    let (root, diary) = (page(&server, "/browse/W"), id_of("W", "diary.pdf"));
    assert!(root.contains("3 files, ") && !root.contains("case") && !root.contains("2 pages"));
    for route in ["browse", "view/mirador"] {
        for path in ["case", "case/medical.txt"] {
            assert_eq!(server.get(&format!("/{route}/W?entry={}", id_of("W", path))).status, 404);
        }
    }
    for service in ["search", "search1", "autocomplete"] {
        assert_eq!(server.get(&format!("/iiif/{service}-document/{diary}?q=moon")).status, 401);
    }

    let withheld = page(&server, &format!("/browse/W?entry={diary}&page=1&q=moonwort"));
    assert!(withheld.contains("Teasel") && withheld.contains("/iiif/auth/access/restricted?next="));
    assert!(["SHA-256", "/files/", "<rect", "Pages"].iter().all(|fact| !withheld.contains(fact)));
    for html in [&withheld, &root, &page(&server, "/")] {
        let pictures = all(html, "/iiif/image/(.*?)/");
        let allowed = [id_of("W", "open.txt"), "advisory".into(), "restricted".into()];
        assert!(!pictures.is_empty() && pictures.iter().all(|image| allowed.contains(image)));
    }

    let ask_as = |role, address| {
        server.call("GET", address).bearer(&fonds.ok(&["token", "create", "--role", role])).send()
    };
    let reader = ask_as("reader", "/browse/W?q=shared");
    assert!(
        reader.text().contains("3 results") && reader.header("cache-control").contains("no-store")
    );
    let staff = ask_as("reviewer", "/browse/W?q=shared").text();
    assert!(staff.contains("4 results") && staff.contains("You are signed in as staff"));
    assert!(page(&server, "/browse/W?q=shared").contains("1 result<"));

    fonds.ok(&["withdraw", "W"]);
    for route in ["browse", "view/uv", "iiif/search", "iiif/autocomplete1"] {
        assert_eq!(server.get(&format!("/{route}/W?q=yarrow")).status, 404, "{route}");
    }
}
