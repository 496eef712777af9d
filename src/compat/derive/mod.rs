//! `fonds::derive`, now `store`, `sandbox`, `render` and `images`.

pub mod draw;
pub mod pdf;
pub mod pixels;
pub mod raster;
pub mod renderers;

pub use crate::render::RenderClient as Deriver;

pub mod child {
    pub use crate::render::child::main;
}

pub mod children {
    pub use crate::sandbox::{Lane, Launcher, Pool, Reply};

    pub mod blinkers {
        pub use crate::sandbox::blinkers::{fit, write_only_in};
    }

    pub mod sandbox {
        pub use crate::sandbox::sandbox::{
            ACCOUNTS, COMMAND, CONFINED_VARIABLE, PARTS_VARIABLE, SCRATCH_VARIABLE, SYSTEM, probe,
        };
    }

    pub mod wire {
        pub use crate::sandbox::wire::{Frame, HEADER, lengths};
    }
}

pub mod images {
    pub use super::draw::{Material, Source};
    pub use crate::images::{Fault, Images, Key, Subject};
}

pub mod renderer {
    pub use crate::{
        model::Artifact,
        render::renderer::{RenderContext as Job, RenderOutput as Made, Renderer},
    };
}

pub mod sandbox {
    pub use crate::sandbox::sandbox::{
        ACCOUNTS, COMMAND, CONFINED_VARIABLE, PARTS_VARIABLE, SCRATCH_VARIABLE, SYSTEM, probe,
    };
}

pub mod store {
    pub use crate::store::{Key, Store};
}

pub mod typeset {
    pub use crate::render::typeset::{
        EXCERPT_BYTES, VERSION, card, installed_families, notice, page,
    };
}
