//! Manifests built from synthetic records, for cases that are slow or awkward with real files.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::*;
use crate::{
    access::{Audience, Decision, Level, Policy, Rule, Scope, View, Viewpoint},
    config::{Flavour, Site},
    iiif::UrlBuilder,
    model::{
        Accession, AccessionId, Derivative, Description, Digest, Entry, EntryId, EntryKind,
        ImageId, Media, Notice, Pages, PixelSource, Position, RawPath, Record, Size, Still,
        SurrogateKind, Tally, Version, VersionId,
    },
};

fn config() -> PresentationConfig {
    let addresses = UrlBuilder::new("http://example.org".parse().unwrap());
    PresentationConfig { addresses, site: Site::default(), flavour: Flavour::Viewer }
}

/// `levels` are by position.
fn view(audience: Audience, levels: &[(Position, Level)]) -> View {
    let id = VersionId(1);
    let day = chrono::NaiveDate::MIN;
    let decision = |&(position, level)| {
        (position..=position, Decision::Access(Rule { level, reason: None, until: None }))
    };
    let policy = Policy::new(&levels.iter().map(decision).collect::<Vec<_>>(), day);
    let reference = "A".parse().unwrap();
    View {
        accession: Accession {
            id: AccessionId(1),
            reference,
            latest: id,
            published: Some(id),
            revision: 1,
        },
        version: Version {
            id,
            number: 1,
            source: Some("/source".into()),
            arrangement: RawPath::root(),
            whole: true,
            tally: Tally::default(),
            left_out: 0,
            created: chrono::DateTime::UNIX_EPOCH,
        },
        viewpoint: Viewpoint { audience, drafts: false },
        day,
        scope: Scope::new(id, &policy, audience),
        policy,
        tally: Tally::default(),
        descriptions: HashMap::new(),
    }
}

fn record(position: Position, path: &str, kind: EntryKind, last: Position) -> Record {
    let id = EntryId::new(&"A".parse().unwrap(), &path.into());
    let digest = (kind == EntryKind::File).then_some(Digest([0xAB; 32]));
    let entry = Entry { last, digest, ..Entry::new(id, position, path.into(), kind) };
    Record { entry, derivative: Derivative::default() }
}

fn recording(size: Option<Size>, plays_as: Option<&str>, surrogates: &[SurrogateKind]) -> Record {
    let derivative = Derivative {
        still: Still::Drawn { pixels: PixelSource::Master, size: Size::new(654, 321) },
        media: Some(Media { seconds: 987.5, size, plays_as: plays_as.map(str::to_owned) }),
        surrogates: surrogates.to_vec(),
        ..Derivative::default()
    };
    Record { derivative, ..record(1, "tape", EntryKind::File, 1) }
}

fn write_manifest(view: &View, records: &[Record]) -> Vec<u8> {
    let config = config();
    let mut out = Vec::new();
    let presenter = Presenter::new(&config, view);
    let mut writer = ManifestWriter::start(&presenter, None, &mut out);
    records.iter().for_each(|record| writer.write_canvas(&mut out, record, &Default::default()));
    writer.start_structures(&mut out);
    records.iter().for_each(|record| writer.write_range(&mut out, &record.entry, None));
    writer.finish(&mut out);
    out
}

fn manifest(view: &View, file: Record) -> Value {
    serde_json::from_slice(&write_manifest(view, &[record(0, "", EntryKind::Folder, 2), file]))
        .unwrap()
}

fn body(manifest: &Value) -> &Value {
    &manifest["items"][0]["items"][0]["items"][0]["body"]
}

#[test]
fn a_video_that_browsers_play_is_painted_itself_behind_its_poster() {
    let video = recording(Some(Size::new(640, 480)), Some("video/mp4"), &[]);
    let manifest = manifest(&view(Audience::Public, &[]), video);
    let canvas = &manifest["items"][0];
    assert_eq!([&canvas["width"], &canvas["duration"]], [&json!(640), &json!(987.5)]);
    assert_eq!(body(&manifest)["id"], canvas["rendering"][0]["id"]);
    assert_eq!(canvas["placeholderCanvas"]["width"], 654);
    assert_eq!(canvas.get("behavior"), None);
    assert_eq!(manifest["behavior"], json!(["individuals", "simpleVideo"]));
}

#[test]
fn sound_that_browsers_cannot_play_is_a_placeholder_until_its_surrogate_is_made() {
    let view = view(Audience::Public, &[]);
    let pending = manifest(&view, recording(None, None, &[]));
    assert_eq!(body(&pending)["type"], "Image");
    assert_eq!(pending["items"][0]["behavior"], json!(["placeholder"]));

    let ready = manifest(&view, recording(None, None, &[SurrogateKind::Sound]));
    assert!(body(&ready)["id"].as_str().unwrap().ends_with("/media/tape.mp3"));
    assert_eq!(ready["items"][0].get("width"), None);
    assert_eq!(ready["items"][0]["accompanyingCanvas"]["height"], 321);
}

#[test]
fn a_withheld_file_looks_the_same_whatever_is_in_it() {
    let mut file = recording(Some(Size::new(640, 480)), None, &[SurrogateKind::Video]);
    file.derivative.pages = Some(Pages { pixels: PixelSource::Pdf, count: 77 });
    let mut other = record(1, "tape", EntryKind::File, 1);
    other.entry.digest = Some(Digest([1; 32]));
    let public = view(Audience::Public, &[(1, Level::Restricted)]);
    let withheld = manifest(&public, file.clone());
    assert_eq!(withheld, manifest(&public, other));
    assert_eq!(withheld["items"][0]["rendering"][0]["service"][0]["type"], "AuthProbeService2");
    assert_eq!(withheld["@context"][1], crate::iiif::auth::CONTEXT);

    let shown = manifest(&view(Audience::Reader, &[(1, Level::Restricted)]), file);
    assert_eq!(body(&shown)["service"][0]["type"], "AuthProbeService2");
    assert_eq!(shown["behavior"], json!(["individuals", "simpleVideo", "accessControlled"]));
}

#[test]
fn a_withheld_file_discloses_the_notice_of_its_level_and_not_its_record() {
    let file = recording(None, None, &[]);
    for (level, notice) in
        [(Level::Advisory, Notice::Advisory), (Level::Restricted, Notice::Restricted)]
    {
        let withheld = view(Audience::Public, &[(1, level)]).disclose(&file);
        assert_eq!(withheld.still(), (ImageId::Notice(notice), Size::PAGE));
        assert_eq!(withheld.shown(), None);
        let shown = view(Audience::Reader, &[(1, level)]).disclose(&file);
        assert_eq!(shown.still(), (ImageId::File(file.entry.id), Size::new(654, 321)));
    }
}

#[test]
fn a_closed_file_leaves_no_trace() {
    let file = record(1, "open", EntryKind::File, 1);
    let closed = view(Audience::Public, &[(2, Level::Closed)]);
    assert_eq!(manifest(&closed, file.clone()), manifest(&view(Audience::Public, &[]), file));
}

#[test]
fn a_file_has_the_rights_of_the_nearest_folder_that_has_any() {
    let mut view = view(Audience::Public, &[]);
    for (path, rights) in [("", "of the root"), ("a", "of a")] {
        let description = Description { rights: Some(rights.into()), ..Description::default() };
        view.descriptions.insert(record(0, path, EntryKind::Folder, 0).entry.id, description);
    }
    let manifest = manifest(&view, record(1, "a/b/c", EntryKind::File, 1));
    assert_eq!([&manifest["rights"], &manifest["items"][0]["rights"]], ["of the root", "of a"]);
}

#[test]
fn no_depth_of_folders_overflows_the_stack() {
    const DEPTH: Position = 30_000;
    let folders: Vec<_> =
        (0..=DEPTH).map(|position| record(position, "a", EntryKind::Folder, DEPTH)).collect();
    let text = String::from_utf8(write_manifest(&view(Audience::Public, &[]), &folders)).unwrap();
    serde_json::from_str::<serde::de::IgnoredAny>(&text).unwrap();
    assert_eq!(text.matches(r#""type":"Range""#).count(), folders.len());
}
