//! The stated limits. They keep every message under [`MESSAGE_BYTES`] and a job's memory bounded.

/// The largest gRPC message.
pub const MESSAGE_BYTES: usize = 4 << 20;
/// The piece in which files travel.
pub const CHUNK_BYTES: usize = 256 << 10;
/// The largest instance file that is held as text.
pub const FILE_BYTES: usize = 16 << 20;
/// All of one job's text files together.
pub const DATASET_BYTES: u64 = 512 << 20;
/// The largest raw instance file, which stays on disk.
pub const RAW_FILE_BYTES: u64 = 1 << 30;
/// All of one job's files together, raw or not.
pub const RAW_DATASET_BYTES: u64 = 64 << 30;
/// Files in one job.
pub const FILES: usize = 5_000;
/// Files of one job's shipped program.
pub const SHIPPED_FILES: usize = 2_000;
/// A shipped program's command.
pub const COMMAND_BYTES: usize = 64 << 10;
/// Genes in one job.
pub const GENES: usize = 500;
/// Those of them that are arrays. A draw's scales then take a kilobyte.
pub const ARRAYS: usize = 128;
/// One array as it is sent: the most numbers, and a header.
pub const ARRAY_BYTES: usize = 8 * genitor_datasets::MOST_NUMBERS + 1024;
/// All the arrays that a job or a survey is given: room for a start and the most opponents.
pub const GIVEN_ARRAY_BYTES: u64 = 256 << 20;
/// Fixed opponents in one job of matches.
pub const OPPONENTS: usize = 8;
/// Named scores in one job, whether it has goals for them or only records them.
pub const SCORES: usize = 16;
/// The earlier trials that a job learns from.
pub const EARLIER_TRIALS: usize = 1_000;
/// Those together, as they are sent.
pub const EARLIER_BYTES: usize = 512 << 10;
/// Chromosomes in a population.
pub const POPULATION: u32 = 10_000;
/// The population times the genes, and the population times the training games.
pub const POPULATION_PRODUCT: u64 = 250_000;
/// Generations in one job, which also stands for no limit.
pub const GENERATIONS: u64 = 1_000_000_000;
/// Games in one stage of a job, and tasks in one survey.
pub const GAMES: u32 = 100_000;
/// The longest name of a job, gene, problem, file or worker, in bytes.
pub const NAME_BYTES: usize = 200;
/// A problem's settings together.
pub const SETTINGS_BYTES: usize = 64 << 10;
/// What clients store about one job's champion.
pub const FINDINGS_BYTES: usize = 512 << 10;
/// Jobs in one store.
pub const JOBS: usize = 1_000;
/// The most threads that a job can be sized for.
pub const PARALLEL: u32 = 16_384;
/// Threads in one worker.
pub const THREADS: u32 = 4_096;
/// The longest time limit on a task: thirty days.
pub const TASK_SECONDS: f64 = 30.0 * 86_400.0;

/// How many of its children, from the first on, a job with this many genes stores as trials.
pub fn trials(genes: usize) -> u64 {
    16_000_000 / genes.max(16) as u64
}
