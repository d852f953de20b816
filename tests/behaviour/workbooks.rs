//! Workbooks: typed cells, several sheets, and the limits.

use std::io::{Cursor, Write, read_to_string};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::json;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::server::Server;
use crate::support::*;

/// A sheet of notes, then a table on each of `sheets`.
pub fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Read me").unwrap();
    let [date, length] = ["dd/mm/yy hh:mm", "[h]:mm"].map(|format| Format::new().set_num_format(format));
    for name in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 1, "Week 10").unwrap().write_row(2, 1, ["Job", "Machine", "Duration", "Release"]).unwrap();
        sheet.merge_range(3, 1, 4, 1, name, &Format::new()).unwrap().write_column(3, 2, [1001, 1002]).unwrap();
        sheet.write(3, 3, 1.234).unwrap().write_with_format(4, 3, 1.0625, &length).unwrap();
        sheet.write_with_format(3, 4, ExcelDateTime::parse_from_str("2026-03-02T06:10").unwrap(), &date).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn typed_and_merged_cells_are_read_as_they_are_shown() {
    let answer = import(workbook(&["Plan"]), "");
    let operations = json!([{"id": "Plan.1", "machine": "1001", "duration": 1.234}, {"id": "Plan.2", "machine": "1002", "duration": 1530}]);
    assert_eq!(
        answer["request"]["jobs"],
        json!([{"id": "Plan", "release": "2026-03-02T06:10:00+00:00", "operations": operations}])
    );
    assert_eq!(answer["format"], "xlsx");
}

#[test]
fn several_tables_need_a_choice() {
    let file = workbook(&["Monday", "Tuesday"]);
    assert_eq!(import(&file, "")["choices"], json!(["Monday", "Tuesday"]));
    for query in ["sheet=tuesday", "sheet=3"] {
        assert_eq!(import(&file, query)["request"]["jobs"][0]["id"], "Tuesday");
    }
    assert_refused(&import(&file, "sheet=Friday"), "invalid_request", &["Friday", "Monday"]);
    assert_refused(&import(&file[..file.len() / 2], ""), "malformed_body", &["xlsx"]);
}

#[test]
fn a_small_file_that_unpacks_to_much_is_refused() {
    let mut repeated = Workbook::new();
    repeated.add_worksheet().write_column(0, 0, vec!["x".repeat(30_000); 200]).unwrap();
    assert_refused(&import(repeated.save_to_buffer().unwrap(), ""), "too_large", &["text"]);
    let server = Server::start(&[("max_decompressed_bytes", "10000")]);
    assert_refused(&server.send("/import", &[], workbook(&["Plan"])).json(), "too_large", &["unpacks"]);

    let mut sparse = Workbook::new();
    sparse.add_worksheet().write(0, 0, "job").unwrap().write(1_048_575, 16_383, "far").unwrap();
    assert_refused(&import(sparse.save_to_buffer().unwrap(), ""), "invalid_request", &["lacks machine"]);
}

#[test]
fn a_formula_without_its_result_is_no_empty_cell() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["job", "machine", "duration", "due"]).unwrap().write_row(1, 0, ["A", "M", "1"]).unwrap();
    sheet.write_formula(1, 3, "=C2*2").unwrap();
    let mut saved = ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let mut stripped = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..saved.len() {
        let part = saved.by_index(index).unwrap();
        stripped.start_file(part.name().unwrap(), SimpleFileOptions::default()).unwrap();
        stripped.write_all(read_to_string(part).unwrap().replace("</f><v>0</v>", "</f><v></v>").as_bytes()).unwrap();
    }
    let refused = import(stripped.finish().unwrap().into_inner(), "");
    assert_refused(&refused, "invalid_request", &["row 2, column D", "NOT CALCULATED"]);
}
