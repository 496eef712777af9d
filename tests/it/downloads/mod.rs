//! `fonds setup`, with mirrors and newer signatures. Every test has a mirror of its own, so none
//! contacts another host.

mod mirrors;
mod signatures;
mod site;
