mod oracle;
mod solver;
mod store;

/// How many random problems each property gets; `LINEAR_SEEDS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("LINEAR_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(400)
}
