//! Formats counts and sizes for display.

/// A count with its noun: "1 file", "2 files".
pub fn pluralize(count: u64, singular: &str, plural: &str) -> String {
    format!("{count} {}", if count == 1 { singular } else { plural })
}

/// A size in decimal units: "1.5 MB".
pub fn human_size(bytes: u64) -> String {
    if bytes < 1000 {
        return pluralize(bytes, "byte", "bytes");
    }
    let mut value = bytes as f64;
    for unit in ["kB", "MB", "GB", "TB"] {
        value /= 1000.0;
        if value < 999.95 {
            return format!("{value:.1} {unit}");
        }
    }
    format!("{:.1} PB", value / 1000.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_round_into_the_next_unit() {
        let sizes = [0, 1, 999, 1500, 999_999].map(human_size);
        assert_eq!(sizes, ["0 bytes", "1 byte", "999 bytes", "1.5 kB", "1.0 MB"]);
    }
}
