//! The OLE objects that hold a file.

use std::{
    io::{Cursor, Read, Seek},
    path::{Path, PathBuf},
};

use cfb::CompoundFile;
use memchr::memmem;

use crate::render::parse::compound::MAGIC;

pub(crate) const NATIVE_STREAM: &str = "\u{1}Ole10Native";
/// Parts of the names of classes whose objects are equations, charts and lettering.
const NOT_FILES: [&str; 5] = ["Equation", "MathType", "MSGraph", "WordArt", "MS_ClipArt"];
/// The stream by which each kind of document is known, and its extension.
const DOCUMENTS: [(&str, &str); 5] = [
    ("WordDocument", "doc"),
    ("Workbook", "xls"),
    ("Book", "xls"),
    ("PowerPoint Document", "ppt"),
    ("VisioDocument", "vsd"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// A stream in the format of OLE 1, which is most often a file with its name.
    Native,
    /// A stream that is the file. It has this extension, or none that is known.
    Stream(&'static str),
    /// The object's whole storage is a document with this extension.
    Storage(&'static str),
}

pub(crate) struct OleObject {
    pub(crate) storage: PathBuf,
    /// Of the stream or the storage that is the file.
    pub(crate) path: PathBuf,
    pub(crate) form: Form,
}

/// The objects in the storages of a document, but not those within them.
pub(crate) fn find(file: &mut CompoundFile<impl Read + Seek>) -> Vec<OleObject> {
    let storages = file.walk().filter(|entry| entry.is_storage() && !entry.is_root());
    let storages: Vec<PathBuf> = storages.map(|entry| entry.path().to_owned()).collect();
    let mut objects: Vec<OleObject> = Vec::new();
    // The walk comes to a storage's children straight after it.
    for storage in storages {
        if !objects.last().is_some_and(|last| storage.starts_with(&last.path)) {
            objects.extend(classify(file, &storage));
        }
    }
    objects
}

/// `None` if the object in `storage` holds no file.
pub(crate) fn classify(
    file: &mut CompoundFile<impl Read + Seek>,
    storage: &Path,
) -> Option<OleObject> {
    let mut head = |name: &str| {
        let mut bytes = Vec::new();
        let stream = file.open_stream(storage.join(name)).ok()?;
        // A damaged stream is reported when the file is read from it.
        let _ = stream.take(1024).read_to_end(&mut bytes);
        Some(bytes)
    };
    let has = |bytes: &[u8], text: &str| memmem::find(bytes, text.as_bytes()).is_some();
    let class = head("\u{1}CompObj").unwrap_or_default();
    if NOT_FILES.iter().any(|name| has(&class, name)) {
        return None;
    }
    let object = |path, form| Some(OleObject { storage: storage.to_owned(), path, form });
    if let Some((_, extension)) = DOCUMENTS.iter().find(|(name, _)| head(name).is_some()) {
        return object(storage.to_owned(), Form::Storage(extension));
    }
    if head("CONTENTS").is_some_and(|start| has(&start, "%PDF-")) {
        return object(storage.join("CONTENTS"), Form::Stream("pdf"));
    }
    let programs = [("Word.", "docx"), ("Excel.", "xlsx"), ("PowerPoint.", "pptx")];
    let extension = programs.iter().find(|(name, _)| has(&class, name)).map_or("", |it| it.1);
    let streams = [
        ("Package", Form::Stream(extension)),
        ("package_stream", Form::Stream("")),
        (NATIVE_STREAM, Form::Native),
    ];
    let (name, form) = streams.into_iter().find(|(name, _)| head(name).is_some())?;
    object(storage.join(name), form)
}

/// Whether all that an embedded part of a package holds becomes a member: it is a plain file, or an
/// object with nothing of weight beside its file.
pub(crate) fn is_given_whole(part: &[u8]) -> bool {
    if !part.starts_with(MAGIC) {
        return true;
    }
    let Ok(mut file) = CompoundFile::open(Cursor::new(part)) else { return false };
    let Some(object) = classify(&mut file, Path::new("/")) else { return false };
    // The names of OLE's own streams, for the class and the picture, start with a control character.
    let is_own = |name: &str| name.starts_with(char::is_control) && name != NATIVE_STREAM;
    file.walk().all(|it| it.is_root() || it.path().starts_with(&object.path) || is_own(it.name()))
}
