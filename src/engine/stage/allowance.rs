//! The cores and the memory that may be used.

/// What an instance may use.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub cores: usize,
    pub memory: u64,
}

impl Allowance {
    /// Every core, and three quarters of the memory that the machine, or its control group, has.
    pub fn of_this_machine() -> Self {
        let number_in = |path: &str| {
            std::fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse::<u64>().ok())
        };
        let limits =
            [number_in("/proc/meminfo").map(|kibibytes| kibibytes << 10), number_in("/sys/fs/cgroup/memory.max")];
        let memory = limits.into_iter().flatten().min().unwrap_or(8 << 30) / 4 * 3;
        Self { cores: std::thread::available_parallelism().map_or(1, usize::from), memory }
    }
}
