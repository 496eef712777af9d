//! Bags, Archivematica transfers and the descriptions that come with them.
