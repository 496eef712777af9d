//! The queries behind the public pages.
