//! The table of answers by theory.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::record::Record;

const ANSWERS: [&str; 4] = ["sat", "unsat", "unknown", "error"];

#[derive(Default)]
struct Row {
    files: usize,
    answers: [usize; ANSWERS.len()],
    wrong: usize,
    seconds: f64,
}

impl Row {
    fn add(&mut self, record: &Record) {
        self.files += 1;
        for (count, name) in self.answers.iter_mut().zip(ANSWERS) {
            *count += record.answer.split(' ').filter(|&answer| answer == name).count();
        }
        self.wrong += usize::from(record.wrong);
        self.seconds += record.seconds;
    }

    fn write(&self, out: &mut impl Write, label: &str) -> io::Result<()> {
        write!(out, "{label:24}{:8}", self.files)?;
        self.answers.iter().try_for_each(|count| write!(out, "{count:8}"))?;
        writeln!(out, "{:8}{:10.2}", self.wrong, self.seconds)
    }
}

pub fn write(out: &mut impl Write, records: &[Record]) -> io::Result<()> {
    let (mut rows, mut total) = (BTreeMap::<_, Row>::new(), Row::default());
    for record in records {
        let key = (record.theory.is_empty(), record.word_equations, &record.theory);
        rows.entry(key).or_default().add(record);
        total.add(record);
    }
    write!(out, "{:24}{:>8}", "theory", "files")?;
    ANSWERS.iter().try_for_each(|name| write!(out, "{name:>8}"))?;
    writeln!(out, "{:>8}{:>10}", "wrong", "seconds")?;
    for ((unread, word_equations, theory), row) in rows {
        let with = if word_equations { " with equations" } else { "" };
        row.write(out, &if unread { "not read".into() } else { format!("{theory}{with}") })?;
    }
    total.write(out, "total")
}
