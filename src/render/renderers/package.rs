//! Documents that are ZIP files, and the previews that their own programs saved inside them.

use std::{
    fs::{
        File, {self},
    },
    io::{BufReader, Read},
    path::Path,
};

use zip::{ZipArchive, ZipWriter, result::ZipError};

use super::{
    bitmap,
    family::Family,
    original::{
        IN_MEMORY, {self},
    },
    pdf,
};
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::renderer::{Artifact, Job, Made, Renderer},
};

const PACKAGES: Family = Family {
    mimes: "image/openraster|application/x-krita|model/3mf",
    names: "OpenRaster*|Krita*|3MF *|GeoGebra",
};

pub const MAGIC: &[u8] = b"PK\x03\x04";

/// Where programs keep a picture of the document, the larger first.
const THUMBNAILS: [&str; 12] = [
    "mergedimage.png",
    "preview.jpg",
    "preview.png",
    "QuickLook/Thumbnail.jpg",
    "Thumbnails/thumbnail.png",
    "docProps/thumbnail.jpeg",
    "Metadata/thumbnail.png",
    "Documents/1/Metadata/Page1_Thumbnail.JPG",
    "previews/page1.png",
    "previews/thumbnail.png",
    "metadata/thumbnails/thumbnail.bmp",
    "geogebra_thumbnail.png",
];

pub type Zip<'a> = ZipArchive<BufReader<&'a File>>;

pub struct Package;

impl Renderer for Package {
    fn recipe(&self) -> Recipe {
        Recipe("package-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        PACKAGES.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        thumbnail(job)
    }
}

pub fn open<'a>(job: &Job<'a>) -> Result<Zip<'a>, Failure> {
    ZipArchive::new(original::reader(job)?).map_err(refused)
}

pub fn member(zip: &mut Zip<'_>, name: &str) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    // The size that a member declares is not trusted.
    let mut member = zip.by_name(name).map_err(refused)?.take(IN_MEMORY / 4);
    member.read_to_end(&mut bytes).map_err(original::unreadable)?;
    Ok(bytes)
}

pub fn refused(error: ZipError) -> Failure {
    match error {
        ZipError::Io(error) => original::unreadable(error),
        // The directory is the last thing in the file.
        ZipError::InvalidArchive(reason) if reason.contains("EOCD") => {
            Failure::new(Cause::Truncated, "The ZIP file ends before its directory.")
        }
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            Failure::new(Cause::Encrypted, "Its members need a password.")
        }
        error => original::damaged(error),
    }
}

/// Writes the members, still compressed, to a ZIP file of the plainest kind.
pub fn repack(job: &Job<'_>, path: &Path) -> Result<(), Failure> {
    let mut zip = open(job)?;
    let mut copy = ZipWriter::new(File::create(path).map_err(original::unwritable)?);
    for index in 0..zip.len() {
        zip.by_index_raw(index).and_then(|member| copy.raw_copy_file(member)).map_err(refused)?;
    }
    copy.finish().map(drop).map_err(refused)
}

/// The whole document, from a PDF inside it.
pub fn printed(job: &Job<'_>) -> Result<Made, Failure> {
    let printed = member(&mut open(job)?, "QuickLook/Preview.pdf")?;
    fs::write(job.scratch.join(Artifact::Pdf.as_str()), printed).map_err(original::unwritable)?;
    pdf::examine_converted(job)
}

pub fn thumbnail(job: &Job<'_>) -> Result<Made, Failure> {
    let mut zip = open(job)?;
    let name = THUMBNAILS.iter().find(|name| zip.index_for_name(name).is_some());
    let name = name.ok_or_else(|| Failure::new(Cause::NoRenderer, "It holds no preview."))?;
    let still = bitmap::embedded(job, &member(&mut zip, name)?)?;
    Ok(still.into())
}
