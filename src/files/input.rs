//! An input file that can be read at any place.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::{Error, Result};

/// An open, non-empty input. Standard input and pipes are first copied to a nameless temporary file.
#[derive(Debug)]
pub(crate) struct Input {
    file: Mutex<File>,
    pub path: PathBuf,
    pub bytes: u64,
}

impl Input {
    /// Opens `path`, or standard input if it is `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::spool(io::stdin().lock(), Path::new("standard input"));
        }
        if path.is_dir() {
            return Err(Error::failed(format!("{} is a folder: name a file", path.display())));
        }
        let file = File::open(path).map_err(Error::io("read", path))?;
        if path.is_file() { Self::new(file, path) } else { Self::spool(file, path) }
    }

    fn spool(mut stream: impl Read, name: &Path) -> Result<Self> {
        let copy = tempfile::tempfile()
            .and_then(|mut copy| io::copy(&mut stream, &mut copy).map(|_| copy))
            .map_err(Error::io("make a temporary copy of", name))?;
        Self::new(copy, name)
    }

    fn new(file: File, path: &Path) -> Result<Self> {
        let bytes = file.metadata().map_err(Error::io("read", path))?.len();
        let input = Self { file: Mutex::new(file), path: path.into(), bytes };
        if bytes == 0 { Err(input.fault("is empty")) } else { Ok(input) }
    }

    /// Fills `buffer` from `offset` on.
    pub fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.with_reader(offset, |file| file.read_exact(buffer))
            .map_err(Error::io("read", &self.path))
    }

    /// `count` bytes from `offset` on, or as many as there are.
    pub fn up_to(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.bytes.saturating_sub(offset).min(count as u64) as usize];
        self.fill(offset.min(self.bytes), &mut bytes)?;
        Ok(bytes)
    }

    /// Lends the file, placed at `offset`.
    pub fn with_reader<T>(
        &self,
        offset: u64,
        read: impl FnOnce(&mut File) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        read(&mut file)
    }

    /// The error "`path` `what`".
    pub fn fault(&self, what: impl std::fmt::Display) -> Error {
        Error::failed(format!("{} {what}", self.path.display()))
    }
}
