//! Writes reals in the styles of `StringCvt.realfmt`.

/// The fewest digits that read back as the same real.
pub fn shortest(number: f64) -> String {
    in_sml(&format!("{number:E}"))
}

pub fn scientific(number: f64, places: usize) -> String {
    in_sml(&format!("{number:.places$E}"))
}

pub fn fixed(number: f64, places: usize) -> String {
    in_sml(&format!("{number:.places$}"))
}

/// At most this many significant digits, with an exponent only for very large and small numbers.
pub fn general(number: f64, digits: usize) -> String {
    let places = digits.saturating_sub(1);
    let rounded = format!("{number:.places$E}");
    let Some((mantissa, exponent)) = rounded.split_once('E') else { return in_sml(&rounded) };
    let exponent: isize = exponent.parse().unwrap_or(0);
    match places.checked_add_signed(-exponent).filter(|_| exponent >= -6) {
        Some(places) => {
            let numeral = fixed(number, places);
            let numeral = without_trailing_zeros(&numeral);
            if numeral.contains('.') { numeral.to_owned() } else { format!("{numeral}.0") }
        }
        None => in_sml(&format!("{}E{exponent}", without_trailing_zeros(mantissa))),
    }
}

fn without_trailing_zeros(numeral: &str) -> &str {
    if numeral.contains('.') { numeral.trim_end_matches('0').trim_end_matches('.') } else { numeral }
}

fn in_sml(numeral: &str) -> String {
    if numeral == "NaN" { String::from("nan") } else { numeral.replace('-', "~") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_general_style_takes_an_exponent_only_at_the_extremes() {
        let expected = [
            (1.0, "1.0"),
            (-0.0, "~0.0"),
            (0.1 + 0.2, "0.3"),
            (1e11, "100000000000.0"),
            (999_999_999_999.9, "1E12"),
            (-1.5e20, "~1.5E20"),
            (0.000_001, "0.000001"),
            (1e-7, "1E~7"),
            (f64::NEG_INFINITY, "~inf"),
            (f64::NAN, "nan"),
        ];
        for (number, numeral) in expected {
            assert_eq!(general(number, 12), numeral);
        }
    }
}
