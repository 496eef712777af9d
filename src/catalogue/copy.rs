//! Rows in the binary format of `COPY`, the quickest way into Postgres.

use sqlx::PgConnection;

use super::Result;

pub(super) struct Rows(Vec<u8>);

impl Rows {
    pub fn new() -> Self {
        Self(b"PGCOPY\n\xFF\r\n\0\0\0\0\0\0\0\0\0".to_vec())
    }

    pub fn row(&mut self, columns: i16) -> &mut Self {
        self.0.extend(columns.to_be_bytes());
        self
    }

    /// A `bytea` or a `text`.
    pub fn bytes(&mut self, value: Option<impl AsRef<[u8]>>) -> &mut Self {
        let bytes = value.as_ref().map(AsRef::as_ref);
        self.0.extend(bytes.map_or(-1, |bytes| bytes.len() as i32).to_be_bytes());
        self.0.extend(bytes.unwrap_or_default());
        self
    }

    pub fn integer(&mut self, value: Option<i32>) -> &mut Self {
        self.bytes(value.map(i32::to_be_bytes))
    }

    pub fn bigint(&mut self, value: Option<i64>) -> &mut Self {
        self.bytes(value.map(i64::to_be_bytes))
    }

    pub fn jsonb(&mut self, json: Option<String>) -> &mut Self {
        self.bytes(json.map(|json| format!("\u{1}{json}")))
    }

    /// A `tsvector` of distinct words, without positions.
    pub fn words(&mut self, words: &[impl AsRef<str>]) -> &mut Self {
        let mut vector = (words.len() as i32).to_be_bytes().to_vec();
        for word in words {
            vector.extend(word.as_ref().as_bytes());
            vector.extend([0; 3]);
        }
        self.bytes(Some(vector))
    }

    pub async fn send(mut self, connection: &mut PgConnection, statement: &str) -> Result<()> {
        self.row(-1);
        let mut copy = connection.copy_in_raw(statement).await?;
        copy.send(self.0).await?;
        copy.finish().await.map(drop)
    }
}

/// Postgres holds no NUL in `text` or `jsonb`.
pub(super) fn without_nul(text: &str) -> String {
    text.replace('\0', "\u{FFFD}")
}

/// `value` as JSON that `jsonb` accepts.
pub(super) fn to_json(value: &impl serde::Serialize) -> Result<String> {
    let json = serde_json::to_string(value).map_err(|error| sqlx::Error::Encode(error.into()))?;
    let pieces: Vec<_> =
        json.split(r"\\").map(|piece| piece.replace(r"\u0000", r"\ufffd")).collect();
    Ok(pieces.join(r"\\"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_nul_is_replaced_but_its_spelling_in_text_is_not() {
        assert_eq!(super::to_json(&"a\0 \\u0000").unwrap(), r#""a\ufffd \\u0000""#);
    }
}
