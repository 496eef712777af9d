//! The addresses to ask of each route, with their rules. A route that is not here fails the test.

use fonds::access::Role::{self, Admin, Ingest, Reviewer};

use super::rules::{
    Content::*,
    Entry,
    Rule::{self, *},
};

#[derive(Clone, Copy)]
pub struct Case {
    /// `{id}`, `{folder}`, `{root}` and `{ref}` stand for each sample's file, its folder, its
    /// accession's root and its reference in turn. `{ingest}` is an ingest that has ended.
    pub address: &'static str,
    pub rule: Rule,
    pub shows: &'static [Proof],
}

/// What a 200 must hold, which proves that the address would show a leak. An address of an
/// accession must hold it for each sample there.
#[derive(Clone, Copy)]
pub enum Proof {
    /// The sample's name.
    Name,
    /// The sample's word, whatever its kind.
    Word,
    /// A listed document's word, for who may read it.
    DocumentText,
    /// An import's own addresses, for who may read it.
    ImportedCanvas,
    /// A PDF's own date, for who may read it.
    Date,
    /// A PDF's hidden word.
    HiddenText,
    MediaType(&'static str),
}

use Proof::*;

const OPERATORS: &[Role] = &[Ingest, Reviewer];

pub fn cases(method: &str, pattern: &'static str) -> Option<Vec<Case>> {
    let case = |address, rule, shows| Case { address, rule, shows };
    let plain = |rule| vec![case(pattern, rule, &[])];
    let segments: Vec<&str> =
        pattern.split('/').skip(1).map(|segment| segment.split(':').next().unwrap()).collect();
    let jpeg = &[MediaType("image/jpeg")];
    Some(match (method, segments.as_slice()) {
        ("GET", ["files", _, "original", _]) => {
            vec![case("/files/{id}/original/x", Content(OfEveryFile), &[Name, Word])]
        }
        ("GET", ["files", _, "{kind", _]) => vec![
            case("/files/{id}/text/x", Content(OfDocument), &[Name, Word]),
            case("/files/{id}/pdf/x", Content(PdfSurrogate), &[Word, MediaType("application/pdf")]),
            case("/files/{id}/media/x", Content(MediaSurrogate), &[Name, MediaType("audio/mpeg")]),
        ],

        ("GET", ["iiif", "image", _, _, _, _, _]) => vec![
            case("/iiif/image/{id}/full/max/0/default.jpg", Content(OfEveryFile), jpeg),
            // A document's stored thumbnail.
            case("/iiif/image/{id}/full/267,400/0/default.jpg", Content(OfEveryFile), jpeg),
            case(
                "/iiif/image/{id}-2/0,0,64,64/32,32/0/gray.png",
                Content(OfDocument),
                &[MediaType("image/png")],
            ),
        ],
        ("GET", ["iiif", "image", _, "info.json"]) => vec![
            case("/iiif/image/{id}/info.json", FileName(200), &[]),
            case("/iiif/image/{id}-2/info.json", PagesManifest, &[Name]),
        ],
        ("GET", ["iiif", "image", _] | ["iiif", "image", _, ""]) => plain(FileName(303)),
        ("GET", ["iiif", "image", _, "{rest"]) => {
            vec![case("/iiif/image/{id}/full", FileName(400), &[])]
        }

        ("GET", ["iiif", "manifest", _]) => vec![
            case("/iiif/manifest/{ref}", Accession, &[Name, ImportedCanvas]),
            case("/iiif/manifest/{ref}?flavour=catalogue", Accession, &[Name, ImportedCanvas]),
        ],
        ("GET", ["iiif", "file-list", _]) => vec![case(pattern, AccessionUnlessImported, &[Name])],
        ("GET", ["iiif", "collection", _]) => {
            vec![case(pattern, Accession, &[]), case("/iiif/collection/PP", Always(200), &[])]
        }
        ("GET", ["iiif", "part", _]) => vec![
            case("/iiif/part/{id}", Part(Entry::File), &[]),
            case("/iiif/part/{folder}", Part(Entry::Folder), &[Name]),
            case("/iiif/part/{root}", Part(Entry::Root), &[]),
        ],
        // None of the samples is a container: see `members`.
        ("GET", ["iiif", "container", _]) => {
            vec![case("/iiif/container/{id}", ContainerManifest, &[])]
        }
        ("GET", ["iiif", "document", _]) => vec![case(pattern, PagesManifest, &[Name])],
        ("GET", ["iiif", "text", _]) => vec![
            case("/iiif/text/{id}", Content(OcrText), &[Word]),
            case("/iiif/text/{id}-2", Content(OcrText), &[Word]),
        ],
        ("GET", ["iiif", "{layer", _]) => vec![
            case("/iiif/canvas/{id}", Canvas, &[Name, Date]),
            case("/iiif/painting/{id}", Canvas, &[]),
            case("/iiif/annotation/{id}", Canvas, &[]),
            case("/iiif/canvas/{id}-2", PagesManifest, &[]),
        ],
        ("GET", ["iiif", "range", _]) => vec![
            case("/iiif/range/{id}", ListedUnlessImported, &[Name]),
            case("/iiif/range/{folder}", ListedUnlessImported, &[Name]),
            case("/iiif/range/{root}-in-{folder}", WithinPart(Entry::Folder), &[Name]),
        ],
        ("GET", ["iiif", "{service", _]) => vec![
            case("/iiif/search/{ref}?q=word*", AccessionUnlessImported, &[DocumentText]),
            case("/iiif/search/{ref}?q=name*", AccessionUnlessImported, &[Name]),
            case("/iiif/search/{ref}?q=hidden*", AccessionUnlessImported, &[]),
            case("/iiif/autocomplete/{ref}?q=hidden", AccessionUnlessImported, &[]),
            case("/iiif/search-document/{id}?q=author*", Content(OfDocument), &[]),
            case("/iiif/search1/{ref}?q=word*", AccessionUnlessImported, &[DocumentText]),
            case("/iiif/autocomplete/{ref}?q=word", AccessionUnlessImported, &[DocumentText]),
            case("/iiif/autocomplete1/{ref}?q=name", AccessionUnlessImported, &[Name]),
            case("/iiif/search-document/{id}?q=word*", Content(OfDocument), &[Word]),
            case("/iiif/autocomplete-document/{id}?q=word", Content(OfDocument), &[DocumentText]),
            case("/iiif/search-part/{folder}?q=word*", WithinPart(Entry::Folder), &[DocumentText]),
            case("/iiif/search-part/{root}?q=word*", WithinPart(Entry::Root), &[]),
            case("/iiif/autocomplete-part/{root}?q=name", WithinPart(Entry::Root), &[]),
        ],
        ("GET", ["iiif", "activity", _]) => vec![
            case("/iiif/activity/0", Always(200), &[]),
            case("/iiif/activity/1", Always(404), &[]),
        ],
        ("GET", ["iiif", "collection" | "activity"] | ["iiif", "context", _]) => plain(Always(200)),

        ("GET", [""]) => ["/", "/?q=word*", "/?q=name*", "/?q=hidden*"]
            .map(|address| case(address, Always(200), &[]))
            .into(),
        ("GET", ["browse", _]) => vec![
            case("/browse/{ref}", Accession, &[]),
            case("/browse/PP", Always(404), &[]),
            case("/browse/{ref}?q=word*", Accession, &[DocumentText]),
            case("/browse/{ref}?q=hidden*", Accession, &[]),
            case("/browse/{ref}?q=name*", Accession, &[Name]),
            case("/browse/{ref}?entry={id}", Listed, &[Name]),
            case("/browse/{ref}?entry={id}&page=2&q=word*", ListedUnlessImported, &[Name]),
            case("/browse/{ref}?entry={folder}", Listed, &[Name]),
        ],
        ("GET", ["view", _, _]) => vec![
            case("/view/mirador/{ref}", Accession, &[]),
            case("/view/uv/{ref}?entry={id}", Listed, &[]),
            case("/view/uv/{ref}?entry={id}&members=1", Listed, &[]),
        ],
        ("GET", ["assets", _]) => vec![case("/assets/base.css", Always(200), &[])],
        ("GET", ["viewers", _]) => vec![case("/viewers/uv/uv.css", Always(200), &[])],
        ("GET", ["review", "assets", _]) => {
            vec![case("/review/assets/review.css", Always(200), &[])]
        }
        ("GET", ["healthz" | "readyz" | "metrics" | "robots.txt"] | ["api", "openapi.json"]) => {
            plain(Always(200))
        }

        ("GET", ["iiif", "auth", "probe", _]) => plain(Probe),
        ("GET", ["iiif", "auth", "token"]) => {
            vec![case("/iiif/auth/token?messageId=1&origin=http://localhost", Always(200), &[])]
        }
        (
            "GET",
            ["review", "sign-in"] | ["iiif", "auth", "access", _] | ["iiif", "auth", "logout"],
        ) => plain(Always(200)),
        // Without the key of a one-time link.
        ("GET", ["review", "welcome"]) => plain(Always(410)),
        // These forms refuse whoever has not opened their page.
        ("POST", ["review", "sign-in" | "welcome"] | ["iiif", "auth", "access", _]) => {
            plain(Always(403))
        }
        ("POST", ["review", "sign-out"]) => plain(SignOut),

        ("DELETE", ["api", "accessions", _]) => plain(Api(&[Admin])),
        (_, ["api", "ingests", _]) => vec![case("/api/ingests/{ingest}", Api(OPERATORS), &[])],
        (
            _,
            [
                "api",
                "ingests" | "accessions" | "entries" | "reports" | "publish" | "withdraw" | "retry"
                | "gate" | "versions" | "changes" | "events",
                ..,
            ],
        ) => plain(Api(OPERATORS)),
        (_, ["api", "decisions" | "acts" | "undo" | "findings" | "sheets", _]) => {
            plain(Api(&[Reviewer]))
        }

        ("GET", ["review"] | ["review", "" | "ingests"]) => plain(StaffPage(OPERATORS)),
        ("POST", ["review", "ingest" | "cancel"]) => plain(StaffForm(OPERATORS)),
        (_, ["api", "correspondents", _]) => plain(Api(&[Reviewer])),
        ("GET", ["review", "correspondents", _]) => plain(StaffPage(&[Reviewer])),
        ("POST", ["review", "correspondents", _]) => plain(StaffForm(&[Reviewer])),
        ("GET", ["review", "screening"]) => plain(StaffPage(&[Reviewer])),
        ("POST", ["review", "screening"]) => plain(StaffForm(&[Reviewer])),
        ("GET", ["review", "people"]) => plain(StaffPage(&[Admin])),
        ("POST", ["review", "people"]) => plain(StaffForm(&[Admin])),
        ("GET", ["review", "password"]) => plain(StaffPage(Role::ALL)),
        ("POST", ["review", "password"]) => plain(StaffForm(Role::ALL)),
        ("GET", ["review", "entry", _]) => {
            vec![case("/review/entry/{ref}?id={id}", StaffPage(&[Reviewer]), &[Name, HiddenText])]
        }
        (
            "GET",
            [
                "review",
                "accession" | "files" | "log" | "sheet" | "publish" | "withdraw" | "versions"
                | "gone",
                _,
            ],
        ) => plain(StaffPage(&[Reviewer])),
        (
            "POST",
            [
                "review",
                "decide" | "undo" | "sheet" | "screen" | "retry" | "publish" | "withdraw"
                | "preview",
                _,
            ],
        ) => plain(StaffForm(&[Reviewer])),
        _ => return None,
    })
}
