//! Bytes to lines: the only place that knows about encodings and line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, UTF_8, UTF_16BE, UTF_16LE};

use crate::{InputError, Line};

/// Reads lines one at a time, and never waits for more input than the line it returns.
///
/// It takes UTF-8 and UTF-16, with or without a byte-order mark, and lines ended by LF, CRLF, CR or
/// the end of the input. Bytes of any other encoding become U+FFFD, which does no harm in a title or
/// comment and which no format accepts as data.
pub struct LineReader<'a> {
    name: String,
    source: Box<dyn Read + 'a>,
    limit: usize,
    bytes_read: usize,
    decoder: Option<Decoder>,
    decoded: String,
    /// How much of `decoded` has been returned, and how much is known to hold no further line end.
    returned: usize,
    searched: usize,
    after_carriage_return: bool,
    ended: bool,
    line_number: usize,
}

impl<'a> LineReader<'a> {
    /// Opens a file of at most `limit` bytes; `-` is standard input.
    pub fn open(path: &Path, limit: usize) -> Result<Self, InputError> {
        if path == Path::new("-") {
            return Ok(Self::new("standard input", io::stdin(), limit));
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| InputError::in_file(&name, error))?;
        Ok(Self::new(&name, file, limit))
    }

    /// Reads at most `limit` bytes from `source`, which errors call `name`.
    pub fn new(name: &str, source: impl Read + 'a, limit: usize) -> Self {
        Self {
            name: name.to_owned(),
            source: Box::new(source),
            limit,
            bytes_read: 0,
            decoder: None,
            decoded: String::new(),
            returned: 0,
            searched: 0,
            after_carriage_return: false,
            ended: false,
            line_number: 0,
        }
    }

    /// What errors call the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The next line, blank or not, or `None` at the end of the input.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, InputError> {
        let Some(end) = self.find_line_end()? else { return Ok(None) };
        let start = self.returned;
        self.after_carriage_return = self.decoded[end..].starts_with('\r');
        self.returned = self.decoded.len().min(end + 1);
        self.searched = self.returned;
        self.line_number += 1;
        // Files joined end to end carry a byte-order mark at each seam; DOS ends them with Ctrl-Z.
        let raw = self.decoded[start..end].trim_matches(['\u{feff}', '\u{1a}']);
        let line = Line::new(&self.name, self.line_number, raw);
        if raw.contains('\0') {
            return Err(line.error("this is not a text file (it holds a zero byte)"));
        }
        Ok(Some(line))
    }

    fn find_line_end(&mut self) -> Result<Option<usize>, InputError> {
        loop {
            if self.after_carriage_return && self.returned < self.decoded.len() {
                self.after_carriage_return = false;
                self.returned += usize::from(self.decoded[self.returned..].starts_with('\n'));
                self.searched = self.returned;
            }
            if let Some(offset) = self.decoded[self.searched..].find(['\n', '\r']) {
                return Ok(Some(self.searched + offset));
            }
            if self.ended {
                return Ok((self.returned < self.decoded.len()).then_some(self.decoded.len()));
            }
            self.decoded.drain(..self.returned);
            (self.returned, self.searched) = (0, self.decoded.len());
            self.decode_more()?;
        }
    }

    fn decode_more(&mut self) -> Result<(), InputError> {
        let mut buffer = [0; 4096];
        let mut length = self.read(&mut buffer)?;
        if self.decoder.is_none() && length == 1 {
            length += self.read(&mut buffer[1..])?;
        }
        let bytes = &buffer[..length];
        let decoder = self.decoder.get_or_insert_with(|| match bytes {
            // A byte-order mark overrides each of these guesses.
            [0, 1..=255, ..] => UTF_16BE.new_decoder(),
            [1..=255, 0, ..] => UTF_16LE.new_decoder(),
            _ => UTF_8.new_decoder(),
        });
        self.ended = length == 0;
        self.decoded.reserve(decoder.max_utf8_buffer_length(length).unwrap_or_default());
        let _all_fitted = decoder.decode_to_string(bytes, &mut self.decoded, self.ended);
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, InputError> {
        let length = loop {
            match self.source.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.map_err(|error| InputError::in_file(&self.name, error))?,
            }
        };
        self.bytes_read += length;
        if self.bytes_read > self.limit {
            let cause = format!("the input is over the limit of {} bytes", self.limit);
            return Err(InputError::at_line(&self.name, self.line_number + 1, cause));
        }
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Hands out one byte at a time, as a slow pipe may.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn lines(source: impl Read) -> Result<Vec<String>, InputError> {
        let mut reader = LineReader::new("test", source, 1000);
        let mut lines = Vec::new();
        while let Some(line) = reader.next_line()? {
            lines.push(line.raw().to_owned());
        }
        Ok(lines)
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        for end in ["\n", "\r\n", "\r"] {
            for (mark, last) in [("", ""), ("\u{feff}", end)] {
                let text = format!("{mark}1 é{end}{end}─x{last}");
                let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [text.as_bytes(), &little, &big] {
                    assert_eq!(lines(bytes).unwrap(), ["1 é", "", "─x"]);
                    assert_eq!(lines(Trickle(bytes)).unwrap(), ["1 é", "", "─x"]);
                }
            }
        }
    }

    #[test]
    fn a_line_is_returned_without_reading_further() {
        struct Silent;
        impl Read for Silent {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                panic!("read past the line");
            }
        }
        let mut reader = LineReader::new("test", b"123\r".chain(Silent), 100);
        assert_eq!(reader.next_line().unwrap().unwrap().raw(), "123");
    }

    #[test]
    fn endless_and_binary_input_are_refused() {
        let endless = lines(io::repeat(b'x')).unwrap_err();
        assert_eq!(endless.to_string(), "test:1: the input is over the limit of 1000 bytes");
        assert_eq!(lines(&b"ok\nab\0c"[..]).unwrap_err().line(), Some(2));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_bytes_read_alike_however_they_arrive(bytes: Vec<u8>) {
            prop_assert_eq!(lines(&bytes[..]), lines(Trickle(&bytes)));
        }
    }
}
