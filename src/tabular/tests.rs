//! One table, saved in many ways.

use std::io::{Cursor, Write};

use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};

use super::*;

fn table(bytes: impl AsRef<[u8]>) -> Result<DataTable, TableError> {
    read_tables(bytes.as_ref(), |key| key == "filename").map(|mut tables| tables.remove(0))
}

fn cells(table: DataTable) -> Vec<Vec<String>> {
    table.rows.into_iter().map(|row| row.cells).collect()
}

fn workbook(rows: &str, merged: &str) -> Vec<u8> {
    let office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="{office}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let members = [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/1.xml")),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{office}"><sheets><sheet name="Box 1" sheetId="1" r:id="r"/></sheets></workbook>"#
            ),
        ),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#
                .into(),
        ),
        (
            "xl/worksheets/1.xml",
            format!("<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>"),
        ),
    ];
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in members {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_gives_its_numbers_and_dates_as_they_were_typed() {
    let headings = r#"<row r="3"><c r="B3" t="inlineStr"><is><t>File name</t></is></c></row>"#;
    let row = r#"<row r="9"><c r="B9"><v>2003</v></c><c r="C9" s="1"><v>37705</v></c></row>"#;
    let parsed = table(workbook(&format!("{headings}{row}"), "")).unwrap();
    assert_eq!((parsed.sheet.as_deref(), parsed.rows[0].number), (Some("Box 1"), 9));
    assert_eq!(cells(parsed), [["", "2003", "2003-03-25"]]);

    let far = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    assert!(matches!(table(workbook(&format!("{headings}{far}"), "")), Err(TableError::TooLarge)));
}

#[test]
fn a_cell_merged_down_several_rows_applies_to_each() {
    let row = |cells: &[&str]| {
        let cells = cells.iter().map(|text| format!("<c t='inlineStr'><is><t>{text}</t></is></c>"));
        format!("<row>{}</row>", cells.collect::<String>())
    };
    let rows = [row(&["filename", "access"]), row(&["a", "closed"]), row(&["b"]), row(&["c"])];
    let parsed =
        table(workbook(&rows.concat(), "<mergeCells><mergeCell ref='B2:B3'/></mergeCells>"));
    assert_eq!(cells(parsed.unwrap()), [vec!["a", "closed"], vec!["b", "closed"], vec!["c"]]);
}

#[test]
fn quotation_marks_typed_by_hand_are_kept_or_refused_but_never_swallow_rows() {
    let typed = "filename, title\na, \"One, two\"\nb,\"Proofs\" and other poems\nc,5\" disk";
    let expected = [["a", "One, two"], ["b", "\"Proofs\" and other poems"], ["c", "5\" disk"]];
    assert_eq!(cells(table(typed).unwrap()), expected);
    for rest in ["b,closed\n", "b,closed\nc,\"Two, three\"\n"] {
        assert!(matches!(
            table(format!("filename,title\na,\"One\n{rest}")),
            Err(TableError::OpenQuote(2))
        ));
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_way_of_saving_a_table_gives_the_same_cells(
        rows in vec(vec(vec(select(vec!["Zoë", " ", ",", ";", "\t", "|", "\"", "\n"]), 0..5), 2), 1..5),
        separator in select(vec![b',', b';', b'\t', b'|']),
        line_end in select(vec![csv::Terminator::CRLF, csv::Terminator::Any(b'\n'), csv::Terminator::Any(b'\r')]),
        title in select(vec!["", "Box list, March\n\n", "Filename\r\n", "sep=;\n"]),
        encoding in 0..4usize,
    ) {
        let rows: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(|cell| format!("a{}z", cell.concat())).collect()).collect();
        let mut writer = csv::WriterBuilder::new();
        let mut writer = writer.delimiter(separator).terminator(line_end).quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
        writer.write_record([" FILE_NAME ", "Titre à donner"]).unwrap();
        for row in &rows {
            writer.write_record(row).unwrap();
            writer.write_record(["", ""]).unwrap();
        }
        let text = format!("{title}{}", String::from_utf8(writer.into_inner().unwrap()).unwrap());
        let bytes = match encoding {
            0 => text.into_bytes(),
            1 => format!("\u{FEFF}{text}").into_bytes(),
            2 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        };
        prop_assert_eq!(cells(table(bytes).unwrap()), rows);
    }

    #[test]
    fn any_bytes_give_rows_in_order_or_an_error(noise in vec(select(b"a,;\" \r\n\0\x1A\xE9".to_vec()), 0..40)) {
        if let Ok(parsed) = table([b"filename,title\n", noise.as_slice()].concat()) {
            prop_assert!(parsed.rows.is_sorted_by(|one, next| one.number < next.number));
            prop_assert!(parsed.rows.iter().all(|row| row.filled_cells() > 0));
        }
    }
}
