//! Seeded properties of points files: no input makes the reader panic, and what is written comes back.

use super::Points;
use crate::export::{RowForm, RowWriter};
use proptest::prelude::*;

fn read(bytes: &[u8]) -> Result<Vec<[f64; 3]>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let block = Points::open(file.path()).and_then(|mut points| points.read());
    block.map(|block| block.points).map_err(|error| error.to_string())
}

fn written(form: RowForm, points: &[[f64; 3]]) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = RowWriter::new(file.reopen().unwrap(), form, ["x", "y", "z"].map(Into::into).into()).unwrap();
    writer.write(points.as_flattened()).unwrap();
    writer.finish().unwrap();
    std::fs::read(file).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn points_come_back_and_damage_loses_no_row(points in prop::collection::vec([prop::num::f64::NORMAL; 3], 1..5), place: prop::sample::Index, byte: u8) {
        for form in [RowForm::Csv, RowForm::Parquet, RowForm::Npy] {
            prop_assert_eq!(&read(&written(form, &points)).unwrap(), &points);
        }
        let mut bytes = written(RowForm::Npy, &points);
        *place.get_mut(&mut bytes) = byte;
        prop_assert!(read(&bytes).is_err() || read(&bytes).unwrap().len() == points.len());
    }

    #[test]
    fn no_row_of_numbers_is_passed_over(above in "[xyzé0-2\"#,;:=\\[\\] \t\n]{0,16}") {
        if let Ok(points) = read(format!("{above}\n1 2 3\n4 5 6\n").as_bytes()) {
            prop_assert!(points.len() >= 2);
        }
    }
}
