//! A child's pipes, none of which can block its caller.
//!
//! Windows cannot wait on an anonymous pipe for a limited time, so each has a thread, which ends when
//! the processes at its other end have.

use std::fs::File;
use std::io::{self, PipeReader, Read, Write};
use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use crate::Stream;

/// The most that is read from a pipe at once, and how many such pieces may wait to be taken.
const READ_BYTES: usize = 64 << 10;
const WAITING_PIECES: usize = 16;

/// What was read from a stream. It is empty when that has closed.
type Piece = (Stream, Vec<u8>);

pub(super) struct Pipes {
    input: Option<Sender<String>>,
    pieces: Receiver<Piece>,
    pub(super) open: Vec<Stream>,
}

impl Pipes {
    /// The pipes, and the child's standard input, output and error.
    pub(super) fn new(has_input: bool) -> io::Result<(Self, [File; 3])> {
        let (sender, pieces) = mpsc::sync_channel(WAITING_PIECES);
        let (output, errors) =
            (listen(Stream::Output, sender.clone())?, listen(Stream::Errors, sender)?);
        let (input, read_end) = if has_input {
            feed().map(|(input, end)| (Some(input), end))?
        } else {
            (None, File::open("NUL")?)
        };
        let open = vec![Stream::Output, Stream::Errors];
        Ok((Self { input, pieces, open }, [read_end, output, errors]))
    }

    pub(super) fn send(&self, text: String) {
        let _ = self.input.as_ref().map(|input| input.send(text));
    }

    /// Gives `take` a piece, if one comes within `patience`, and returns whether it held anything.
    pub(super) fn serve(
        &mut self,
        patience: Duration,
        mut take: impl FnMut(Stream, &[u8]),
    ) -> bool {
        match self.pieces.recv_timeout(patience) {
            Ok((stream, bytes)) if bytes.is_empty() => self.open.retain(|open| *open != stream),
            Ok((stream, bytes)) => {
                take(stream, &bytes);
                return true;
            }
            Err(RecvTimeoutError::Disconnected) => self.open.clear(),
            Err(RecvTimeoutError::Timeout) => {}
        }
        false
    }
}

/// The end for writing of a pipe whose pieces go to `sender`.
fn listen(stream: Stream, sender: SyncSender<Piece>) -> io::Result<File> {
    let (mut reader, writer) = io::pipe()?;
    thread::Builder::new().name("pipe".to_owned()).spawn(move || {
        let mut buffer = vec![0; READ_BYTES];
        loop {
            let length = match reader.read(&mut buffer) {
                Ok(0) if !is_broken(&reader) => continue,
                length => length.unwrap_or(0),
            };
            if sender.send((stream, buffer[..length].to_vec())).is_err() || length == 0 {
                break;
            }
        }
    })?;
    Ok(OwnedHandle::from(writer).into())
}

/// Whether a pipe has lost its writers. A read also gives nothing after a write of no bytes.
#[allow(unsafe_code, reason = "std does not tell the two apart")]
fn is_broken(pipe: &PipeReader) -> bool {
    let pipe = pipe.as_raw_handle();
    // SAFETY: the handle is open while it is borrowed, and every place for a result is optional.
    unsafe { PeekNamedPipe(pipe, null_mut(), 0, null_mut(), null_mut(), null_mut()) == 0 }
}

/// The way to send texts into a pipe, and its end for reading.
fn feed() -> io::Result<(Sender<String>, File)> {
    let ((reader, mut writer), (sender, texts)) = (io::pipe()?, mpsc::channel::<String>());
    let write = move || texts.iter().try_for_each(|text| writer.write_all(text.as_bytes()));
    thread::Builder::new().name("pipe".to_owned()).spawn(write)?;
    Ok((sender, OwnedHandle::from(reader).into()))
}
