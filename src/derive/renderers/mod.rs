//! One renderer for each family of formats, and the choice among them.
