//! Reads `metadata.json`, a list of objects, as a table whose headings are their keys.

use std::{collections::HashMap, fmt, io};

use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use super::{
    DataRow, DataTable, TableError, encoding, heading_key,
    limits::{MAX_CELLS, MAX_COLUMNS},
    table::clean_cell,
};

pub fn parse(bytes: &[u8], is_key: impl Fn(&str) -> bool) -> Result<DataTable, TableError> {
    let text = encoding::decode(bytes);
    let objects = match serde_json::from_str(&text).map_err(io::Error::from)? {
        JsonRow::List(rows) => rows,
        row => vec![row],
    };
    let mut table = DataTable { sheet: None, headings: Vec::new(), rows: Vec::new() };
    // A key with several values gets a column for each.
    let mut columns: HashMap<(&str, usize), usize> = HashMap::new();
    for (object, number) in objects.iter().zip(1..) {
        let mut cells = Vec::new();
        let mut repeats = HashMap::<&str, usize>::new();
        for (key, text) in object.cells() {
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

/// Whether `bytes` are JSON with a key, at any depth, whose [`heading_key`] `is_key` accepts.
pub(crate) fn has_json_key(bytes: &[u8], is_key: impl Fn(&str) -> bool) -> bool {
    let text = encoding::decode(bytes);
    let top = serde_json::from_str(&text).unwrap_or(Value::Null);
    let mut values = vec![&top];
    while let Some(value) = values.pop() {
        match value {
            Value::Object(members) if members.keys().any(|it| is_key(&heading_key(it))) => {
                return true;
            }
            Value::Object(members) => values.extend(members.values()),
            Value::Array(items) => values.extend(items),
            _ => {}
        }
    }
    false
}

#[derive(Deserialize)]
#[serde(untagged)]
enum JsonRow {
    Object(Members),
    List(Vec<JsonRow>),
    Other(Value),
}

impl JsonRow {
    fn cells(&self) -> Vec<(&str, String)> {
        match self {
            Self::Object(members) => {
                members.0.iter().flat_map(|(key, it)| flatten(key, it)).collect()
            }
            Self::List(rows) => rows.iter().flat_map(Self::cells).collect(),
            Self::Other(value) => flatten("", value),
        }
    }
}

/// An object's members. A repeated key is a repeated column, where a map would keep only its last
/// value and so could drop a closure.
struct Members(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> de::Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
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
