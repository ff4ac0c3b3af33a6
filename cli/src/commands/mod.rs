//! The subcommands. Each parses its own flags, calls the libraries and prints.

mod backup;
mod completions;
mod control;
mod coordinator;
mod evaluate;
mod export;
mod front;
mod generate;
mod history;
mod new;
mod play;
mod problems;
mod replay;
mod report;
mod score;
mod slurm;
mod solve;
mod status;
mod study;
mod submission;
mod train;
mod trials;
mod worker;

use anyhow::Result;
use clap::Subcommand;

use crate::runtime::block_on;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// List the problems, or show one problem's settings and genes
    Problems(problems::Problems),
    /// Write a job file for tuning your own program, or convert irace's or OpenBench's parameters
    New(new::New),
    /// Train weights, on this machine or on a cluster
    Train(Box<train::Train>),
    /// Score weights on fresh games, or compare several sets on the same games
    Evaluate(evaluate::Evaluate),
    /// Put each gene back to its start or to zero, and show what that costs
    Ablate(evaluate::Ablate),
    /// Watch a game, or play one in the judge's format
    Play(play::Play),
    /// Score a game's moves
    Score(score::Score),
    /// Print a C++ program that plays for an online judge
    Submission(submission::Submission),
    /// Print a random game or puzzle
    Generate(generate::Generate),
    /// Solve a puzzle, or count or list its solutions
    Solve(solve::Solve),
    /// Hold jobs and lease their tasks to workers
    Coordinator(coordinator::Serve),
    /// Play a coordinator's tasks
    Worker(worker::Work),
    /// Submit workers to Slurm
    Slurm(slurm::Slurm),
    /// List the jobs
    #[command(after_help = "Example:\n  genitor jobs --store genitor-store")]
    Jobs(status::List),
    /// List the connected workers
    #[command(after_help = "Example:\n  genitor workers --join client.join")]
    Workers(status::List),
    /// Show how a job stands
    #[command(after_help = "Example:\n  genitor status colour-brick --json")]
    Status(control::Named),
    /// Follow a job until it ends
    #[command(after_help = "Example:\n  genitor watch colour-brick --join client.join")]
    Watch(control::Named),
    /// Stop giving a job's tasks to workers, for now
    #[command(after_help = "Example:\n  genitor pause colour-brick --join client.join")]
    Pause(control::Named),
    /// Continue a paused, cancelled or failed job, or extend a finished one
    Resume(control::Resume),
    /// End a job, and keep what it has done
    #[command(after_help = "Example:\n  genitor cancel colour-brick --join client.join")]
    Cancel(control::Named),
    /// Remove a job and its history
    #[command(after_help = "Example:\n  genitor delete colour-brick")]
    Delete(control::Named),
    /// Copy a store to a new folder, even while its jobs run
    Backup(backup::BackUp),
    /// Print a job's generations
    History(history::History),
    /// Print a job's children, and which genes matter
    Trials(trials::Trials),
    /// Print the best trade-offs of a job with several objectives
    Front(front::Front),
    /// Print a job's champion or other weights, as data, as source code or in your own template
    Export(export::Export),
    /// Write a job's charts as one HTML file
    Report(report::Report),
    /// Print a shell's completion script
    Completions(completions::Completions),
    #[command(hide = true)]
    Study(study::Study),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Problems(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Train(command) => block_on(command.run()),
            Self::Evaluate(command) => block_on(command.run()),
            Self::Ablate(command) => block_on(command.run()),
            Self::Play(command) => command.run(),
            Self::Score(command) => command.run(),
            Self::Submission(command) => block_on(command.run()),
            Self::Generate(command) => command.run(),
            Self::Solve(command) => block_on(command.run()),
            Self::Coordinator(command) => block_on(command.run()),
            Self::Worker(command) => block_on(command.run()),
            Self::Slurm(command) => block_on(command.run()),
            Self::Jobs(command) => block_on(command.jobs()),
            Self::Workers(command) => block_on(command.workers()),
            Self::Status(command) => block_on(command.status()),
            Self::Watch(command) => block_on(command.watch()),
            Self::Pause(command) => block_on(command.pause()),
            Self::Resume(command) => block_on(command.run()),
            Self::Cancel(command) => block_on(command.cancel()),
            Self::Delete(command) => block_on(command.delete()),
            Self::Backup(command) => block_on(command.run()),
            Self::History(command) => block_on(command.run()),
            Self::Trials(command) => block_on(command.run()),
            Self::Front(command) => block_on(command.run()),
            Self::Study(command) => block_on(command.run()),
            Self::Export(command) => block_on(command.run()),
            Self::Report(command) => block_on(command.run()),
            Self::Completions(command) => command.run(),
        }
    }
}
