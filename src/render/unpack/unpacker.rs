//! The trait that every kind of container implements.

use super::member::MemberSink;
use crate::{
    model::{Failure, Format, Recipe},
    render::renderer::RenderContext,
};

/// Gives the members of one kind of container. It does not open a member that is a container too.
///
/// Ids follow from the names, and decisions from the ids and the bytes. So the same container must
/// give the same names and bytes on every run and every machine, whatever it is called itself.
pub(crate) trait Unpacker: Sync {
    /// Its name and version, such as `zip-1`. After a new version, the next ingest unpacks again.
    fn recipe(&self) -> Recipe;

    /// Whether a file of this format can have members.
    fn reads(&self, format: &Format) -> bool;

    /// Adds the members in any order. Those that were added before a failure are kept.
    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure>;
}
