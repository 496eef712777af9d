//! The file systems, and how each is recognised. They know nothing of wrappers or partitions.

mod ext;
mod fat;
mod iso;
mod mac;
mod ntfs;
mod udf;

use std::io::Result;

use super::{error::unsupported, output::Output, region::Region};

pub(super) struct Kind {
    pub name: &'static str,
    pub reader: Reader,
}

#[derive(Clone, Copy)]
pub(super) enum Reader {
    BuiltIn(fn(&Region, &mut Output) -> Result<()>),
    /// With the switches that name its format.
    SevenZip(&'static [&'static str]),
    Encrypted,
    None,
}

const ISO: Kind = Kind::built_in("ISO 9660", iso::read);
const UDF: Kind = Kind::built_in("UDF", udf::read);
const BRIDGE: Kind = Kind::built_in("UDF", read_bridge);
const HFS: Kind = Kind::built_in("HFS", mac::hfs::read);
const HFS_PLUS: Kind = Kind::built_in("HFS Plus", mac::hfs_plus::read);
pub(super) const WIM: Kind = Kind { name: "WIM", reader: Reader::SevenZip(&["-twim"]) };
pub(super) const OTHER_DMG: Kind = Kind { name: "DMG", reader: Reader::SevenZip(&[]) };
pub(super) const UNKNOWN: Kind = Kind::built_in("unknown", read_unknown);

type Signature = fn(&Region) -> bool;

/// The first that matches is taken. BitLocker's boot sector passes for FAT's.
static KINDS: &[(Signature, Kind)] = &[
    (is_bitlocker, Kind::encrypted("BitLocker")),
    (|it| it.has(0, b"LUKS\xba\xbe"), Kind::encrypted("LUKS")),
    (|it| it.has(3, b"NTFS    "), Kind::built_in("NTFS", ntfs::read)),
    (|it| it.has(3, b"EXFAT   "), Kind::built_in("exFAT", fat::exfat::read)),
    (|it| it.has(32, b"NXSB"), Kind { name: "APFS", reader: Reader::SevenZip(&["-tapfs"]) }),
    (mac::hfs_plus::has_signature, HFS_PLUS),
    (mac::hfs::has_signature, HFS),
    (ext::has_signature, Kind::built_in("ext", ext::read)),
    (fat::has_signature, Kind::built_in("FAT", fat::read)),
    (|it| it.has(88, b"CS\x01\0"), Kind::unread("Core Storage or FileVault 2")),
    (|it| it.has(512, b"LABELONE"), Kind::unread("LVM")),
    (|it| it.has(0, b"XFSB"), Kind::unread("XFS")),
    (|it| it.has(0x1_0040, b"_BHRfS_M"), Kind::unread("Btrfs")),
    (|it| it.has(3, b"ReFS\0"), Kind::unread("ReFS")),
    (|it| it.has(1024, b"\xd2\xd7"), Kind::unread("MFS, of the first Macintosh disks")),
];

impl Kind {
    const fn built_in(name: &'static str, read: fn(&Region, &mut Output) -> Result<()>) -> Self {
        Self { name, reader: Reader::BuiltIn(read) }
    }

    const fn encrypted(name: &'static str) -> Self {
        Self { name, reader: Reader::Encrypted }
    }

    const fn unread(name: &'static str) -> Self {
        Self { name, reader: Reader::None }
    }

    pub(super) fn is_unknown(&self) -> bool {
        self.name == UNKNOWN.name
    }

    pub(super) fn is_disc(&self) -> bool {
        [ISO.name, UDF.name].contains(&self.name)
    }

    pub(super) fn is_macintosh(&self) -> bool {
        [HFS.name, HFS_PLUS.name].contains(&self.name)
    }
}

pub(super) fn detect(volume: &Region) -> Option<&'static Kind> {
    KINDS.iter().find(|(matches, _)| matches(volume)).map(|(_, kind)| kind)
}

/// These leave their first 32 KiB to other systems, so [`detect`] may match the same volume.
pub(super) fn detect_disc(volume: &Region) -> Option<&'static Kind> {
    match (udf::has_signature(volume), iso::has_signature(volume)) {
        (true, true) => Some(&BRIDGE),
        (true, false) => Some(&UDF),
        (false, true) => Some(&ISO),
        (false, false) => None,
    }
}

/// A removable drive has a FAT volume in the clear, with BitLocker's GUID in its boot sector.
fn is_bitlocker(volume: &Region) -> bool {
    volume.has(3, b"-FVE-FS-") || volume.has(424, b"\x3b\xd6\x67\x49\x29\x2e\xd8\x4a")
}

/// A disc whose files have both kinds of folder. Windows writes only a note in the ISO 9660 ones.
fn read_bridge(volume: &Region, out: &mut Output) -> Result<()> {
    match udf::Udf::open(volume) {
        Ok(udf) => {
            out.mark_unread("its ISO 9660 folders, which usually hold the same files as UDF")?;
            udf.read(out)
        }
        Err(error) => {
            out.record(&error);
            iso::read(volume, out)
        }
    }
}

fn read_unknown(volume: &Region, _: &mut Output) -> Result<()> {
    volume.bytes(0, 512)?;
    Err(unsupported("its file system, which is unknown, erased or encrypted"))
}
