//! dBASE and FoxPro tables: a list of fields, then records of one width.

use super::{family::Family, original, table, written};
use crate::{
    model::{Failure, Format, Layout, Recipe},
    render::renderer::{Job, Made, Renderer},
    transfer::encoding::decode,
};

const TABLES: Family = Family {
    mimes: "*dbase|*dbf",
    names: "dBASE Database|dBASE for Windows database|*FoxPro Database|*FoxPro Table|\
            *FoxPro Database Table File",
};

/// The types of field that are stored as characters. Memos lie in another file.
const WRITTEN_OUT: &[u8] = b"CDFLN";

pub struct Dbase;

impl Renderer for Dbase {
    fn recipe(&self) -> Recipe {
        Recipe("dbase-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        TABLES.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let rows = rows(&original::head(job, job.limits.text_bytes)?);
        let text = decode(&rows.ok_or_else(|| original::damaged("its list of fields is wrong"))?);
        let excerpt = Some(table::excerpt(&text, b'\t'));
        Ok(Made { excerpt, ..written::typeset(job, Layout::Table, text, false)? })
    }
}

/// The names of the fields and each record that is not deleted, with tabs between the cells.
fn rows(file: &[u8]) -> Option<Vec<u8>> {
    let number = |at: usize| Some(usize::from(u16::from_le_bytes(*file.get(at..)?.first_chunk()?)));
    let (header, records) = file.split_at_checked(number(8)?)?;
    let (mut fields, mut width) = (Vec::new(), 1);
    for field in header.get(32..)?.as_chunks::<32>().0.iter().take_while(|it| it[0] != b'\r') {
        let end = width + usize::from(field[16]);
        if WRITTEN_OUT.contains(&field[11]) {
            fields.push((field[..11].split(|&byte| byte == 0).next()?, width..end));
        }
        width = end;
    }
    let stride = number(10).filter(|&stride| stride >= width && !fields.is_empty())?;
    let mut text = line(fields.iter().map(|(name, _)| *name));
    for record in records.chunks_exact(stride).filter(|record| record[0] == b' ') {
        text.extend(line(fields.iter().map(|(_, place)| &record[place.clone()])));
    }
    Some(text)
}

fn line<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let visible = |cell: &[u8]| cell.trim_ascii().iter().map(|&byte| byte.max(b' ')).collect();
    [cells.map(visible).collect::<Vec<Vec<u8>>>().join(&b'\t'), vec![b'\n']].concat()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_row_has_a_cell_for_each_field(widths: [u8; 2], stride: u8, records: Vec<u8>) {
            let mut file = vec![0; 97];
            (file[8], file[10], file[96]) = (97, stride, b'\r');
            (file[43], file[48], file[75], file[80]) = (b'C', widths[0] / 16, b'N', widths[1] / 16);
            file.extend(records.iter().map(|byte| byte % 2 * 23 + b'\t'));
            for row in rows(&file).unwrap_or_default().split_inclusive(|&byte| byte == b'\n') {
                prop_assert_eq!(row.iter().filter(|&&byte| byte == b'\t').count(), 1);
            }
        }
    }
}
