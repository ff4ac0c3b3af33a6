//! The user's program in `.ci/wine`, which builds it for Linux and for Windows.
//!
//! ```text
//! probe record FILE WORD...   writes each word and a zero byte to FILE, and prints 1
//! probe count                 prints how many bytes its input has
//! probe exit STATUS           prints 1, and exits so
//! probe serve                 answers tasks with (x - 1)²
//! probe hang MARK             leaves an orphan, which creates the file MARK, and both sleep
//! ```

use std::error::Error;
use std::process::{self, Command, Stdio};
use std::time::Duration;
use std::{env, fs, io, thread};

/// Longer than any check waits, and short enough that one which fails leaves nothing for long.
const SLEEP: Duration = Duration::from_secs(300);

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<_> = env::args().skip(1).collect();
    let start = |verb: &str, mark: &str| {
        let mut probe = Command::new(env::current_exe()?);
        probe.args([verb, mark]).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
    };
    match &Vec::from_iter(words.iter().map(String::as_str))[..] {
        ["record", file, words @ ..] => {
            fs::write(file, words.iter().flat_map(|word| [word, "\0"]).collect::<String>())?;
            println!("1");
        }
        ["count"] => println!("{}", io::copy(&mut io::stdin(), &mut io::sink())?),
        ["exit", status] => {
            println!("1");
            process::exit(status.parse()?);
        }
        ["serve"] => {
            for line in io::stdin().lines() {
                let line = line?;
                let (_, rest) = line.split_once("\"x\":").ok_or("the task has no x")?;
                let x: f64 = rest.split([',', '}']).next().unwrap_or_default().parse()?;
                println!("{{\"fitness\": {}}}", (x - 1.0) * (x - 1.0));
            }
        }
        ["hang", mark] => {
            start("abandon", mark)?.wait()?;
            thread::sleep(SLEEP);
        }
        ["abandon", mark] => drop(start("sleep", mark)?),
        ["sleep", mark] => {
            fs::write(mark, "")?;
            thread::sleep(SLEEP);
        }
        _ => return Err("see the list of verbs in probe.rs".into()),
    }
    Ok(())
}
