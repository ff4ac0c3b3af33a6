//! Bricks a second of the classic Colour Brick player on one core, for each instruction set.
//!
//! ```text
//! cargo bench -p genitor-solvers --bench colour_brick -- [BASELINE]
//! ```
//!
//! `BASELINE` is a program that reads a game on standard input and prints the classic player's
//! moves. It plays the same games, turn and turn about with genitor, and the table gives the ratio.

use std::env;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use genitor_solvers::{Failure, Fitness, Instance, Settings, Stop, Weights, find_problem};

const COLOURS: [u8; 3] = [3, 5, 8];
const INSTRUCTION_SETS: [&str; 3] = ["avx512", "avx2", "scalar"];
/// Few enough that a game and its moves each fit in a pipe.
const BRICKS: u32 = 3000;
const GAMES: u64 = 4;
/// Each figure is the best of this many timings.
const ROUNDS: usize = 5;
/// How often genitor plays the games for one timing.
const REPEATS: u64 = 8;
/// The argument with which the benchmark runs itself, under `GENITOR_SIMD`, for one timing.
const ONE_TIMING: &str = "--time";

fn main() -> Result<(), Failure> {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments[..] {
        [flag, colours] if flag == ONE_TIMING => println!("{}", time_here(colours.parse()?)?),
        [baseline] => compare(Some(baseline))?,
        [] => compare(None)?,
        _ => return Err("expected at most one argument: the baseline program".into()),
    }
    Ok(())
}

fn compare(baseline: Option<&str>) -> Result<(), Failure> {
    let sets: Vec<_> = INSTRUCTION_SETS.into_iter().filter(|set| is_present(set)).collect();
    let mut speeds = vec![[0f64; COLOURS.len()]; sets.len()];
    let mut baseline_speeds = [0f64; COLOURS.len()];
    for _ in 0..ROUNDS {
        for (place, colours) in COLOURS.into_iter().enumerate() {
            if let Some(program) = baseline {
                baseline_speeds[place] =
                    baseline_speeds[place].max(time_baseline(program, colours)?);
            }
            for (set, speeds) in sets.iter().zip(&mut speeds) {
                speeds[place] = speeds[place].max(time_with(set, colours)?);
            }
        }
    }

    println!(
        "| bricks/s | K = 3 | K = 5 | K = 8 | times the baseline |\n| --- | --- | --- | --- | --- |"
    );
    let mean = |speeds: [f64; 3]| speeds.iter().product::<f64>().cbrt();
    let baseline_row = baseline.map(|_| ("baseline", baseline_speeds));
    for (name, speeds @ [a, b, c]) in sets.into_iter().zip(speeds).chain(baseline_row) {
        let ratio = baseline.map(|_| format!("{:.1}", mean(speeds) / mean(baseline_speeds)));
        println!("| {name} | {a:.0} | {b:.0} | {c:.0} | {} |", ratio.unwrap_or_default());
    }
    Ok(())
}

fn is_present(set: &str) -> bool {
    match set {
        #[cfg(target_arch = "x86_64")]
        "avx512" => is_x86_feature_detected!("avx512vpopcntdq"),
        #[cfg(target_arch = "x86_64")]
        "avx2" => is_x86_feature_detected!("avx2"),
        _ => set == "scalar",
    }
}

fn classic(colours: u8) -> Result<(Box<dyn Fitness>, Vec<f64>), Failure> {
    let problem = find_problem("colour-brick")?;
    let settings = Settings::from([("colours", colours.into()), ("bricks", BRICKS)]);
    let weights = Weights::load(problem, Some("classic"), &settings)?;
    Ok((problem.fitness(&weights.settings)?, weights.values))
}

fn time_here(colours: u8) -> Result<f64, Failure> {
    let (fitness, weights) = classic(colours)?;
    let (began, mut bricks) = (Instant::now(), 0);
    for game in 0..GAMES * REPEATS {
        bricks +=
            fitness.evaluate(&weights, Instance::seeded(game % GAMES), &Stop::default())?.steps;
    }
    Ok(bricks as f64 / began.elapsed().as_secs_f64())
}

fn time_with(set: &str, colours: u8) -> Result<f64, Failure> {
    let mut command = Command::new(env::current_exe()?);
    command.args([ONE_TIMING, &colours.to_string()]).env("GENITOR_SIMD", set);
    Ok(String::from_utf8(command.stderr(Stdio::inherit()).output()?.stdout)?.trim().parse()?)
}

fn time_baseline(program: &str, colours: u8) -> Result<f64, Failure> {
    let (fitness, _) = classic(colours)?;
    let (mut seconds, mut bricks) = (0.0, 0);
    for seed in 0..GAMES {
        let game = fitness.generate(seed).ok_or("the game has no file")?;
        let child = Command::new(program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.map_err(|error| format!("{program}: {error}"))?;
        let began = Instant::now();
        child.stdin.take().ok_or("no pipe")?.write_all(game.as_bytes())?;
        // Reading the moves only afterwards spares the baseline from waking a reader for each one.
        child.wait()?;
        seconds += began.elapsed().as_secs_f64();
        bricks += std::io::read_to_string(child.stdout.ok_or("no pipe")?)?.lines().count();
    }
    Ok(bricks as f64 / seconds)
}
