//! Making a process's command line, folder and standard streams of a [`Launch`].

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, iter};

use super::files::PROGRAM_SUFFIXES;
use crate::{Launch, Redirection, Stream};

/// `streams` are its standard input, output and error, unless it redirects them.
pub(super) fn command(
    launch: &Launch,
    folder: Option<&Path>,
    mut streams: [File; 3],
) -> io::Result<Command> {
    let here = folder.map_or_else(env::current_dir, |folder| Ok(folder.to_owned()))?;
    let path = env::var_os("PATH").unwrap_or_default();
    let folders: Vec<_> = iter::once(here.clone()).chain(env::split_paths(&path)).collect();
    let mut command;
    match launch {
        Launch::Script { text, variables, .. } => {
            let windows = env::var_os("SystemRoot").unwrap_or_else(|| r"C:\Windows".into());
            command = Command::new(Path::new(&windows).join(r"System32\cmd.exe"));
            // Whatever the registry says: no AutoRun, extensions, no `!name!`, and the text as it is.
            command.raw_arg(format!("/d /e:on /v:off /s /c \"{text}\""));
            command.envs(variables.iter().cloned());
        }
        Launch::Program(program) => {
            command = Command::new(find(&program.name, &folders)?);
            command.raw_arg(&program.arguments);
            for redirection in &program.redirections {
                redirect(&mut streams, redirection, &here)?;
            }
        }
    }
    if let Some(folder) = folder {
        command.current_dir(folder).env("PATH", env::join_paths(folders).unwrap_or(path));
    }
    let [input, output, errors] = streams;
    command.stdin(input).stdout(output).stderr(errors);
    Ok(command)
}

/// The file that `cmd` would run for a name, unless `cmd` would have to.
fn find(name: &str, folders: &[PathBuf]) -> io::Result<PathBuf> {
    let folders = if name.contains(['\\', '/', ':']) { &folders[..1] } else { folders };
    let in_folder = |folder: &PathBuf| {
        let files = PROGRAM_SUFFIXES.iter().map(|suffix| folder.join(format!("{name}{suffix}")));
        files.filter(|file| file.extension().is_some()).find(|file| file.is_file())
    };
    let missing = || io::Error::new(ErrorKind::NotFound, format!("{name} is not found"));
    let file = folders.iter().find_map(in_folder).ok_or_else(missing)?;
    let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
    if extension == "exe" || extension == "com" {
        return Ok(file);
    }
    let cause = format!(
        "{} is no .exe file, so `cmd` would read the job's text as code; run a program, as in \
         `python run.py` or `powershell -File run.ps1`",
        file.display()
    );
    Err(io::Error::new(ErrorKind::InvalidInput, cause))
}

fn redirect(streams: &mut [File; 3], redirection: &Redirection, here: &Path) -> io::Result<()> {
    let number = |stream: &Stream| if *stream == Stream::Output { 1 } else { 2 };
    let open = |path: &Path, options: &OpenOptions| {
        // Windows 11 knows the device by its bare name alone.
        let is_device = path.as_os_str().eq_ignore_ascii_case("nul");
        options.open(if is_device { path.to_owned() } else { here.join(path) }).map_err(|error| {
            io::Error::new(ErrorKind::InvalidInput, format!("{}: {error}", path.display()))
        })
    };
    let mut options = File::options();
    match redirection {
        Redirection::Read(path) => streams[0] = open(path, options.read(true))?,
        Redirection::Write(stream, path) => {
            streams[number(stream)] = open(path, options.write(true).create(true).truncate(true))?;
        }
        Redirection::Append(stream, path) => {
            streams[number(stream)] = open(path, options.append(true).create(true))?;
        }
        Redirection::Merge(stream) => {
            streams[number(stream)] = streams[3 - number(stream)].try_clone()?;
        }
    }
    Ok(())
}
