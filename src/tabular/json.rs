//! Reads `metadata.json`, a list of objects, as a table whose headings are their keys.

use std::{collections::HashMap, io};

use serde_json::Value;

use super::{
    DataRow, DataTable, TableError, encoding, heading_key,
    limits::{MAX_CELLS, MAX_COLUMNS},
    table::clean_cell,
};

pub fn parse(bytes: &[u8], is_key: impl Fn(&str) -> bool) -> Result<DataTable, TableError> {
    let objects = match serde_json::from_str(&encoding::decode(bytes)).map_err(io::Error::from)? {
        Value::Array(objects) => objects,
        object => vec![object],
    };
    let mut table = DataTable { sheet: None, headings: Vec::new(), rows: Vec::new() };
    // A key with several values gets a column for each.
    let mut columns: HashMap<(&str, usize), usize> = HashMap::new();
    for (object, number) in objects.iter().zip(1..) {
        let mut cells = Vec::new();
        let mut repeats = HashMap::<&str, usize>::new();
        for (key, text) in flatten("", object) {
            let repeat = *repeats.entry(key).and_modify(|count| *count += 1).or_default();
            let column = *columns.entry((key, repeat)).or_insert_with(|| {
                table.headings.push(key.to_owned());
                table.headings.len() - 1
            });
            if column >= MAX_COLUMNS || (column + 1) * objects.len() > MAX_CELLS {
                return Err(TableError::TooLarge);
            }
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        table.rows.push(DataRow { number, cells });
    }
    table.rows.iter_mut().for_each(|row| row.cells.resize(table.headings.len(), String::new()));
    let has_key = table.headings.iter().any(|heading| is_key(&heading_key(heading)));
    if has_key { Ok(table) } else { Err(TableError::NoHeadings) }
}

/// Flattens `value` into pairs of key and text. The JSON parser bounds the recursion depth.
fn flatten<'a>(key: &'a str, value: &'a Value) -> Vec<(&'a str, String)> {
    match value {
        Value::Null => Vec::new(),
        Value::String(text) => vec![(key, clean_cell(text))],
        Value::Array(items) => items.iter().flat_map(|item| flatten(key, item)).collect(),
        // Under "access" or "private", an inner key must not turn a value into a public field.
        Value::Object(_) if !key.is_empty() => vec![(key, value.to_string())],
        Value::Object(members) => {
            members.iter().flat_map(|(key, member)| flatten(key, member)).collect()
        }
        Value::Bool(_) | Value::Number(_) => vec![(key, value.to_string())],
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
    use serde_json::json;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn every_value_is_in_a_column_headed_by_its_key(rows in vec(("[a-z]{1,5}", vec("[a-z]{1,3}", 0..4)), 1..6)) {
            let objects = rows.iter().map(|(name, subjects)| json!({ "subject": subjects, "filename": name }));
            let table = parse(Value::from_iter(objects).to_string().as_bytes(), |key| key == "filename").unwrap();
            for (row, (name, subjects)) in table.rows.iter().zip(&rows) {
                let under = |key| {
                    let cells = table.headings.iter().zip(&row.cells);
                    cells.filter(|it| it.0 == key && !it.1.is_empty()).map(|it| it.1.clone()).collect::<Vec<_>>()
                };
                prop_assert_eq!((under("filename"), &under("subject")), (vec![name.clone()], subjects));
            }
        }
    }
}
