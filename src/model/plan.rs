//! An image request as checked operations on pixels. Equal plans give equal images.
