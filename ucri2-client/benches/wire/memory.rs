//! How much memory this process holds.

pub fn resident() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    match line.and_then(|line| line.trim().strip_suffix(" kB")?.parse::<f64>().ok()) {
        Some(kibibytes) => format!("{:.1} MiB", kibibytes / 1024.0),
        None => "measured on Linux only".to_owned(),
    }
}
