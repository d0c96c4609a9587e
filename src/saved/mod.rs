//! The container that splines and curves are saved in. `docs/file-format.md` defines it.

mod file;
mod words;

pub use words::{Reader, Writer, require};

use crate::error::{ensure, fail};
use crate::storage::{filled, reserve};
use crate::{Error, Result};
use bytemuck::cast_slice;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

const MAGIC: [u8; 8] = *b"\x89GSPL\r\n\x1a";
/// The latest version. Data that need no more than the first are saved in that.
const VERSION: u64 = 2;
const HEADER: usize = 64;
/// Coefficients start on a multiple of this, and as many zeros follow them, for vector loads.
const LINE: usize = 64;

#[derive(Clone, Copy)]
pub enum Kind {
    Spline = 1,
    Curve = 2,
}

/// The CRC-32 of the parts, one after another.
fn crc32(parts: &[&[u8]]) -> u64 {
    let mut hasher = crc32fast::Hasher::new();
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize().into()
}

fn check_byte_order(coefficient_bytes: usize) -> Result<()> {
    let is_native = cfg!(target_endian = "little") || coefficient_bytes == 0;
    ensure!(is_native, InvalidArgument, "fitted splines can be saved and loaded only on little-endian machines");
    Ok(())
}

/// A spline or a curve that is ready to be saved.
pub struct Contents<'a> {
    kind: Kind,
    pub version: u64,
    description: Vec<u64>,
    coefficients: &'a [u8],
}

impl<'a> Contents<'a> {
    pub fn new(kind: Kind, mut words: Writer, coefficients: &'a [u8]) -> Result<Self> {
        check_byte_order(coefficients.len())?;
        words.integers(&[0; LINE / 8][..words.0.len().next_multiple_of(LINE / 8) - words.0.len()])?;
        Ok(Self { kind, version: 1, description: words.0, coefficients })
    }

    pub fn size(&self) -> usize {
        HEADER + size_of_val(&self.description[..]) + self.coefficients.len() + LINE
    }

    fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        let body = [cast_slice(&self.description), self.coefficients, &[0; LINE]];
        let (magic, sizes) = (u64::from_le_bytes(MAGIC), [self.size(), body[0].len(), body[1].len()].map(|n| n as u64));
        let mut header =
            [magic, self.version, self.kind as u64, sizes[0], sizes[1], sizes[2], crc32(&body), 0].map(u64::to_le);
        header[7] = crc32(&[cast_slice(&header[..7])]).to_le();
        [cast_slice(&header)].into_iter().chain(body).try_for_each(|part| out.write_all(part))
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        file::write(path, &|file| self.write_to(file))
    }

    pub fn write_into(&self, mut buffer: &mut [u8]) -> Result<()> {
        let (given, size) = (buffer.len(), self.size());
        ensure!(given >= size, InvalidArgument, "the buffer has {given} bytes, and {size} are needed");
        self.write_to(&mut buffer).expect("the buffer has room");
        Ok(())
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = reserve(self.size())?;
        self.write_to(&mut bytes).expect("a vector takes all that is written");
        Ok(bytes)
    }
}

/// Saved data that are being read. The coefficients go straight to their place, and only then is the checksum known.
pub struct Input<'a> {
    source: Box<dyn Read + 'a>,
    path: &'a Path,
    pub version: u64,
    description: Vec<u8>,
    /// Where the coefficients are among the saved bytes.
    pub coefficients: Range<usize>,
    /// What the checksum should be, until `finish` has compared it.
    checksum: Option<u64>,
}

impl<'a> Input<'a> {
    /// Other bytes may follow the saved ones.
    pub fn of_bytes(bytes: &'a [u8], kind: Kind) -> Result<Self> {
        Self::new(Box::new(bytes), bytes.len() as u64, Path::new(""), kind)
    }

    pub fn of_file(path: &'a Path, kind: Kind) -> Result<Self> {
        let (file, len) = file::open(path).map_err(file::failure("read", path))?;
        let input = Self::new(Box::new(file), len, path, kind)?;
        require((input.coefficients.end + LINE) as u64 == len, "the file goes on past their end").map(|()| input)
    }

    fn new(mut source: Box<dyn Read + 'a>, available: u64, path: &'a Path, kind: Kind) -> Result<Self> {
        let start = &mut [0; HEADER][..available.min(HEADER as u64) as usize];
        source.read_exact(start).map_err(file::failure("read", path))?;
        let is_ours = start.iter().zip(MAGIC).all(|(&found, wanted)| found == wanted);
        ensure!(is_ours, InvalidData, "these data were not saved by gridspline");
        let truncated = |size| Error::InvalidData(format!("the saved data are truncated: {available} bytes of {size}"));
        let mut words = Reader(start.get(..HEADER).ok_or_else(|| truncated(HEADER as u64))?);
        let [_, version, found, size, description, coefficients, checksum, own] =
            [(); 8].map(|()| words.word().unwrap_or_default());
        require(own == crc32(&[&start[..HEADER - 8]]), "the header's checksum is wrong")?;
        if version > VERSION {
            let remedy = format!("this library reads up to {VERSION}: it needs upgrading");
            fail!(InvalidData, "the data have format version {version}, and {remedy}");
        }
        let name = ["spline", "curve"][kind as usize - 1];
        ensure!(found == kind as u64, InvalidData, "the saved data are not a {name}");
        let sum = description.saturating_add(coefficients).saturating_add((HEADER + LINE) as u64);
        require(version > 0 && description % LINE as u64 == 0 && sum == size, "the header is inconsistent")?;
        if size > available {
            return Err(truncated(size));
        }
        let size = usize::try_from(size).map_err(|_| Error::OutOfMemory { bytes: None })?;
        check_byte_order(coefficients as usize)?;
        let coefficients = HEADER + description as usize..size - LINE;
        let mut description = filled(description as usize, 0)?;
        source.read_exact(&mut description).map_err(file::failure("read", path))?;
        Ok(Self { source, path, version, description, coefficients, checksum: Some(checksum) })
    }

    /// It may be damaged, until `finish` succeeds.
    pub fn description(&self) -> Reader<'_> {
        Reader(&self.description)
    }

    /// Reads the coefficients to their place, or past them if that is empty, and checks the whole. It does so only once.
    pub fn finish(&mut self, place: &mut [u8]) -> Result<()> {
        /// A piece this long is still in the cache when it is summed.
        const PIECE: usize = 1 << 17;
        let Some(checksum) = self.checksum.take() else { return Ok(()) };
        let (len, mut hasher, mut end) = (self.coefficients.len(), crc32fast::Hasher::new(), [0; LINE]);
        let mut spare = filled(if place.is_empty() { len.min(PIECE) } else { 0 }, 0)?;
        hasher.update(&self.description);
        let mut read = |piece: &mut [u8]| self.source.read_exact(piece).map(|()| hasher.update(piece));
        let mut pieces = (0..len).step_by(PIECE).map(|start| start..len.min(start + PIECE));
        let pieces = pieces
            .try_for_each(|piece| read(if place.is_empty() { &mut spare[..piece.len()] } else { &mut place[piece] }));
        pieces.and_then(|()| read(&mut end)).map_err(file::failure("read", self.path))?;
        require(u64::from(hasher.finalize()) == checksum, "their checksum is wrong")?;
        require(end == [0; LINE], "they do not end in zeros")
    }
}
