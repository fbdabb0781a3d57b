//! What the benchmarks share.

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
