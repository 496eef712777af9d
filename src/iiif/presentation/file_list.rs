//! The public list of an accession's files, as CSV. It says no more than their Canvases do.

use super::Presenter;
use crate::model::{EntryKind, Format, Record};

const COLUMNS: [&str; 9] =
    ["path", "size", "modified", "format", "mime", "puid", "sha256", "access", "original"];

impl Presenter<'_> {
    /// With a byte order mark, without which Excel misreads every name that is not ASCII.
    pub fn file_list_heading(&self, out: &mut Vec<u8>) {
        out.extend(format!("\u{FEFF}{}\r\n", COLUMNS.join(",")).as_bytes());
    }

    /// `inert` keeps a spreadsheet from running a name such as `=1+1`.
    pub fn file_list_rows(&self, out: &mut Vec<u8>, records: &[Record], inert: fn(&str) -> String) {
        let entries = records.iter().map(|record| &record.entry);
        let mut sheet =
            csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        for entry in entries.filter(|entry| entry.kind == EntryKind::File) {
            let format = entry.format.as_ref();
            let cells: [_; COLUMNS.len()] = [
                Some(inert(&entry.path.to_string())),
                entry.size().map(|size| size.to_string()),
                entry.modified().and_then(|time| time.to_rfc3339()),
                format.map(Format::title),
                format.map(|format| format.mime.clone()),
                format.and_then(|format| format.puid.clone()),
                entry.digest.filter(|_| self.view.check(entry).is_ok()).map(|d| d.to_string()),
                Some(self.view.policy.level(entry.position).to_string()),
                self.offers(entry).then(|| self.addresses.original(entry).to_string()),
            ];
            sheet.write_record(cells.map(Option::unwrap_or_default)).expect("rows are all as long");
        }
    }
}
