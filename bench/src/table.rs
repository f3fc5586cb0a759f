//! Prints figures as Markdown tables.

/// Prints a table with `names` in its first column. Each other column has a heading and its cells.
pub fn print(title: &str, names: &[&str], columns: &[(String, Vec<String>)]) {
    let row = |name: &str, cells: Vec<&str>| println!("| {name} | {} |", cells.join(" | "));
    println!();
    row(title, columns.iter().map(|(heading, _)| heading.as_str()).collect());
    println!("|---|{}", "--:|".repeat(columns.len()));
    for (index, name) in names.iter().enumerate() {
        row(name, columns.iter().map(|(_, cells)| cells[index].as_str()).collect());
    }
}

/// Each time as a ratio to the best of the first `peers`, which is also given as it is.
pub fn ratios(seconds: &[f64], peers: usize) -> Vec<String> {
    let baseline = seconds[..peers].iter().copied().fold(f64::MAX, f64::min);
    let cell = |&time: &f64| {
        if time == baseline {
            format!("1.00 ({})", duration(time))
        } else {
            format!("{:.2}", time / baseline)
        }
    };
    seconds.iter().map(cell).collect()
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.1} s"),
        0.001.. => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{:.0} µs", seconds * 1e6),
    }
}
