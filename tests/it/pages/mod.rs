//! The public pages and search.

mod browsing;
mod in_chromium;
mod lists;
mod search;
mod site;
mod viewers;
mod withheld;
