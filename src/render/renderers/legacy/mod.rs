//! Word processors that no installed program reads. Their words are shown, without their layout.

mod ami_pro;
mod display_write;
mod printable;
pub mod word_star;

use super::{family::Family, office, original, rtf, text, written};
use crate::{
    model::{Cause, Failure, Format, Layout, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const LEGACY: Family = Family {
    mimes: "",
    names: "AMI Professional*|IBM DisplayWrite*|Revisable-Form-Text*|WordStar*|XYWrite*|\
            Nota Bene*|MultiMate*|PFS:Write*|PFS:First Choice Document|Professional Write*|\
            Q&A Word*|Loco*|ChiWriter*|JustWrite*|Wordcraft*|DEC WPS*|*AdvanceWrite*|Cardfile|\
            Student Writing Center*|Adobe FrameMaker Document|Interleaf*|Framework Database|\
            Microsoft OneNote",
};

/// Formats whose words lie in the file as they were typed, should LibreOffice refuse one.
const SALVAGEABLE: Family = Family {
    mimes: "application/msword|*wordperfect*|application/vnd.ms-powerpoint|*mspublisher",
    names: "Microsoft Word for M*|*Works*|*WordPerfect*|Write*|MacWrite*|PageMaker*|QuarkXPress*",
};

pub struct Legacy;

impl Renderer for Legacy {
    fn recipe(&self) -> Recipe {
        Recipe("legacy-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        LEGACY.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let bytes = original::whole(job)?;
        let name = job.format.name.to_lowercase();
        let text = match name.split(' ').next() {
            Some("ami") => ami_pro::text(&bytes),
            Some("ibm" | "revisable-form-text") => display_write::text(&bytes),
            Some("wordstar") if !name.contains("2000") => word_star::text(&bytes),
            _ => None,
        };
        // Notes, frames and headers may be stored where these readers do not look.
        let read = text.map(|text| written::typeset(job, text::layout_of(&text), text, false));
        // Several of these formats are known only by an extension that others use too.
        read.and_then(Result::ok).map_or_else(|| passages(job, &bytes), Ok).or_else(|failure| {
            office::at_once(job).map_err(|it| if it.cause == Cause::Damaged { failure } else { it })
        })
    }
}

/// The passages of a document that LibreOffice could not read.
pub fn salvage(job: &Job<'_>) -> Result<Made, Failure> {
    if job.format.mime.ends_with("/rtf") {
        return written::typeset(
            job,
            Layout::Prose,
            rtf::plain_text(&original::whole(job)?),
            false,
        );
    }
    let bytes = if SALVAGEABLE.has(job.format) { original::whole(job)? } else { Vec::new() };
    passages(job, &bytes)
}

fn passages(job: &Job<'_>, bytes: &[u8]) -> Result<Made, Failure> {
    let none = || Failure::new(Cause::NoRenderer, "No running text was found in it.");
    written::typeset(job, Layout::Prose, printable::text(bytes).ok_or_else(none)?, false)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn noise_is_never_taken_for_prose(noise in prop::collection::vec(any::<u8>(), 0..4000)) {
            prop_assert_eq!(printable::text(&noise), None);
        }

        #[test]
        fn no_control_code_reaches_the_text(noise: Vec<u8>) {
            let structured = [b"\0\x05\xe1\x03\0\0\x40\xe8\x07\0".as_slice(), &noise].concat();
            let texts = [
                ami_pro::text(&[b"[edoc]\n".as_slice(), &noise].concat()),
                display_write::text(&structured),
                display_write::text(&[b"\x2b".as_slice(), &noise].concat()),
                word_star::text(&noise),
            ];
            for text in texts.into_iter().flatten() {
                prop_assert!(text.chars().all(|c| !c.is_control() || c.is_ascii_whitespace()));
            }
        }
    }
}
