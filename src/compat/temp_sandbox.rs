//! Old names for callers that have yet to be rewritten. Each module here is re-exported by one
//! temporary line in the live module of the same name.

pub mod sandbox {
    pub use crate::sandbox::{ChildPool as Pool, ChildReply as Reply, PoolConfig as Lane};

    pub mod blinkers {
        pub use crate::compat::sandbox::{fit, write_only_in};
    }

    #[allow(clippy::module_inception)]
    pub mod sandbox {
        pub use crate::sandbox::{
            CHILD_COMMAND as COMMAND, CONFINED_VARIABLE, PARTS_VARIABLE, PASSWD_PATH as ACCOUNTS,
            SCRATCH_VARIABLE, SYSTEM_PATHS as SYSTEM, probe,
        };
    }

    pub mod wire {
        pub use crate::{
            compat::sandbox::lengths,
            sandbox::{IpcFrame as Frame, ipc::HEADER_LEN as HEADER},
        };
    }
}

pub mod store {
    pub use crate::store::StoreKey as Key;
}

pub mod images {
    pub use crate::images::{ImageError as Fault, ImageKey as Key, ImageSpec as Subject};
}

pub mod dependencies {
    pub use crate::compat::parts::{pdfium, postgres_bin, program, viewers};
}
