//! Who may see what: decisions in, a [`Permit`] out. Whatever serves content takes a `Permit`.
//! Does no I/O, and knows nothing of how a caller proved who they are.

mod audience;
pub(crate) mod carry;
mod decision;
mod disclosure;
pub(crate) mod gate;
mod moves;
mod policy;
mod schedule;
mod spans;
mod standing;
mod view;

pub(crate) use audience::Perspective;
pub use audience::{Audience, Role, Viewpoint};
pub use decision::{Decision, Level, Rule};
pub(crate) use disclosure::{Disclosure, ListedFacts};
pub(crate) use moves::{Fate, Node, PathChange, Shape, Traced, trace};
pub(crate) use policy::Place;
pub use policy::Policy;
pub(crate) use schedule::{Period, Schedule};
pub use spans::Spans;
pub(crate) use standing::{Decided, Provenance, Replaces, Standing, Standings, adopt};
pub use view::{Permit, Refusal, Scope, View};
