//! Queries behind accounts, findings and the staff pages.
