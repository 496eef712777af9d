//! Magic numbers that `infer` lacks, as do some releases of PRONOM.

use super::pronom::Window;

const SECTOR: usize = 512;
const RAW_DISK: (&str, &str) = ("application/x-raw-disk-image", "Disk image");
const APPLE_DISK: (&str, &str) = ("application/x-apple-diskimage", "Apple disk image");

/// A media type and a name.
pub fn of(window: &Window<'_>) -> Option<(&'static str, &'static str)> {
    let (head, tail) = (window.head(), window.tail());
    let has = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let ends = |mark: &[u8]| tail.last_chunk::<SECTOR>().is_some_and(|it| it.starts_with(mark));
    let is_sectors = window.size().is_multiple_of(SECTOR as u64);
    // The mark of ext2 to ext4 has two bytes, so the revision of the format is checked too.
    let is_ext = has(1080, b"\x53\xef") && has(1100, &[1, 0, 0, 0]);
    Some(match () {
        () if has(0, b"\x78\x9f\x3e\x22") => ("application/vnd.ms-tnef", "Outlook winmail.dat"),
        () if has(0, b"encrcdsa") || ends(b"koly\0\0\0\x04") => APPLE_DISK,
        () if ends(b"conectix") => ("application/x-virtualbox-vhd", "Virtual hard disk"),
        () if has(0, b"vhdxfile") => ("application/x-vhdx", "Virtual hard disk"),
        () if has(0, b"KDMV") => ("application/x-virtualbox-vmdk", "VMware virtual disk"),
        () if is_sectors && (is_ext || has(32, b"NXSB") || is_partitioned(head)) => RAW_DISK,
        () => return None,
    })
}

/// A master boot record, which a disk with a GUID partition table has too.
fn is_partitioned(head: &[u8]) -> bool {
    let Some([table @ .., 0x55, 0xaa]) = head.get(446..SECTOR) else { return false };
    let entries = table.as_chunks::<16>().0;
    entries.iter().all(|entry| entry[0] & 0x7f == 0) && entries.iter().any(|entry| entry[4] != 0)
}
