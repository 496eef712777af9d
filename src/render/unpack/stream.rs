//! The stream of members that a child writes to a pipe and its parent reads.
