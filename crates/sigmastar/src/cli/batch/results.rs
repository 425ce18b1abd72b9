//! The file of results.
//!
//! Invariant: each record goes out in one write as soon as it is known, so an interrupted run
//! leaves whole records and at most one torn one at the end, which resuming cuts off.

use std::fs::OpenOptions;
use std::io::{self, Read, Write};
use std::path::Path;

use super::record::Record;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
}

pub struct Results {
    out: Box<dyn Write>,
    format: Option<Format>,
}

impl Results {
    /// The results at `path` or on standard output, and the records already there.
    pub fn open(
        path: Option<&Path>,
        format: Option<Format>,
        resume: bool,
    ) -> io::Result<(Self, Vec<Record>)> {
        let (mut out, earlier, is_new) = match (path, format) {
            (Some(path), Some(format)) => append_to(path, format, resume)
                .map_err(|error| io::Error::other(format!("{}: {error}", path.display())))?,
            _ => (Box::new(io::stdout()) as Box<dyn Write>, Vec::new(), true),
        };
        if is_new && format == Some(Format::Csv) {
            out.write_all(format!("{}\n", Record::COLUMNS).as_bytes())?;
        }
        Ok((Self { out, format }, earlier))
    }

    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        let mut line = Vec::new();
        match self.format {
            None => return Ok(()),
            Some(Format::Json) => {
                serde_json::to_writer(&mut line, record)?;
                line.push(b'\n');
            }
            Some(Format::Csv) => {
                let mut writer =
                    csv::WriterBuilder::new().has_headers(false).from_writer(&mut line);
                writer.serialize(Record { file: as_text(&record.file), ..record.clone() })?;
                writer.flush()?;
            }
        }
        self.out.write_all(&line)
    }
}

/// The same path, spelled so that a spreadsheet takes it for neither a formula nor a number.
fn as_text(path: &str) -> String {
    let is_safe = path.starts_with(['/', '\\'])
        || path.starts_with(char::is_alphabetic) && path.contains(['/', '.'])
        || ["./", "../"].iter().any(|start| path.starts_with(start));
    if is_safe { path.into() } else { format!("./{path}") }
}

/// The file, its records, and whether it is empty.
fn append_to(
    path: &Path,
    format: Format,
    resume: bool,
) -> io::Result<(Box<dyn Write>, Vec<Record>, bool)> {
    let mut file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
    if file.metadata()?.len() == 0 {
        return Ok((Box::new(file), Vec::new(), true));
    }
    if !resume {
        return Err(io::Error::other("it exists; continue it with --resume, or remove it"));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let parse = if format == Format::Json { parse_json } else { parse_csv };
    let (records, whole) = parse(&bytes).map_err(|line| {
        io::Error::other(format!("line {line} is not a result of sigmastar batch in this format"))
    })?;
    file.set_len(whole as u64)?;
    Ok((Box::new(file), records, whole == 0))
}

/// The whole records and the bytes that they take, or the number of a foreign line.
type Parsed = Result<(Vec<Record>, usize), u64>;

fn parse_json(bytes: &[u8]) -> Parsed {
    const START: &[u8] = br#"{"file":"#;
    let (mut records, mut whole) = (Vec::new(), 0);
    for (number, line) in (1u64..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
        if !line.ends_with(b"\n") && (text.starts_with(START) || START.starts_with(text)) {
            break;
        }
        if !text.is_empty() {
            records.push(serde_json::from_slice(text).map_err(|_| number)?);
        }
        whole += line.len();
    }
    Ok((records, whole))
}

fn parse_csv(bytes: &[u8]) -> Parsed {
    if Record::COLUMNS.as_bytes().starts_with(bytes) {
        return Ok((Vec::new(), 0));
    }
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(bytes);
    if !reader.headers().is_ok_and(|header| header.iter().eq(Record::COLUMNS.split(','))) {
        return Err(1);
    }
    let (mut records, mut row) = (Vec::new(), csv::ByteRecord::new());
    loop {
        let start = reader.position().clone();
        if !reader.read_byte_record(&mut row).map_err(|_| start.line())? {
            return Ok((records, bytes.len()));
        }
        let is_last = reader.position().byte() == bytes.len() as u64;
        match row.deserialize(None) {
            Ok(record) if !is_last || bytes.ends_with(b"\n") => records.push(record),
            _ if is_last => return Ok((records, start.byte() as usize)),
            _ => return Err(start.line()),
        }
    }
}
