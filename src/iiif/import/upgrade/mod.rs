//! Converts a Presentation 2 manifest to version 3. It leaves the shapes of values, such as
//! language maps and arrays, to `normalise`.

mod manifest;
mod ranges;
mod resource;

pub(super) use manifest::upgrade_manifest;
