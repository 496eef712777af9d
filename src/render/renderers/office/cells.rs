//! The cells of a spreadsheet. Its printed page has small type and may leave cells out.

use std::{collections::HashSet, fs::File, io::Read};

use super::{host::Request, session::Session};
use crate::{
    model::{Failure, SurrogateKind, TextState},
    render::{
        renderer::{Job, Made},
        renderers::{original::unwritable, table},
    },
};

pub struct Cells {
    /// Every sheet in turn, as tab-separated values.
    pub text: String,
    pub is_whole: bool,
    /// The start of the first sheet, unless that is empty or a chart.
    pub excerpt: Option<String>,
}

impl Cells {
    pub fn read(job: &Job<'_>, session: &mut Session) -> Result<Self, Failure> {
        let mut cells = Self { text: String::new(), is_whole: true, excerpt: None };
        let path = job.scratch.join("sheet.tsv");
        for sheet in 0..session.sheets {
            session.ask(&Request::SaveSheet(sheet, path.clone()))?;
            let room = job.limits.text_bytes.saturating_sub(cells.text.len());
            let mut bytes = Vec::new();
            let file = File::open(&path).map_err(unwritable)?;
            file.take(room as u64).read_to_end(&mut bytes).map_err(unwritable)?;
            let text = String::from_utf8_lossy(&bytes);
            if sheet == 0 {
                let excerpt = table::excerpt(&text, b'\t');
                cells.excerpt = (!excerpt.is_empty()).then_some(excerpt);
            }
            cells.text.push_str(&text);
            if bytes.len() == room {
                cells.is_whole = false;
                break;
            }
        }
        Ok(cells)
    }

    /// Adds to the last page the cells that are not printed whole, such as those of hidden sheets.
    /// Screening and search would otherwise pass over them.
    pub fn complete(&self, job: &Job<'_>, made: &mut Made) {
        let mut seen: HashSet<&str> = made.text.iter().flat_map(|page| words(page)).collect();
        let mut missing = String::new();
        for cell in self.text.split(['\t', '\n']) {
            if words(cell).filter(|word| seen.insert(word)).count() > 0 {
                missing.extend(["\n", cell]);
            }
        }
        let room = job.limits.text_bytes.saturating_sub(made.text.iter().map(String::len).sum());
        if !self.is_whole || missing.len() > room {
            made.derivative.text = TextState::Partial;
        }
        missing.truncate(missing.floor_char_boundary(room));
        match made.text.last_mut() {
            Some(page) => page.push_str(&missing),
            None if missing.is_empty() => {}
            None => {
                made.text.push(missing);
                made.derivative.text = TextState::Partial;
                made.derivative.surrogates.push(SurrogateKind::Text);
            }
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
