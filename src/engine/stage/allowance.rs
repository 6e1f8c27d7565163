//! The cores and the memory that may be used.

/// What an instance may use.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub cores: usize,
    pub memory: u64,
}

#[cfg(target_os = "linux")]
fn installed_memory() -> Option<u64> {
    let system = rustix::system::sysinfo();
    Some(system.totalram as usize as u64 * u64::from(system.mem_unit))
}

#[cfg(not(target_os = "linux"))]
fn installed_memory() -> Option<u64> {
    let output = std::process::Command::new("/usr/sbin/sysctl").args(["-n", "hw.memsize"]).output().ok()?;
    String::from_utf8_lossy(&output.stdout).trim().parse().ok()
}

impl Allowance {
    /// Every core, and three quarters of the memory that the machine, or its control group, has.
    pub fn of_this_machine() -> Self {
        let limit = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
        let memory = [installed_memory(), limit].into_iter().flatten().min().unwrap_or(8 << 30) / 4 * 3;
        Self { cores: std::thread::available_parallelism().map_or(1, usize::from), memory }
    }
}
