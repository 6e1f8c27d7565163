//! What the command line accepts.

use super::output::{tell, warn};
use super::shipped::SHIPPED;
use crate::engine::Error;
use crate::engine::archive::MAX_SIZE;
use crate::engine::document::Source;
use crate::engine::document::units::{Bytes, Quantity, Seconds};
use crate::engine::plan::{Plan, Shelf};
use crate::engine::store::{Stamps, Store};
use crate::export::Lapse;
use crate::stages::LANGUAGE;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Solve for black-hole initial data and glue them to Kerr, in experiments that can be rerun and verified.
#[derive(Parser)]
#[command(
    name = "harness",
    version = concat!(env!("CARGO_PKG_VERSION"), " (commit ", env!("HARNESS_COMMIT"), ")"),
    after_help = "Exit codes: 0 done; 1 a stage, a claim or a verification failed; 2 bad input; 130 interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a working experiment to start from
    Init {
        /// One of the shipped experiments
        #[arg(default_value = "glue")]
        template: String,
        /// The file to write [default: experiments/TEMPLATE.yaml]
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
        /// List the shipped experiments
        #[arg(long)]
        list: bool,
    },
    /// Turn the holes in a file of TwoPunctures into an experiment
    Import {
        /// A parameter file of the Einstein Toolkit or of TwoPuncturesC, or a TwoPunctures.bbh
        #[arg(value_name = "FILE.par")]
        file: PathBuf,
        /// The file to write [default: standard output]
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Compute what is not cached, check the claims, and write the report
    Run(RunFlags),
    /// Say which instances would run, and why
    Explain(RunFlags),
    /// Validate an experiment file
    Check(Input),
    /// Print one self-contained experiment, with `extends`, --set and --sweep applied
    Resolve(Input),
    /// Draw the stage graph
    Graph {
        #[command(flatten)]
        input: Input,
        /// The output's format
        #[arg(long, value_enum, default_value = "text")]
        format: GraphFormat,
    },
    /// Print a stage's table, or write it as CSV
    Show(ShowFlags),
    /// List the instances that are running or queued now
    Status {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        cache: Cache,
    },
    /// List the recorded runs
    Log {
        /// An experiment's name or file [default: all]
        experiment: Option<String>,
        #[command(flatten)]
        cache: Cache,
    },
    /// Show the parameters and results that differ between two runs
    Diff {
        /// An experiment's name or file, and up to two runs, each a number or `last` [default: the last two runs]
        #[arg(value_name = "EXPERIMENT|RUN", num_args = 0..=3)]
        words: Vec<String>,
        #[command(flatten)]
        cache: Cache,
    },
    /// Print the metric of a solution at points, or write it to a file
    Eval(EvalFlags),
    /// Sample a solution on Cartesian grids, as Carpet HDF5
    Export(ExportFlags),
    /// Print a solution's holes and charges, as the TwoPunctures.bbh of the Einstein Toolkit
    Metadata(MetadataFlags),
    /// Print the area, spin and mass of each apparent horizon of a solution, as CSV
    Horizons(HorizonsFlags),
    /// Run an experiment, and pack it with its results into one zip
    Archive {
        /// The zip to write
        #[arg(long, short, value_name = "X.zip")]
        output: PathBuf,
        /// Archive the results that a recorded run stored, with its file and flags
        #[arg(long, value_name = "N|last", value_parser = run_number, conflicts_with_all = ["set", "sweep", "dry_run", "force", "relock"])]
        run: Option<RunNumber>,
        #[command(flatten)]
        flags: RunFlags,
    },
    /// Check an archive's hashes and keys, and optionally its results
    Verify(VerifyFlags),
    /// Unpack an archive into a working folder
    Restore(RestoreFlags),
    /// Measure, check or trim the cache
    Cache {
        #[command(subcommand)]
        action: CacheAction,
        #[command(flatten)]
        cache: Cache,
    },
    /// Describe the stage kinds and their parameters
    Stages {
        /// Describe only this kind
        kind: Option<String>,
    },
    /// Print the JSON Schema of an experiment file
    Schema,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    Worker {
        folder: PathBuf,
        job: usize,
        latency: Seconds,
        #[arg(default_value = "1")]
        cores: usize,
        #[arg(default_value = "0")]
        mebibytes: u64,
    },
}

#[derive(Args)]
pub struct Input {
    /// The experiment
    pub file: PathBuf,
    /// Replace a parameter, or a part of one such as holes.0.mass
    #[arg(long, value_name = "NAME=YAML")]
    pub set: Vec<String>,
    /// Run at each of a list of values for a parameter or a part of one, and plot the results against those values
    #[arg(long, value_name = "NAME=YAML")]
    pub sweep: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum RunNumber {
    Last,
    Given(u32),
}

pub fn run_number(text: &str) -> Result<RunNumber, &'static str> {
    match text {
        "last" => Ok(RunNumber::Last),
        _ => text.parse().map(RunNumber::Given).map_err(|_| "expected `last`, or a number from `harness log`"),
    }
}

impl Input {
    pub fn plan(&self) -> Result<Plan, Error> {
        self.plan_with(&Stamps::default())
    }

    /// `stamps` spares hashing large declared files again.
    pub fn plan_with(&self, stamps: &Stamps) -> Result<Plan, Error> {
        let source = Source { sweeps: self.sweep.clone(), ..Source::read(&self.file, &self.set)? };
        let plan = Plan::new(source.with_bases(SHIPPED)?, &LANGUAGE, &Shelf::Disk(stamps))?;
        warn(&plan.source, &plan.warnings);
        Ok(plan)
    }
}

#[derive(Args)]
pub struct Cache {
    /// The cache's folder
    #[arg(long, value_name = "DIR", default_value = "cache", global = true)]
    cache: PathBuf,
}

impl Cache {
    pub fn store(&self) -> Store {
        Store::new(&self.cache)
    }
}

/// Reads a size or a time, with a warning if its spelling leaves the unit open.
fn warned<Q: Quantity>(flag: &'static str) -> impl Fn(&str) -> Result<Q, String> + Clone {
    move |text| {
        let value = text.parse()?;
        if let Some(warning) = Q::warning(text) {
            tell(&format!("warning: {flag}: {warning}"));
        }
        Ok(value)
    }
}

/// What any computation may use and do.
#[derive(Args)]
pub struct Permits {
    /// Cores to use [default: all]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Memory to use, such as 8G [default: three quarters of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = warned::<Bytes>("--memory"))]
    pub memory: Option<Bytes>,
    /// Allow an archive's shell commands to run
    #[arg(long)]
    pub allow_commands: bool,
}

#[derive(Args)]
pub struct RunFlags {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub cache: Cache,
    /// Results go to DIR/<name>/
    #[arg(long, value_name = "DIR", default_value = "reports")]
    pub reports: PathBuf,
    #[command(flatten)]
    pub permits: Permits,
    /// Only say what would run, and why
    #[arg(long, short = 'n')]
    pub dry_run: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Compute only this stage and what it needs (for `archive`, the other stages must be cached)
    #[arg(long, value_name = "STAGE")]
    pub only: Vec<String>,
    /// Compute this stage even if it is cached
    #[arg(long, value_name = "STAGE")]
    pub force: Vec<String>,
    /// After a failure, finish the stages that do not need the failed one, and tabulate and plot the rest of a sweep
    #[arg(long, short)]
    pub keep_going: bool,
    /// Resolve each environment anew, instead of keeping to its lock (not in `explain`)
    #[arg(long, conflicts_with = "dry_run")]
    pub relock: bool,
    /// Where instances run
    #[arg(long, value_enum, default_value = "local", ignore_case = true)]
    pub executor: ExecutorName,
    /// Slurm: how often to submit an instance again after its job was lost
    #[arg(long, value_name = "N", default_value = "0")]
    pub retries: u32,
    /// Slurm: how late the shared file system may show a file
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = warned::<Seconds>("--latency"))]
    pub latency: Seconds,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ExecutorName {
    Local,
    Slurm,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    Text,
    Dot,
    Svg,
}

#[derive(Args)]
pub struct ShowFlags {
    #[command(flatten)]
    pub input: Input,
    /// The stage
    pub stage: String,
    /// One of the stage's tables [default: its summary, or its only table]
    pub table: Option<String>,
    #[command(flatten)]
    pub cache: Cache,
    /// Show the results that a recorded run stored
    #[arg(long, value_name = "N|last", value_parser = run_number, conflicts_with_all = ["set", "sweep"])]
    pub run: Option<RunNumber>,
    /// Give CSV with every digit, on standard output or in FILE
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    pub csv: Option<PathBuf>,
    /// Print a command's log in place of a table, and follow the log while the command runs
    #[arg(long, conflicts_with_all = ["csv", "table"])]
    pub log: bool,
    /// Allow an archive's `version` commands to run
    #[arg(long)]
    pub allow_commands: bool,
}

#[derive(Subcommand)]
pub enum CacheAction {
    /// Print the number and the size of the entries, checkpoints and environments
    Size,
    /// Hash every entry, name the damaged ones, and forget any remembered hash that proves wrong
    Check,
    /// Remove entries, checkpoints and built environments that no live run uses
    #[command(group = clap::ArgGroup::new("limit").required(true).multiple(true))]
    Gc {
        /// Remove what has not been used for this long, such as 30d
        #[arg(long, value_name = "TIME", group = "limit", value_parser = Seconds::unambiguous)]
        older_than: Option<Seconds>,
        /// Remove the least recently used until this much is left, such as 2G
        #[arg(long, value_name = "SIZE", group = "limit", value_parser = Bytes::unambiguous)]
        max_size: Option<Bytes>,
        /// Only say what would be removed
        #[arg(long, short = 'n')]
        dry_run: bool,
    },
}

fn lapse() -> impl TypedValueParser<Value = Lapse> {
    PossibleValuesParser::new(Lapse::ALL.map(|(name, _)| name)).try_map(|word| {
        Lapse::ALL.into_iter().find(|(name, _)| *name == word).map(|(_, lapse)| lapse).ok_or("no such lapse")
    })
}

#[derive(Args)]
pub struct HorizonsFlags {
    /// A solution.parquet
    pub solution: PathBuf,
    /// Write the points of each horizon to a .csv or .parquet file
    #[arg(long, value_name = "FILE")]
    pub shape: Option<PathBuf>,
}

#[derive(Args)]
pub struct EvalFlags {
    /// A solution.parquet
    pub solution: PathBuf,
    /// The columns x, y and z, as text, Parquet or .npy; - for standard input
    #[arg(long, value_name = "FILE")]
    pub points: PathBuf,
    /// Write to a .csv, .parquet or .npy file [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Add K_ij, the lapse and the shift
    #[arg(long)]
    pub adm: bool,
    /// The lapse; implies --adm [default: precollapsed]
    #[arg(long, value_parser = lapse())]
    pub lapse: Option<Lapse>,
    /// The n of the lapses psi^n and brownsville [default: -2]
    #[arg(long, value_name = "N", allow_hyphen_values = true, requires = "lapse")]
    pub lapse_exponent: Option<f64>,
    /// Add the metric's first derivatives
    #[arg(long)]
    pub derivatives: bool,
    /// Add the conformal variables of BSSN and Z4c, with the connection functions
    #[arg(long)]
    pub conformal: bool,
    /// Give a point that is nearer than this to a puncture the data at this distance from it
    #[arg(long, value_name = "DISTANCE", value_parser = positive)]
    pub offset: Option<f64>,
}

#[derive(Args)]
pub struct MetadataFlags {
    /// A solution.parquet
    pub solution: PathBuf,
    /// The file to write. kuibit looks for the name TwoPunctures.bbh [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x: &f64| *x > 0.0 && x.is_finite()).ok_or("expected a positive number")
}

/// `x,y,z`, or one number for all three.
fn triple<T: std::str::FromStr + Copy>(text: &str) -> Result<[T; 3], String> {
    match text.split(',').map(|part| part.trim().parse().ok()).collect::<Vec<_>>()[..] {
        [Some(all)] => Ok([all; 3]),
        [Some(x), Some(y), Some(z)] => Ok([x, y, z]),
        _ => Err("expected one number, or three as x,y,z".into()),
    }
}

#[derive(Args)]
pub struct ExportFlags {
    /// A solution.parquet
    pub solution: PathBuf,
    /// The file to write. kuibit looks for names like the default
    #[arg(long, short, value_name = "FILE", default_value = "admbase-glued.xyz.h5")]
    pub output: PathBuf,
    /// The coarsest grid's lower corner; one number stands for all three
    #[arg(long, value_name = "X,Y,Z", value_parser = triple::<f64>, allow_hyphen_values = true)]
    pub min: [f64; 3],
    /// The coarsest grid's upper corner; one number stands for all three
    #[arg(long, value_name = "X,Y,Z", value_parser = triple::<f64>, allow_hyphen_values = true)]
    pub max: [f64; 3],
    /// Points along each axis, on every level
    #[arg(long, value_name = "NX,NY,NZ", value_parser = triple::<usize>)]
    pub points: [usize; 3],
    /// Nested grids, each at half the spacing of the one before
    #[arg(long, value_name = "N", default_value = "1")]
    pub levels: u32,
    /// The centre of the finer grids [default: the middle of the coarsest]
    #[arg(long, value_name = "X,Y,Z", value_parser = triple::<f64>, allow_hyphen_values = true)]
    pub centre: Option<[f64; 3]>,
    /// Make each puncture smooth within this distance, so that it can be interpolated
    #[arg(long, value_name = "RADIUS", value_parser = positive)]
    pub fill: Option<f64>,
    /// The lapse
    #[arg(long, value_parser = lapse(), default_value = "precollapsed")]
    pub lapse: Lapse,
    /// The n of the lapses psi^n and brownsville [default: -2]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub lapse_exponent: Option<f64>,
}

#[derive(Args)]
pub struct Archive {
    /// The archive, or the folder that it was unpacked to
    #[arg(value_name = "X.zip")]
    pub archive: PathBuf,
    /// The largest size that the archive may unpack to
    #[arg(long, value_name = "SIZE", default_value = MAX_SIZE, value_parser = warned::<Bytes>("--max-size"))]
    pub max_size: Bytes,
}

#[derive(Args)]
pub struct VerifyFlags {
    #[command(flatten)]
    pub archive: Archive,
    /// Run the experiment from nothing, and compare each stage
    #[arg(long)]
    pub recompute: bool,
    #[command(flatten)]
    pub permits: Permits,
}

#[derive(Args)]
pub struct RestoreFlags {
    #[command(flatten)]
    pub archive: Archive,
    /// A new or empty folder [default: the archive's name]
    pub folder: Option<PathBuf>,
    /// Add the results to this cache, instead of to one inside the folder
    #[arg(long, value_name = "DIR")]
    pub cache: Option<PathBuf>,
    /// Trust the archive's shell commands, so that later runs do not ask
    #[arg(long)]
    pub allow_commands: bool,
}
