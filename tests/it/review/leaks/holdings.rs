//! What the archive under test holds: a sample for each level, state and kind of content.

use std::fs;

use chrono::{Days, Utc};
use fonds::access::Level::{self, Advisory, Closed, Open, Restricted};
use serde_json::json;

use super::super::person::token;
use crate::{
    formats::fixtures::{pdf, pdf_stream},
    support::{Fonds, Server, eventually, id_of, write},
};

pub const PUBLISHED: &str = "PP/ref-published";
const WITHDRAWN: &str = "PP/ref-withdrawn";
const DRAFT: &str = "PP/ref-draft";
const SHUT: &str = "PP/ref-shut";
const REOPENED: &str = "PP/ref-reopened";
pub const SURROGATES: &str = "PP/ref-surrogates";
pub const COPIES: &str = "PP/ref-copies";
pub const SCANS: &str = "PP/ref-scans";
pub const DIVIDED: &str = "PP/ref-divided";
/// Only its closed folder takes it over [`PART_CANVASES`], so it is divided for staff alone.
const DIVIDED_FOR_STAFF: &str = "PP/ref-halved";

/// An accession with more files than this is also served in parts.
pub const PART_CANVASES: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A PDF of two pages.
    Pdf,
    /// The same, among so many other files that its folder is a part by itself.
    PdfInFullFolder,
    /// The same, with an access copy that came with it.
    PdfWithCopy,
    /// Two pages of PostScript, which get a `pdf` surrogate.
    PostScript,
    /// A PDF whose font gives no letters, so that its text comes from OCR.
    Scan,
    /// An AIFF recording, which gets a `media` surrogate.
    Sound,
    /// A whole accession from `fonds import`. Its only entry is its root.
    Import,
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Published,
    /// Published, and then left out by a decision.
    Excluded,
    /// Published, and then withdrawn with its accession.
    Withdrawn,
    /// In an accession that was never published.
    Draft,
    /// In the draft of an accession whose published version lacks it.
    Added,
    /// Never ingested. Whatever is hidden must be answered like this one.
    Absent,
}

/// A file in a folder of its own, or an imported manifest. Its folder, its name and its content
/// each hold `tag`, which nothing else does.
pub struct Sample {
    pub reference: &'static str,
    pub tag: &'static str,
    pub kind: Kind,
    /// The level in force once [`withhold`] has run.
    pub level: Level,
    pub state: State,
}

/// Within a divided accession, in the order of the tree.
pub static SAMPLES: &[Sample] = {
    use Kind::*;
    use State::*;
    const fn row(
        reference: &'static str,
        tag: &'static str,
        kind: Kind,
        level: Level,
        state: State,
    ) -> Sample {
        Sample { reference, tag, kind, level, state }
    }
    &[
        row(PUBLISHED, "open", Pdf, Open, Published),
        row(PUBLISHED, "advisory", Pdf, Advisory, Published),
        row(PUBLISHED, "restricted", Pdf, Restricted, Published),
        row(PUBLISHED, "closed", Pdf, Closed, Published),
        row(PUBLISHED, "excluded", Pdf, Open, Excluded),
        row(PUBLISHED, "added", Pdf, Open, Added),
        row(WITHDRAWN, "withdrawn", Pdf, Open, Withdrawn),
        row(DRAFT, "draft", Pdf, Open, Draft),
        row(DRAFT, "held", Pdf, Restricted, Draft),
        row(SHUT, "shut", Pdf, Closed, Published),
        row("PP/ref-absent", "absent", Pdf, Open, Absent),
        // End dates: see `decide_end_dates`.
        row(PUBLISHED, "expired", Pdf, Open, Published),
        row(PUBLISHED, "unexpired", Pdf, Closed, Published),
        row(PUBLISHED, "outlasting", Pdf, Restricted, Published),
        row(REOPENED, "reopened", Pdf, Open, Published),
        // Surrogates.
        row(SURROGATES, "psopen", PostScript, Open, Published),
        row(SURROGATES, "psadvisory", PostScript, Advisory, Published),
        row(SURROGATES, "psrestricted", PostScript, Restricted, Published),
        row(SURROGATES, "psclosed", PostScript, Closed, Published),
        row(COPIES, "copyopen", PdfWithCopy, Open, Published),
        row(COPIES, "copyadvisory", PdfWithCopy, Advisory, Published),
        row(COPIES, "copyrestricted", PdfWithCopy, Restricted, Published),
        row(COPIES, "copyclosed", PdfWithCopy, Closed, Published),
        row(DRAFT, "psdraft", PostScript, Open, Draft),
        row(SCANS, "scanopen", Scan, Open, Published),
        row(SCANS, "scanadvisory", Scan, Advisory, Published),
        row(SCANS, "scanrestricted", Scan, Restricted, Published),
        row(SCANS, "scanclosed", Scan, Closed, Published),
        row(DRAFT, "scandraft", Scan, Open, Draft),
        row(SURROGATES, "soundopen", Sound, Open, Published),
        row(SURROGATES, "soundadvisory", Sound, Advisory, Published),
        row(SURROGATES, "soundrestricted", Sound, Restricted, Published),
        row(SURROGATES, "soundclosed", Sound, Closed, Published),
        row(DRAFT, "sounddraft", Sound, Open, Draft),
        // Parts. The public's first part starts at another folder than the staff's.
        row(DIVIDED, "part1closed", PdfInFullFolder, Closed, Published),
        row(DIVIDED, "part2open", PdfInFullFolder, Open, Published),
        row(DIVIDED, "part3advisory", PdfInFullFolder, Advisory, Published),
        row(DIVIDED, "part4excluded", PdfInFullFolder, Open, Excluded),
        row(DIVIDED, "part5restricted", PdfInFullFolder, Restricted, Published),
        row(DIVIDED_FOR_STAFF, "half1open", PdfInFullFolder, Open, Published),
        row(DIVIDED_FOR_STAFF, "half2closed", PdfInFullFolder, Closed, Published),
        // Imports.
        row("PP/ref-import-open", "importopen", Import, Open, Published),
        row("PP/ref-import-advisory", "importadvisory", Import, Advisory, Published),
        row("PP/ref-import-restricted", "importrestricted", Import, Restricted, Published),
        row("PP/ref-import-closed", "importclosed", Import, Closed, Published),
        row("PP/ref-import-draft", "importdraft", Import, Open, Draft),
    ]
};

pub fn samples_in(reference: &str) -> impl Iterator<Item = &'static Sample> {
    SAMPLES.iter().filter(move |sample| sample.reference == reference)
}

impl Sample {
    /// In its file's name, or in an import's label.
    pub fn name(&self) -> String {
        format!("name{}", self.tag)
    }

    /// In its file's content, or in the address of an import's Canvas and image.
    pub fn word(&self) -> String {
        format!("word{}", self.tag)
    }

    /// In a PDF's properties, which only staff are shown.
    pub fn hidden_word(&self) -> String {
        format!("hidden{}", self.tag)
    }

    /// In a PDF's properties.
    pub fn author(&self) -> String {
        format!("author{}", self.tag)
    }

    /// The day on which a PDF says that it was made.
    pub fn date(&self) -> String {
        format!("{}-03-17", 1900 + SAMPLES.iter().position(|it| it.tag == self.tag).unwrap())
    }

    pub fn is_pdf(&self) -> bool {
        self.is_document() && self.kind != Kind::PostScript
    }

    pub fn folder(&self) -> String {
        format!("folder{}", self.tag)
    }

    pub fn id(&self) -> String {
        if self.is_file() { id_of(self.reference, &self.path()) } else { self.root_id() }
    }

    pub fn folder_id(&self) -> String {
        if self.is_file() { id_of(self.reference, &self.folder()) } else { self.root_id() }
    }

    pub fn root_id(&self) -> String {
        id_of(self.reference, "")
    }

    pub fn is_file(&self) -> bool {
        self.kind != Kind::Import
    }

    /// Whether it has pages, with text on them.
    pub fn is_document(&self) -> bool {
        matches!(
            self.kind,
            Kind::Pdf | Kind::PdfInFullFolder | Kind::PdfWithCopy | Kind::PostScript | Kind::Scan
        )
    }

    pub fn was_ever_published(&self) -> bool {
        matches!(self.state, State::Published | State::Excluded | State::Withdrawn)
    }

    pub fn files_in_folder(&self) -> usize {
        if self.kind == Kind::PdfInFullFolder { PART_CANVASES / 2 + 1 } else { 1 }
    }

    pub fn bytes(&self) -> Vec<u8> {
        match self.kind {
            Kind::Pdf | Kind::PdfInFullFolder | Kind::PdfWithCopy | Kind::Scan => self.pdf(),
            Kind::PostScript => postscript(&self.word()),
            Kind::Sound => aiff(&self.word()),
            Kind::Import => manifest(&self.name(), &self.word()),
        }
    }

    fn pdf(&self) -> Vec<u8> {
        let (word, hidden, author, date) =
            (self.word(), self.hidden_word(), self.author(), self.date().replace('-', ""));
        let unmapped = if self.kind == Kind::Scan { "/ToUnicode 5 0 R" } else { "" };
        let font =
            format!("<</F <</Type /Font /Subtype /Type1 /BaseFont /Helvetica {unmapped}>>>>");
        pdf(&[
            "<</Type /Catalog /Pages 2 0 R>>".into(),
            "<</Type /Pages /Kids [3 0 R 3 0 R] /Count 2>>".into(),
            format!(
                "<</Type /Page /Parent 2 0 R /MediaBox [0 0 200 300] /Contents 4 0 R /Resources <</Font {font}>>>>"
            ),
            pdf_stream("", &format!("BT /F 14 Tf 20 200 Td ({word}) Tj ET")),
            pdf_stream("", "begincmap 1 beginbfrange <00> <FF> <E000> endbfrange endcmap"),
            format!("<</Subject ({hidden}) /Author ({author}) /CreationDate (D:{date})>>"),
        ])
    }

    fn path(&self) -> String {
        let extension = match self.kind {
            Kind::PostScript => "ps",
            Kind::Sound => "aiff",
            _ => "pdf",
        };
        format!("{}/{}.{extension}", self.folder(), self.name())
    }

    /// The path of its access copy.
    pub fn copy_path(&self) -> Option<String> {
        let path = format!("manualNormalization/access/{}/{}.txt", self.folder(), self.name());
        (self.kind == Kind::PdfWithCopy).then_some(path)
    }

    fn write(&self, fonds: &Fonds) {
        self.copy_path().inspect(|path| _ = fonds.write(path, self.word()));
        fonds.write(self.path(), self.bytes());
        for number in 1..self.files_in_folder() {
            let path = format!("{}/{number}.txt", self.folder());
            fonds.write(&path, format!("Filler {number} of {}", self.tag));
        }
    }
}

/// Ghostscript compresses the pages, but a bookmark stays readable in the PDF's bytes.
fn postscript(word: &str) -> Vec<u8> {
    let page = format!("/Helvetica 12 selectfont 20 200 moveto ({word}) show showpage\n");
    let size = "<< /PageSize [200 300] >> setpagedevice";
    format!("%!PS-Adobe-3.0\n%%EndComments\n[/Title ({word}) /OUT pdfmark\n{size}\n{page}{page}")
        .into()
}

/// Half a second of 8-bit mono at 8 kHz, whose samples spell `word` over and over.
fn aiff(word: &str) -> Vec<u8> {
    const FRAMES: u32 = 4000;
    let chunk = |name: &[u8], fields: &[&[u8]]| {
        let body = fields.concat();
        [name, &(body.len() as u32).to_be_bytes(), &body].concat()
    };
    let rate = b"\x40\x0b\xfa\0\0\0\0\0\0\0";
    let samples: Vec<u8> = word.bytes().cycle().take(FRAMES as usize).collect();
    let format = chunk(b"COMM", &[&[0, 1], &FRAMES.to_be_bytes(), &[0, 8], rate]);
    chunk(b"FORM", &[b"AIFF", &format, &chunk(b"SSND", &[&[0; 8], &samples])])
}

fn manifest(name: &str, word: &str) -> Vec<u8> {
    let at = |path: &str| format!("https://library.example.org/{word}/{path}");
    let painting = json!({
        "id": at("annotation"), "type": "Annotation", "motivation": "painting",
        "target": at("canvas"),
        "body": { "id": at("image.jpg"), "type": "Image", "format": "image/jpeg" },
    });
    let manifest = json!({
        "@context": "http://iiif.io/api/presentation/3/context.json",
        "id": at("manifest"), "type": "Manifest", "label": { "none": [name] },
        "items": [{
            "id": at("canvas"), "type": "Canvas", "width": 200, "height": 300,
            "items": [{ "id": at("page"), "type": "AnnotationPage", "items": [painting] }],
        }],
    });
    manifest.to_string().into()
}

/// Ingests and imports, and publishes all that is ever published, with nothing withheld yet.
pub fn publish(fonds: &Fonds) {
    // `PUBLISHED` comes last, because `withhold` ingests its source again.
    for reference in
        [DRAFT, WITHDRAWN, SHUT, REOPENED, SURROGATES, COPIES, SCANS, DIVIDED, DIVIDED_FOR_STAFF]
    {
        ingest(fonds, reference);
        fs::remove_dir_all(fonds.path("source")).unwrap();
    }
    ingest(fonds, PUBLISHED);
    for sample in SAMPLES.iter().filter(|sample| !sample.is_file()) {
        write(fonds.path("manifest.json"), sample.bytes());
        let mut args = vec!["import", "manifest.json", "--ref", sample.reference];
        args.extend(sample.was_ever_published().then_some("--publish"));
        fonds.ok(&args);
    }
}

/// Runs an ingest that changes nothing through the API, and returns its id.
pub fn queue_ingest(fonds: &Fonds, server: &Server) -> String {
    let request = json!({ "path": fonds.path("source"), "reference": PUBLISHED, "copy": true });
    let token = token(fonds, "ingest");
    let reply = server.call("POST", "/api/ingests").bearer(&token).json(&request).send();
    assert_eq!(reply.status, 202, "{}", reply.text());
    eventually("the ingest has ended", || {
        let ingest = server.call("GET", reply.header("location")).bearer(&token).send().json();
        ingest["ended"].is_string().then(|| ingest["id"].as_str().unwrap().to_owned())
    })
}

fn ingest(fonds: &Fonds, reference: &str) {
    for sample in samples_in(reference).filter(|sample| sample.state != State::Added) {
        sample.write(fonds);
    }
    fonds
        .ingest(reference, if reference == DRAFT { &["--copy"] } else { &["--copy", "--publish"] });
}

/// Brings every sample to its level and state.
pub fn withhold(fonds: &Fonds, server: &Server) {
    let import_sheet = |reference, rows: &str| {
        write(fonds.path("sheet.csv"), format!("path,access,excluded\n{rows}"));
        fonds.ok(&["decisions", "import", reference, "sheet.csv"]);
    };
    import_sheet(
        PUBLISHED,
        "folderadvisory,advisory,\nfolderrestricted,restricted,\n\
         folderclosed/nameclosed.pdf,closed,\nfolderexcluded,,yes",
    );
    for reference in [SURROGATES, COPIES, SCANS, DIVIDED, DIVIDED_FOR_STAFF] {
        let row = |sample: &Sample| match sample.state {
            State::Excluded => format!("{},,yes\n", sample.folder()),
            _ if sample.level == Open => String::new(),
            _ => format!("{},{},\n", sample.folder(), sample.level),
        };
        import_sheet(reference, &samples_in(reference).map(row).collect::<String>());
    }
    for sample in SAMPLES.iter().filter(|sample| !sample.is_file() && sample.level != Open) {
        fonds.ok(&["access", sample.reference, ".", sample.level.as_str()]);
    }
    decide_end_dates(fonds, server);
    fonds.ok(&["access", DRAFT, "folderheld", "restricted"]);
    fonds.ok(&["access", SHUT, ".", "closed"]);
    fonds.ok(&["withdraw", WITHDRAWN]);

    for sample in SAMPLES.iter().filter(|sample| sample.state == State::Added) {
        sample.write(fonds);
    }
    fonds.ingest(PUBLISHED, &[]);
}

/// Closes four samples until a day, and lets that day pass for all but `unexpired`. Each end lies
/// days away from today, so that midnight during the test changes nothing.
fn decide_end_dates(fonds: &Fonds, server: &Server) {
    let close_for = |days, reference, path| {
        let last_day = (Utc::now().date_naive() + Days::new(days)).to_string();
        fonds.ok(&["access", reference, path, "closed", "--until", &last_day]);
    };
    fonds.ok(&["access", PUBLISHED, "folderoutlasting/nameoutlasting.pdf", "restricted"]);
    close_for(10, PUBLISHED, "folderoutlasting");
    close_for(10, PUBLISHED, "folderexpired");
    close_for(14, PUBLISHED, "folderunexpired");
    close_for(10, REOPENED, ".");
    for tag in ["outlasting", "expired", "unexpired", "reopened"] {
        let id = SAMPLES.iter().find(|sample| sample.tag == tag).unwrap().id();
        assert_eq!(server.get(&format!("/files/{id}/original/x")).status, 404, "{tag}");
    }

    fonds.let_days_pass(12);
}
