//! The flags that every subcommand takes.

use clap::{Args, ValueHint};
use dml_vm::Config;
use std::ffi::OsString;
use std::time::Duration;

#[derive(Args)]
#[command(next_help_heading = "Common flags")]
pub struct Flags {
    /// Cores for parallel threads and searches [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub workers: Option<u16>,
    /// Stop after this long; a search gives its best answer so far
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop at this much data, such as 512M or 2G [default: half the machine's memory]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<usize>,
    /// The seed of randomised searches and of Random.seed () [default: 0]
    #[arg(long, global = true, value_name = "N")]
    seed: Option<u64>,
    /// Print statistics on stderr at the end
    #[arg(long, global = true)]
    stats: bool,
    /// Make every warning an error, with exit status 2
    #[arg(long, global = true)]
    strict: bool,
    /// Save the progress of each search in this file, and resume from it
    #[arg(long, global = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    checkpoint: Option<String>,
}

impl Flags {
    pub fn config(self) -> Config {
        let defaults = Config::default();
        let stats = self.stats.then(|| ("stats", String::from("true")));
        let warnings = Some(("warnings", String::from(if self.strict { "strict" } else { "print" })));
        let settings =
            [stats, warnings, self.checkpoint.map(|file| ("checkpoint", file))].into_iter().flatten();
        Config {
            file_access: true,
            workers: self.workers.map_or(defaults.workers, usize::from),
            time_limit: self.time_limit,
            memory_limit: self.memory_limit.unwrap_or(defaults.memory_limit),
            seed: self.seed.unwrap_or(defaults.seed),
            settings: settings.map(|(name, value)| (name.to_owned(), value)).collect(),
            stress_collector: std::env::var_os("DML_STRESS").is_some_and(|value| !value.is_empty()),
            ..defaults
        }
    }
}

/// Moves the common flags to the front, where no subcommand can take them for its own arguments.
pub fn common_first(words: Vec<OsString>) -> Vec<OsString> {
    let common = Flags::augment_args(clap::Command::new("dml"));
    let mut words = words.into_iter();
    let (mut front, mut back) = (Vec::from_iter(words.next()), Vec::new());
    while let Some(word) = words.next() {
        let option = word.to_str().and_then(|word| word.strip_prefix("--"));
        let name = option.and_then(|option| option.split('=').next());
        match common.get_arguments().find(|flag| name.is_some() && flag.get_long() == name) {
            Some(flag) if flag.get_action().takes_values() && name == option => match words.next() {
                Some(value) => front.extend([word, value]),
                None => return front.into_iter().chain([word]).collect(),
            },
            Some(_) => front.push(word),
            None if option == Some("") => back.extend([word].into_iter().chain(&mut words)),
            None => back.push(word),
        }
    }
    [front, back].concat()
}

/// A number and the unit after it, in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let number = text.trim_end_matches(char::is_alphabetic);
    Some((number.trim().parse().ok()?, text[number.len()..].to_ascii_lowercase()))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = quantity(text).and_then(|(number, unit)| {
        let units = [("", 1.0), ("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
        let (_, length) = units.into_iter().find(|(name, _)| *name == unit)?;
        Duration::try_from_secs_f64(number * length).ok()
    });
    duration.ok_or("expected seconds, such as 10 or 0.5, or a time such as 500ms, 5m or 2h")
}

fn size(text: &str) -> Result<usize, &'static str> {
    const LEAST: f64 = (1 << 20) as f64;
    const MOST: f64 = (1u64 << 46) as f64;
    let bytes = quantity(text).and_then(|(number, unit)| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
        let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix)?;
        Some(number * 1024f64.powi(power as i32)).filter(|bytes| (LEAST..=MOST).contains(bytes))
    });
    bytes.map(|bytes| bytes as usize).ok_or("expected a size from 1M to 64T, such as 512M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_take_the_usual_units() {
        assert_eq!(["1.5G", "1536 MiB", "1610612736"].map(size), [Ok(3 << 29); 3]);
        assert_eq!(["90", "1.5m", "90000ms"].map(seconds), [Ok(Duration::from_secs(90)); 3]);
        assert!(["", "512", "-1G", "nan", "2X"].iter().all(|text| size(text).is_err()));
        assert!(["", "-1", "inf", "1,5", "1e99"].iter().all(|text| seconds(text).is_err()));
    }

    #[test]
    fn common_flags_move_unless_they_are_the_programs_own() {
        let words = |line: &str| line.split(' ').map(OsString::from).collect::<Vec<_>>();
        assert_eq!(
            common_first(words("dml run a --seed 1 b --stats --workers=2 -- --seed 3")),
            words("dml --seed 1 --stats --workers=2 run a b -- --seed 3")
        );
    }
}
