//! Bytes and a name in, a format with its evidence out. Knows nothing of SQL.
