//! The one status that each caller must get for each sample. Compare with `docs/access.md`.

use fonds::access::Role;

use super::{
    callers::Caller,
    holdings::{Kind, Sample, State},
};

const OK: u16 = 200;
const FOUND: u16 = 302;
pub const SEE_OTHER: u16 = 303;
const UNAUTHORIZED: u16 = 401;
const FORBIDDEN: u16 = 403;
const NOT_FOUND: u16 = 404;

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    /// This status for everybody.
    Always(u16),
    /// Content: 200 for who may read it, 401 for who may only know its name, else 404.
    Content(Content),
    /// As `Content`, for the manifest of a file's pages and what is in it.
    PagesManifest,
    /// As `PagesManifest`, for a file that has no members.
    ContainerManifest,
    /// This status for who may know a file's name, else 404.
    FileName(u16),
    /// 200 for who may know an entry's name, else 404. The body has the status of its content.
    Probe,
    /// 200 for an entry that is listed for the caller, else 404.
    Listed,
    /// As `Listed`, for what no import has here: a Range, or a second page.
    ListedUnlessImported,
    /// A Canvas. An import's are elsewhere, but for the neutral card that withholds them.
    Canvas,
    /// 200 if this entry names a part. Any other listed entry redirects to its manifest.
    Part(Entry),
    /// 200 if this entry names a part, else 404.
    WithinPart(Entry),
    /// 200 for who may know of the accession, else 404.
    Accession,
    /// As `Accession`, for what no import has: a search and a list of files.
    AccessionUnlessImported,
    /// For a token of these roles: 401 without a token, and 403 with another role's.
    Api(&'static [Role]),
    /// For a session or a token of these roles: 403 for other roles, and a redirect to the
    /// sign-in page for who has none.
    StaffPage(&'static [Role]),
    /// As `StaffPage`, but 401 for who has no role. It is sent without its form token, so a session
    /// gets 403 whatever its role.
    StaffForm(&'static [Role]),
    /// A session needs its form token for this too. Anybody else is sent to the sign-in page.
    SignOut,
}

/// Which of a file's contents an address asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// The original, or the picture on its Canvas.
    OfEveryFile,
    /// Its text, or the picture of a page.
    OfDocument,
    /// The annotations of its first page.
    OcrText,
    PdfSurrogate,
    MediaSurrogate,
}

/// Which of a sample's entries an address names.
#[derive(Clone, Copy, PartialEq)]
pub enum Entry {
    File,
    Folder,
    Root,
}

impl Rule {
    /// `sample` is the one that the address was made from. `None` is for a change that the caller
    /// may make: it is not sent, since it would spoil the rest of the walk.
    pub fn status(self, method: &str, caller: &Caller, sample: &Sample) -> Option<u16> {
        let ok_if = |condition| if condition { OK } else { NOT_FOUND };
        let knows_accession = caller.knows_accession(sample.reference);
        // Those with the role for it learn whether an accession exists, even a closed one.
        let admitted = (method == "GET").then_some(ok_if(sample.state != State::Absent));
        Some(match self {
            Self::Always(status) => status,

            // Access is checked first, so a 401 does not tell which surrogates a file has.
            Self::Content(_) if !caller.knows(sample) => NOT_FOUND,
            Self::Content(_) if !caller.reads(sample) => UNAUTHORIZED,
            Self::Content(content) => ok_if(content.exists_for(sample)),
            Self::ContainerManifest => {
                let status = Self::PagesManifest.status(method, caller, sample)?;
                if status == OK { NOT_FOUND } else { status }
            }
            Self::PagesManifest if !sample.is_file() => NOT_FOUND,
            Self::PagesManifest => {
                return Self::Content(Content::OfDocument).status(method, caller, sample);
            }

            Self::FileName(status) if sample.is_file() && caller.knows(sample) => status,
            Self::FileName(_) => NOT_FOUND,
            Self::Probe => ok_if(caller.knows(sample)),
            Self::Listed => ok_if(caller.lists(sample)),
            Self::ListedUnlessImported => ok_if(caller.lists(sample) && sample.is_file()),
            Self::Canvas => {
                ok_if(caller.lists(sample) && (sample.is_file() || !caller.reads(sample)))
            }

            Self::Part(entry) | Self::WithinPart(entry) if entry.names_part(caller, sample) => OK,
            Self::Part(Entry::Root) if knows_accession => FOUND,
            Self::Part(Entry::File | Entry::Folder) if caller.lists(sample) => FOUND,
            Self::Part(_) | Self::WithinPart(_) => NOT_FOUND,

            Self::Accession => ok_if(knows_accession),
            Self::AccessionUnlessImported => ok_if(knows_accession && sample.is_file()),

            Self::Api(_) if !caller.has_token() => UNAUTHORIZED,
            Self::StaffPage(_) if caller.role.is_none() => SEE_OTHER,
            Self::StaffForm(_) if caller.role.is_none() => UNAUTHORIZED,
            Self::StaffForm(_) if !caller.has_token() => FORBIDDEN,
            Self::Api(roles) | Self::StaffPage(roles) | Self::StaffForm(roles) => {
                if caller.has_role(roles) { admitted? } else { FORBIDDEN }
            }
            Self::SignOut if caller.role.is_some() && !caller.has_token() => FORBIDDEN,
            Self::SignOut => SEE_OTHER,
        })
    }

    /// Whether the caller has the role for a route whose answers may name closed files.
    pub fn shows_everything_to(self, caller: &Caller) -> bool {
        match self {
            Self::Api(roles) => caller.has_role(roles) && caller.has_token(),
            Self::StaffPage(roles) => caller.has_role(roles) && caller.role != Some(Role::Reader),
            _ => false,
        }
    }
}

impl Content {
    fn exists_for(self, sample: &Sample) -> bool {
        match self {
            Self::OfEveryFile => sample.is_file(),
            Self::OfDocument => sample.is_document(),
            Self::OcrText => sample.kind == Kind::Scan,
            Self::PdfSurrogate => sample.kind == Kind::PostScript,
            Self::MediaSurrogate => sample.kind == Kind::Sound,
        }
    }
}

impl Entry {
    fn names_part(self, caller: &Caller, sample: &Sample) -> bool {
        match self {
            Self::File => false,
            Self::Folder => caller.has_part_at_folder(sample),
            Self::Root => caller.gets_parts(sample.reference),
        }
    }
}
