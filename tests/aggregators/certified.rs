//! NIST's Statistical Reference Datasets.

use aggregate::prelude::*;

use crate::common::*;

fn numbers(name: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(test_data(&format!("nist/{name}.dat"))).unwrap();
    text.lines()
        .skip(60)
        .flat_map(str::split_whitespace)
        .map(|word| word.parse().unwrap())
        .collect()
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn mean_and_deviation() {
    let table = std::fs::read_to_string(test_data("nist/certified.tsv")).unwrap();
    assert_eq!(table.lines().count(), 7);
    for line in table.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let (xs, mean, deviation) =
            (numbers(cells[0]), cells[2].parse().unwrap(), cells[3].parse().unwrap());
        assert_eq!(xs.len().to_string(), cells[1]);
        // Rounding NumAcc3 to `f64` leaves 9.5 digits.
        let digits = if cells[0] == "NumAcc3" { 9.4 } else { 13.0 };
        assert_code_paths_near(&xs, Mean::value, mean, 1e-15);
        assert_code_paths_near(&xs, Variance::mean, mean, 1e-14);
        assert_code_paths_near(&xs, Variance::sample_std_dev, deviation, 10_f64.powf(-digits));
    }
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn the_line_through_norris() {
    let pairs: Vec<(f64, f64)> = numbers("Norris").chunks(2).map(|y_x| (y_x[1], y_x[0])).collect();
    assert_code_paths_near(&pairs, Covariance::slope, 1.00211681802045, 1e-14);
    assert_code_paths_near(&pairs, Covariance::intercept, -0.262323073774029, 1e-11);
}
