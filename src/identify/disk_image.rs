//! Recognises the images of disks and discs, most of which have no extension of their own.

use super::pronom::ByteWindow;

const SECTOR: usize = 512;
const CD_SECTOR: usize = 2048;
const CD_SYNC: &[u8] = b"\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0";
const RAW: &str = "application/x-raw-disk-image";
const DISC: &str = "application/x-iso9660-image";
const APPLE: &str = "application/x-apple-diskimage";
const ENCASE: &str = "application/encase";

/// How PRONOM's names for these formats start.
const PRONOM_NAMES: [&str; 10] = [
    "Apple Disk",
    "Apple Partition Map",
    "Expert Witness",
    "FAT Disk",
    "Hierarchical File System",
    "ISO 9660",
    "Nero Burning",
    "UDF",
    "Virtual Disk",
    "Windows Imaging",
];

/// Whether PRONOM's `name` can be right. Its signature for FAT matches other boot sectors too.
pub(super) fn agrees_with(name: &str, head: &[u8]) -> bool {
    PRONOM_NAMES.iter().any(|start| name.starts_with(start))
        && !(name.starts_with("FAT") && has_boot_name(head))
}

/// The media type and the name of the format that `window` matches.
pub(super) fn detect(window: &ByteWindow<'_>) -> Option<(&'static str, &'static str)> {
    let head = window.head();
    let has = |offset: usize, magic: &[u8]| has_at(head, offset, magic);
    let last_sector_has = |magic: &[u8]| {
        window.tail().last_chunk::<SECTOR>().is_some_and(|sector| sector.starts_with(magic))
    };
    Some(match () {
        () if has(0, b"encrcdsa") || last_sector_has(b"koly\0\0\0\x04") => {
            (APPLE, "Apple disk image")
        }
        () if has(0, b"conectix\0") || last_sector_has(b"conectix\0") => {
            ("application/x-virtualbox-vhd", "Virtual hard disk")
        }
        () if has(0, b"vhdxfile") => ("application/x-vhdx", "Virtual hard disk"),
        () if has(0, b"KDMV") => ("application/x-virtualbox-vmdk", "VMware virtual disk"),
        () if has(64, b"\x7f\x10\xda\xbe") => ("application/x-virtualbox-vdi", "VirtualBox disk"),
        () if has(0, b"QFI\xfb\0\0\0") => ("application/x-qemu-disk", "QEMU virtual disk"),
        () if has(0, b"MSWIM\0\0\0") => ("application/x-ms-wim", "Windows image"),
        () if has(0, b"EVF\t\r\n\xff\0") || has(0, b"EVF2\r\n\x81\0") => (ENCASE, "EnCase image"),
        () if is_disk_copy(head, window.size()) => (APPLE, "Disk Copy image"),
        () if is_disc(head) => (DISC, "Disc image"),
        () if is_raw(head, window.size()) => (RAW, "Disk image"),
        () => return None,
    })
}

fn has_at(head: &[u8], offset: usize, magic: &[u8]) -> bool {
    head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
}

fn has_boot_name(head: &[u8]) -> bool {
    [b"NTFS    ", b"EXFAT   ", b"-FVE-FS-"].iter().any(|name| has_at(head, 3, *name))
}

fn is_disk_copy(head: &[u8], size: u64) -> bool {
    let Some(header) = head.first_chunk::<84>() else { return false };
    let fields = header.as_chunks().0;
    let [data, tags] = [fields[16], fields[17]].map(|field| u64::from(u32::from_be_bytes(field)));
    header[0] < 64
        && header.ends_with(&[1, 0])
        && [400, 720, 800, 1440].map(|kibibytes| kibibytes << 10).contains(&data)
        && (tags == 0 || tags == data / 512 * 12)
        && size > 1024
}

/// The volume descriptors start in sector 16, which in a raw track has a header.
fn is_disc(head: &[u8]) -> bool {
    let is_descriptor =
        |offset| [b"CD001\x01", b"BEA01\x01"].iter().any(|magic| has_at(head, offset + 1, *magic));
    let raw_starts = [2352, 2448].into_iter().filter(|stride| has_at(head, *stride, CD_SYNC));
    let mut starts = raw_starts.flat_map(|stride| [16 * stride + 16, 16 * stride + 24]);
    is_descriptor(16 * CD_SECTOR) || starts.any(is_descriptor)
}

/// Each short magic number comes with a check of some other field.
fn is_raw(head: &[u8], size: u64) -> bool {
    let has = |offset: usize, magic: &[u8]| has_at(head, offset, magic);
    let is_ext = has(1080, b"\x53\xef")
        && matches!(head.get(1048..1052), Some([0..=6, 0, 0, 0]))
        && matches!(head.get(1100..1104), Some([0 | 1, 0, 0, 0]));
    // The bitmap is in sector 3, a block is whole sectors, and the name has 1 to 27 letters.
    let is_hfs = has(1024, b"BD")
        && has(1038, &[0, 3])
        && matches!(head.get(1046..1048), Some([high, 0]) if high % 2 == 0)
        && matches!(head.get(1060), Some(1..=27));
    let is_hfs_plus = (has(1024, b"H+\0\x04") || has(1024, b"HX\0\x05")) && has(1067, &[0]);
    let has_apple_map =
        [SECTOR, CD_SECTOR].iter().any(|&it| has(it, b"PM\0\0\0\0") && has(2 * it, b"PM\0\0"));
    let is_whole_sectors = size.is_multiple_of(SECTOR as u64);
    has_boot_name(head) && has(510, b"\x55\xaa")
        || has(0, b"LUKS\xba\xbe")
        || has(SECTOR, b"EFI PART\0\0\x01\0")
        || has_apple_map
        || is_ext
        || is_hfs
        || is_hfs_plus
        || is_fat(head, size)
        || is_whole_sectors && (has(32, b"NXSB") || is_partitioned(head))
}

/// Old floppy disks have no signature in their boot sector, but the table after it always starts
/// with the kind of medium.
fn is_fat(head: &[u8], size: u64) -> bool {
    let has_table =
        |offset: usize| matches!(head.get(offset..), Some([0xf0..=0xff, 0xff, 0xff, ..]));
    let is_early_floppy = [160, 180, 320, 360].map(|kibibytes| kibibytes << 10).contains(&size);
    match head.get(11..22) {
        Some(
            &[
                0,
                high @ (2 | 4 | 8 | 16),
                per_cluster,
                low,
                reserved,
                1 | 2,
                _,
                _,
                _,
                _,
                0xf0..=0xff,
            ],
        ) if per_cluster.is_power_of_two() => {
            let table = usize::from(u16::from_le_bytes([low, reserved])) * usize::from(high) * 256;
            table > 0 && (has_table(table) || has_at(head, 510, b"\x55\xaa"))
        }
        _ => is_early_floppy && matches!(head[0], 0xeb | 0xe9) && has_table(SECTOR),
    }
}

/// Whether it has a master boot record, which a disk with a GUID partition table has too.
fn is_partitioned(head: &[u8]) -> bool {
    let Some([table @ .., 0x55, 0xaa]) = head.get(446..SECTOR) else { return false };
    let entries = table.as_chunks::<16>().0;
    entries.iter().all(|entry| entry[0] & 0x7f == 0) && entries.iter().any(|entry| entry[4] != 0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn seeded() -> ProptestConfig {
        let rng_seed = proptest::test_runner::RngSeed::Fixed(1986);
        ProptestConfig { rng_seed, failure_persistence: None, ..ProptestConfig::default() }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_short_magic_number_alone_is_no_disk(
            mut bytes in prop::collection::vec(any::<u8>(), 2048),
            (offset, magic) in prop::sample::select(
                &[(1024, b"BD"), (1024, b"H+"), (1080, b"\x53\xef"), (510, b"\x55\xaa"), (512, b"PM"), (82, b"\x01\0")],
            ),
        ) {
            bytes[offset..offset + 2].copy_from_slice(magic);
            prop_assert_eq!(detect(&ByteWindow::new(&bytes, &bytes, 2048)), None);
        }
    }
}
