//! Magic numbers that `infer` lacks, as do some releases of PRONOM.

use super::pronom::ByteWindow;

const SECTOR_SIZE: usize = 512;
const RAW_DISK: (&str, &str) = ("application/x-raw-disk-image", "Disk image");
const APPLE_DISK: (&str, &str) = ("application/x-apple-diskimage", "Apple disk image");

/// The media type and the name of the format that `window` matches.
pub(super) fn detect(window: &ByteWindow<'_>) -> Option<(&'static str, &'static str)> {
    let head = window.head();
    let tail = window.tail();
    let has_at = |offset: usize, magic: &[u8]| {
        head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
    };
    let last_sector_has = |magic: &[u8]| {
        tail.last_chunk::<SECTOR_SIZE>().is_some_and(|sector| sector.starts_with(magic))
    };
    let is_whole_sectors = window.size().is_multiple_of(SECTOR_SIZE as u64);
    // The magic number of ext2 to ext4 is only two bytes, so the revision is checked too.
    let is_ext = has_at(1080, b"\x53\xef") && has_at(1100, &[1, 0, 0, 0]);
    Some(match () {
        () if has_at(0, b"\x78\x9f\x3e\x22") => ("application/vnd.ms-tnef", "Outlook winmail.dat"),
        () if has_at(0, b"encrcdsa") || last_sector_has(b"koly\0\0\0\x04") => APPLE_DISK,
        () if last_sector_has(b"conectix") => ("application/x-virtualbox-vhd", "Virtual hard disk"),
        () if has_at(0, b"vhdxfile") => ("application/x-vhdx", "Virtual hard disk"),
        () if has_at(0, b"KDMV") => ("application/x-virtualbox-vmdk", "VMware virtual disk"),
        () if is_whole_sectors && (is_ext || has_at(32, b"NXSB") || is_partitioned(head)) => {
            RAW_DISK
        }
        () => return None,
    })
}

/// Whether it has a master boot record, which a disk with a GUID partition table has too.
fn is_partitioned(head: &[u8]) -> bool {
    let Some([table @ .., 0x55, 0xaa]) = head.get(446..SECTOR_SIZE) else { return false };
    let entries = table.as_chunks::<16>().0;
    entries.iter().all(|entry| entry[0] & 0x7f == 0) && entries.iter().any(|entry| entry[4] != 0)
}
