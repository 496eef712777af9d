//! The public list of an accession's files, as CSV. It discloses no more than their Canvases do.

use super::presenter::Presenter;
use crate::{
    access::Disclosure,
    model::{EntryKind, Format, Record},
};

const COLUMNS: [&str; 9] =
    ["path", "size", "modified", "format", "mime", "puid", "sha256", "access", "original"];

impl<'a> Presenter<'a> {
    /// Starts with a byte order mark, without which Excel misreads every name that is not ASCII.
    pub(crate) fn write_file_list_header(&self, out: &mut Vec<u8>) {
        out.extend(format!("\u{FEFF}{}\r\n", COLUMNS.join(",")).as_bytes());
    }

    /// `escape_formula` must keep a spreadsheet from evaluating a name such as `=1+1`.
    pub(crate) fn write_file_list_rows(
        &self,
        out: &mut Vec<u8>,
        records: &[Record],
        escape_formula: fn(&str) -> String,
    ) {
        let mut writer =
            csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        for record in records.iter().filter(|record| record.entry.kind == EntryKind::File) {
            let cells = self.file_list_cells(&self.view.disclose(record), escape_formula);
            writer.write_record(cells).expect("every row has the same number of cells");
        }
    }

    fn file_list_cells(
        &self,
        file: &Disclosure<'a>,
        escape_formula: fn(&str) -> String,
    ) -> [String; COLUMNS.len()] {
        let facts = file.facts();
        [
            Some(escape_formula(&facts.path.to_string())),
            facts.size.map(|size| size.to_string()),
            facts.modified.and_then(|time| time.to_rfc3339()),
            facts.format.map(Format::title),
            facts.format.map(|format| format.mime.clone()),
            facts.format.and_then(|format| format.puid.clone()),
            file.digest().map(|digest| digest.to_string()),
            Some(facts.level.to_string()),
            self.download_url(file).map(|url| url.to_string()),
        ]
        .map(Option::unwrap_or_default)
    }
}
