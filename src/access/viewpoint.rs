//! Who is looking, and whether at published versions or at drafts.

use super::Audience;
use crate::model::{EntryId, RawPath, Reference};

/// An audience, and the version of each accession that it looks at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Viewpoint {
    pub audience: Audience,
    /// Whether to show the latest version instead of the published one. With [`Audience::Public`],
    /// this is how staff preview what publishing would show.
    pub drafts: bool,
}

impl Viewpoint {
    pub const PUBLIC: Self = Self { audience: Audience::Public, drafts: false };
    pub const STAFF: Self = Self { audience: Audience::Staff, drafts: true };
}

/// A caller's [`Viewpoint`] across all accessions: the same for each, except that staff can preview
/// one accession's draft as the public.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct CallerViewpoint {
    /// For every accession but the previewed one.
    pub default: Viewpoint,
    /// The root id of the accession whose draft is being previewed.
    pub previewed: Option<EntryId>,
}

impl CallerViewpoint {
    pub fn for_accession(self, reference: &Reference) -> Viewpoint {
        let is_previewed = |root| root == EntryId::new(reference, &RawPath::root());
        Viewpoint {
            drafts: self.default.drafts || self.previewed.is_some_and(is_previewed),
            ..self.default
        }
    }

    /// Whether the caller has `viewpoint` on every accession, with no preview.
    pub fn is_exactly(self, viewpoint: Viewpoint) -> bool {
        self == viewpoint.into()
    }
}

impl From<Viewpoint> for CallerViewpoint {
    fn from(default: Viewpoint) -> Self {
        Self { default, previewed: None }
    }
}
