//! The images that several tests need. Each file system holds the two files of a [`WorkDir`].

use std::io::Write;

use base64::Engine;

use super::{LETTER, WorkDir, find, long_text, put};

pub(super) fn fat(work: &WorkDir, bits: u8, kibibytes: u32) -> Vec<u8> {
    work.make(&format!(
        "mkfs.fat -C -F {bits} -s 1 -n LABEL out {kibibytes}; mcopy -smi out in/* ::"
    ))
}

pub(super) fn ext(work: &WorkDir, options: &str) -> Vec<u8> {
    work.make(&format!("mke2fs -q {options} -d in out 3M"))
}

pub(super) fn disc(work: &WorkDir, options: &str) -> Vec<u8> {
    // Its Macintosh options accept no UTF-8.
    let is_macintosh = options.contains("-hfs") || options.contains("-apple");
    let charset = if is_macintosh { "iso8859-1" } else { "utf-8" };
    work.make(&format!("genisoimage -quiet -input-charset {charset} {options} -o out in"))
}

/// A disc whose Macintosh side is HFS Plus.
pub(super) fn hfs_plus_disc(work: &WorkDir) -> Vec<u8> {
    work.make(
        "xorriso -as mkisofs -R -hfsplus -hfsplus-file-creator-type ttxt TEXT /long.txt -o out in",
    )
}

/// The letter has a resource fork, and the type and the creator of a MacWrite document.
pub(super) fn hfs(work: &WorkDir) -> Vec<u8> {
    let mut mac_binary = vec![0; 384];
    put(&mut mac_binary, 1, b"\x11Letter to Zo\x91.txt");
    put(&mut mac_binary, 65, b"WORDMACA");
    put(&mut mac_binary, 83, &[0, 0, 0, 9, 0, 0, 0, 4]);
    put(&mut mac_binary, 122, &[129, 129]);
    let checksum = crate::identify::mac_wrapper::crc16(&mac_binary[..124]);
    put(&mut mac_binary, 124, &checksum.to_be_bytes());
    put(&mut mac_binary, 128, "Dear Zoë".as_bytes());
    put(&mut mac_binary, 256, b"font");
    work.write("letter.bin", mac_binary);
    // Filling the disk and deleting every other file leaves `long.txt` only small gaps.
    work.make(
        "truncate -s 800K out; hformat out; hmkdir :drafts; hcopy -m letter.bin :drafts:
         head -c 30000 /dev/zero >gap
         for n in {10..34}; do hcopy -r gap :$n; done
         hdel :{10..34..2}; hcopy -r in/long.txt :long.txt; hdel :{11..33..2}",
    )
}

/// `ntfscp` makes no folders, so the letter is in the root.
pub(super) fn ntfs(work: &WorkDir, options: &str) -> Vec<u8> {
    work.make(&format!(
        "truncate -s 3M out; mkntfs -FQq {options} out
         ntfscp -t out '{letter}' Zoë.txt; ntfscp out in/long.txt long.txt
         ntfscp -N note out '{letter}' long.txt",
        letter = format_args!("in/{LETTER}")
    ))
}

/// No tool writes files to exFAT without mounting it. `long.txt` is a chain that runs backwards.
pub(super) fn exfat(work: &WorkDir) -> Vec<u8> {
    let mut image = work.make("truncate -s 4M out; mkfs.exfat -c 4K -b 4K out");
    let field =
        |offset: usize| u32::from_le_bytes(*image[offset..].first_chunk().unwrap()) as usize;
    let (table, heap, root) = (field(80) * 512, field(88) * 512, field(96));
    let at = |cluster: usize| heap + (cluster - 2) * 4096;
    let entries = |name: &str, attributes: u8, flags: u8, first: u8, size: usize| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let mut set = vec![0; 64 + name.len().div_ceil(30) * 32];
        let count = (set.len() / 32 - 1) as u8;
        put(&mut set, 0, &[0x85, count, 0, 0, attributes]);
        // 10:15, in a zone that is one hour ahead.
        put(&mut set, 12, &[0xe0, 0x51, 0x64, 0x2e]);
        put(&mut set, 23, &[0x84]);
        put(&mut set, 32, &[0xc0, flags, 0, name.len() as u8 / 2]);
        put(&mut set, 40, &(size as u64).to_le_bytes());
        put(&mut set, 52, &[first]);
        put(&mut set, 56, &(size as u64).to_le_bytes());
        for (index, piece) in name.chunks(30).enumerate() {
            put(&mut set, 64 + index * 32, &[&[0xc1, 0], piece].concat());
        }
        set
    };
    let long = long_text();
    let free = at(root) + image[at(root)..].chunks(32).position(|it| it[0] == 0).unwrap() * 32;
    let members = [entries("drafts", 16, 3, 20, 4096), entries("long.txt", 0, 1, 200, long.len())];
    put(&mut image, free, &members.concat());
    put(&mut image, at(20), &entries("Letter to Zoë.txt", 0, 3, 21, 9));
    put(&mut image, at(21), "Dear Zoë".as_bytes());
    for (cluster, piece) in (0..=200).rev().zip(long.as_bytes().chunks(4096)) {
        put(&mut image, at(cluster), piece);
        put(&mut image, table + cluster * 4, &(cluster as u32 - 1).to_le_bytes());
    }
    image
}

/// The partition of [`hfs_plus_disc`].
pub(super) fn hfs_plus(work: &WorkDir) -> Vec<u8> {
    let disc = hfs_plus_disc(work);
    disc[find(&disc, b"H+\0\x04") - 1024..].to_vec()
}

/// A sector with a table of partitions, each with its type, first sector and bytes.
pub(super) fn boot_record(entries: &[(u8, usize, usize)]) -> Vec<u8> {
    let mut sector = vec![0; 512];
    for (index, &(kind, start, bytes)) in entries.iter().enumerate() {
        let fields = [0, kind.into(), start as u32, bytes as u32 / 512];
        put(&mut sector, 446 + index * 16, &fields.map(u32::to_le_bytes).concat());
    }
    put(&mut sector, 510, b"\x55\xaa");
    sector
}

/// The first partition is primary, and the rest are logical.
pub(super) fn mbr(first: &[u8], logical: &[&[u8]]) -> Vec<u8> {
    let mut chain = Vec::new();
    for (index, volume) in logical.iter().enumerate() {
        let next = (5, (chain.len() + volume.len()) / 512 + 1, 512);
        let entries = [(0x83, 1, volume.len()), next];
        chain.extend(boot_record(&entries[..if index + 1 < logical.len() { 2 } else { 1 }]));
        chain.extend(*volume);
    }
    let entries = [(6, 1, first.len()), (5, 1 + first.len() / 512, chain.len())];
    [&boot_record(&entries), first, &chain].concat()
}

pub(super) fn gpt(volumes: &[&[u8]]) -> Vec<u8> {
    let mut disk = boot_record(&[(0xee, 1, 512)]);
    disk.resize(3 * 512, 0);
    for (index, volume) in volumes.iter().enumerate() {
        let [first, end] = [disk.len(), disk.len() + volume.len()].map(|it| it as u64 / 512);
        let entry = [1, 1, 2, 2, first, end - 1].map(u64::to_le_bytes).concat();
        put(&mut disk, 1024 + index * 128, &entry);
        disk.extend(*volume);
    }
    let mut checksum = flate2::Crc::new();
    checksum.update(&disk[1024..1536]);
    put(&mut disk, 512, b"EFI PART");
    put(&mut disk, 584, &[2, 0, 4, 128, checksum.sum()].map(u32::to_le_bytes).concat());
    disk
}

/// Its blocks are by turns compressed with zlib and stored as they are.
pub(super) fn dmg(disk: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut table = vec![0; 204];
    put(&mut table, 200, &(disk.len().div_ceil(1 << 16) as u32).to_be_bytes());
    for (index, block) in disk.chunks(1 << 16).enumerate() {
        let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        zlib.write_all(block).unwrap();
        let (kind, stored) = if index % 2 == 0 {
            (0x8000_0005, zlib.finish().unwrap())
        } else {
            (1, block.to_vec())
        };
        let fields = [kind << 32, index * 128, block.len() / 512, file.len(), stored.len()];
        table.extend(fields.map(usize::to_be_bytes).concat());
        file.extend(stored);
    }
    let xml = format!(
        "<plist><dict><key>resource-fork</key><dict><key>blkx</key><array><dict><key>Data</key>\
         <data>{}</data></dict></array></dict></dict></plist>",
        base64::engine::general_purpose::STANDARD.encode(table)
    );
    let mut trailer = vec![0; 512];
    put(&mut trailer, 0, b"koly\0\0\0\x04");
    put(&mut trailer, 216, &[file.len(), xml.len()].map(usize::to_be_bytes).concat());
    [file, xml.into_bytes(), trailer].concat()
}

/// Each is a script that wraps the file `disk`.
pub(super) const WRAPPERS: [&str; 13] = [
    "qemu-img convert -O vpc disk out",
    "qemu-img convert -O vpc -o subformat=fixed disk out",
    "qemu-img convert -O vhdx -o block_size=1M disk out",
    "qemu-img convert -O vdi disk out",
    "qemu-img convert -O vmdk disk out",
    "qemu-img convert -O vmdk -o subformat=streamOptimized disk out",
    "qemu-img convert -O qcow disk out",
    "qemu-img convert -O qcow2 -o cluster_size=512 disk out",
    "qemu-img convert -O qcow2 -c -o compat=0.10 disk out",
    "qemu-img convert -O qcow2 -c -o compression_type=zstd disk out",
    "ewfacquire -uq -c none -t e ./disk; mv e.E01 out",
    "ewfacquire -uq -c fast -f encase2 -t e ./disk; mv e.E01 out",
    "ewfacquire -uq -c fast -f smart -t e ./disk; mv e.s01 out",
];
