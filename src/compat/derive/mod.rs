//! `fonds::derive`, now `store`, `sandbox`, `render` and `images`.

pub use crate::render::Deriver;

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

pub mod draw {
    pub use crate::render::draw::{Easel, Material, Source, finish};

    pub mod pyramid {
        pub use crate::render::draw::pyramid::{Fidelity, build, cut, read};
    }
}

pub mod images {
    pub use crate::images::{Fault, Images, Key, Material, Source, Subject};
}

pub mod pdf {
    pub use crate::render::pdf::{Cover, Document, Page, can_load, cut_short};
}

pub mod pixels {
    pub use crate::render::pixels::{adopt_master, is_blank, preview, save_master, save_thumbnail};
}

pub mod raster {
    pub use crate::render::raster::{
        Raster, Rows, Section, guarded, on_white, open, page_sizes, unreadable, unwritable,
    };

    pub mod encode {
        pub use crate::render::raster::encode::{
            JPEG_SIDE, MASTER_QUALITY, QUALITY, jpeg, jpeg_of, png, png_encoder,
        };
    }

    pub mod reduce {
        pub use crate::render::raster::reduce::{Window, resample};
    }
}

pub mod renderer {
    pub use crate::render::renderer::{Artifact, Job, Made, Renderer};
}

pub mod renderers {
    pub use crate::render::renderers::{by_recipe, for_format, office_host};

    pub mod pdf {
        pub use crate::render::renderers::pdf::{Pdf, examine_converted};
    }

    pub mod picture {
        pub use crate::render::renderers::picture::Picture;
    }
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
