//! Content Search documents.
