//! The objects in a PowerPoint 97 file, which keeps each in a record (MS-PPT, `ExOleObjStg`).

use std::io::{Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;

use super::object;
use crate::{model::Failure, render::unpack::member::MemberSink};

const OBJECT_RECORD: [u8; 2] = 0x1011_u16.to_le_bytes();
/// The version and instance of a compressed one.
const COMPRESSED: [u8; 2] = 0x0010_u16.to_le_bytes();

/// Visits every record at the top level, so objects that a quick save left behind are found too.
pub(super) fn unpack(
    mut records: impl Read + Seek,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let mut offset = 0;
    let mut count = 0;
    let mut header = [0; 8];
    while records
        .seek(SeekFrom::Start(offset))
        .and_then(|_| records.read_exact(&mut header))
        .is_ok()
    {
        let [_, _, _, _, length @ ..] = header;
        let length = u64::from(u32::from_le_bytes(length));
        offset += 8 + length;
        if header[2..4] != OBJECT_RECORD {
            continue;
        }
        count += 1;
        let stem = format!("object-{count}");
        let mut record = records.by_ref().take(length);
        let mut size = [0; 4];
        let bytes = match header[..2] == COMPRESSED && record.read_exact(&mut size).is_ok() {
            // PowerPoint does not always end the compressed stream, so reading stops at the size.
            true => {
                object::read_whole(ZlibDecoder::new(record).take(u32::from_le_bytes(size).into()))
            }
            false => object::read_whole(record),
        };
        match bytes {
            Ok(bytes) => object::add(&bytes, &stem, sink)?,
            Err(failure) => sink.add_unreadable(object::named(&stem, "bin"), failure)?,
        }
    }
    Ok(())
}
