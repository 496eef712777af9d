//! Wrappers and partition tables.

use super::*;

#[test]
fn every_wrapper_gives_the_files_of_the_disk_in_it() {
    let work = WorkDir::new();
    let disk = images::mbr(&images::fat(&work, 12, 1440), &[]);
    work.write("disk", &disk);
    for script in images::WRAPPERS {
        println!("{script}");
        unpack(&work.make(script)).assert_holds_both_files();
    }
    unpack(&images::dmg(&disk)).assert_holds_both_files();
}

#[test]
fn each_partition_is_a_folder_and_an_unreadable_one_is_said() {
    let work = WorkDir::new();
    let (fat, ext) = (images::fat(&work, 12, 1440), images::ext(&work, "-t ext2"));
    let locked = [&b"LUKS\xba\xbe"[..], &[1; 4090]].concat();
    for (disk, [second, third]) in [
        (images::mbr(&fat, &[&locked, &ext]), [5, 6]),
        (images::gpt(&[&fat, &locked, &ext]), [2, 3]),
    ] {
        let found = unpack(&disk);
        let files = [1, third].map(|number| both_files(&format!("partition {number}/")));
        found.assert_files(&files.concat());
        assert_eq!(found.cause(), Some(Cause::Encrypted));
        assert!(found.left_unread(&format!("partition {second} (It is encrypted (LUKS))")));
    }
}

#[test]
fn an_apple_map_leaves_out_its_drivers() {
    let work = WorkDir::new();
    let volume = images::hfs(&work);
    let mut disk = vec![0; 5 * 512];
    let kinds = ["Apple_partition_map", "Apple_Driver43", "Apple_HFS", "Apple_HFS"];
    for (index, (kind, start)) in kinds.into_iter().zip([1, 1, 5, 1605]).enumerate() {
        let fields = [0x504d_0000, 4, start, 1600].map(u32::to_be_bytes).concat();
        put(&mut disk, (index + 1) * 512, &fields);
        put(&mut disk, (index + 1) * 512 + 48, kind.as_bytes());
    }
    let found = unpack(&[disk, volume.clone(), volume].concat());
    found.assert_files(&[both_files("partition 3/"), both_files("partition 4/")].concat());
    assert_eq!(found.failure, None);
}

#[test]
fn a_disk_that_needs_other_files_says_so_and_never_opens_them() {
    let work = WorkDir::new();
    work.write("disk", images::fat(&work, 12, 1440));
    work.run("qemu-img convert -O vmdk disk parent");
    for script in [
        "qemu-img create -f qcow2 -F raw -b $PWD/disk out",
        "qemu-img create -f qcow2 -o data_file=$PWD/data out 1M",
        "qemu-img create -f vmdk -F vmdk -b $PWD/parent out",
        "ewfacquire -uq -c none -S 1MiB -t e ./disk; mv e.E02 out",
    ] {
        let found = unpack(&work.make(script));
        assert_eq!(found.paths(), [""; 0]);
        assert!(found.failure.unwrap().message.contains("in another file"), "{script}");
    }
    let first_segment = unpack(&work.make("mv e.E01 out"));
    first_segment.assert_files(&both_files(""));
    assert!(first_segment.failure.unwrap().message.contains("in another file"));
}

#[test]
fn a_differencing_vhd_gives_only_the_files_whose_sectors_it_has() {
    let work = WorkDir::new();
    work.write("disk", images::fat(&work, 12, 1440));
    let mut image = work.make("qemu-img convert -O vpc disk out");
    image[63] = 4;
    let bitmap = find(&image, b"mkfs.fat") / 512 * 512 - 512;
    image[bitmap + 50] = 0xfe;
    let found = unpack(&image);
    found.assert_files(&both_files("")[..1]);
    assert_eq!(found.cause(), Some(Cause::Truncated));
}

#[test]
fn an_image_with_no_file_system_is_a_failure() {
    assert_eq!(unpack(&[7; 4096]).cause(), Some(Cause::NoRenderer));
    assert_eq!(unpack(&images::mbr(&[0; 4096], &[])).cause(), Some(Cause::NoRenderer));
    assert_eq!(unpack(&[]).cause(), Some(Cause::Truncated));
}
