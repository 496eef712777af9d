//! The local volumes that fonds writes to: keeps a reserve of free space on each, and keeps its
//! folders private. Knows nothing of what the files hold.

mod cached_files;
mod lock_file;
mod private;
mod reserve;
mod volume;

pub(crate) use cached_files::{BLOCK_SIZE, TEMP_FILE_PREFIX, age, list_cached_files};
pub(crate) use lock_file::lock_file_options;
pub(crate) use private::{create_private_dir, is_private, make_private, make_tree_private};
pub(crate) use reserve::Reserve;
pub(crate) use volume::{is_same_volume, is_volume_full};
