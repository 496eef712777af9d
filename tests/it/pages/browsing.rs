//! The pages as they are sent.

use std::collections::BTreeSet;

use super::site::{EMPTY, LETTER, Site, all, page};
use crate::support::Fonds;

#[test]
fn every_link_and_picture_stays_under_the_base_url_and_answers() {
    let site = Site::shared();
    let mut waiting = vec!["/archive/".to_owned(), site.at("browse", "?q=heron")];
    let mut seen = BTreeSet::new();
    while let Some(address) = waiting.pop() {
        if !seen.insert(address.clone()) {
            continue;
        }
        let address = address.strip_prefix(&site.server.origin).unwrap_or(&address);
        assert!(address.starts_with("/archive/"), "{address}");
        let reply = site.server.get(address);
        assert_eq!(reply.status, 200, "{address}");
        if reply.header("content-type").starts_with("text/html") {
            assert!(reply.header("content-security-policy").contains("script-src 'self'"));
            let links =
                all(&reply.text(), r##"(?:href|src|poster|action|manifest)="([^"#][^"]*)""##);
            waiting.extend(links.into_iter().filter(|link| link != "/archive/review"));
        }
    }
    for wanted in ["/original/letter.pdf", "/media/", "-3/full/", "/view/mirador/", "/view/uv/"] {
        assert!(seen.iter().any(|address| address.contains(wanted)), "no link to {wanted}");
    }
}

#[test]
fn a_page_shows_descriptions_details_and_why_a_folder_is_empty() {
    let site = Site::shared();
    let root = page(&site.server, &site.at("browse", ""));
    assert!(root.contains("6 files, 4 folders") && root.contains("Zoë Marsh"));
    let letter = page(&site.server, &site.entry("browse", LETTER));
    let facts = all(&letter, "<dd><bdi>(.*?)</bdi>");
    assert_eq!([&facts[0], &facts[2], &facts[4]], [LETTER, "fmt/18", "3"]);
    let empty = page(&site.server, &site.entry("browse", EMPTY));
    assert!(empty.contains("This folder was empty in the original arrangement"));
}

#[test]
fn our_words_and_the_descriptions_follow_accept_language() {
    let site = Site::shared();
    let ask = |languages| {
        site.server.call("GET", &site.at("browse", "")).header("Accept-Language", languages)
    };
    let (french, german) = (ask("de, fr-CH;q=0.8").send(), ask("de").send());
    assert!(french.text().contains(r#"<h1><bdi lang="fr">Papiers de Zoë"#));
    assert!(french.text().contains("6 fichiers") && french.header("content-language") == "fr");
    assert_eq!(all(&german.text(), "<h1><bdi>(.*?)<"), ["Zoë's papers"]);
    assert!(german.header("vary").contains("Accept-Language"));
    let known =
        |languages| ask(languages).header("If-None-Match", german.header("etag")).send().status;
    assert_eq!((known("de"), known("fr")), (304, 200));
}

#[test]
fn a_wrong_address_gets_a_page_that_says_so() {
    let site = Site::shared();
    let past_the_end = site.entry("browse", LETTER) + "&page=4";
    let queries = ["?entry=x", "?page=0", "?page=2", "?page=many"].map(|q| site.at("browse", q));
    for address in
        queries.iter().chain([&past_the_end, &"/browse/PP/2".into(), &"/view/uv/x".into()])
    {
        let reply = site.server.get(address);
        assert_eq!(reply.status, 404, "{address}");
        assert!(reply.text().contains("<p>Nothing is published at this address."));
    }
    for outside in ["..%2Fpdfium%2Flibpdfium.so", "%2Fetc%2Fhostname", "uv"] {
        assert_eq!(site.server.get(&format!("/viewers/{outside}")).status, 404);
    }
}

#[test]
fn a_viewer_that_is_not_installed_names_the_command_that_installs_it() {
    let mut fonds = Fonds::new();
    fonds.write("a.txt", "a").ingest("A", &["--publish"]);
    fonds.env.push(("FONDS_PARTS_DIR".into(), fonds.path("no parts").display().to_string()));
    let server = fonds.serve(&[]);
    let reply = server.get("/view/mirador/A");
    assert!(reply.status == 503 && reply.text().contains("fonds setup"));
    assert!(page(&server, "/browse/A").contains("a.txt"));
}
