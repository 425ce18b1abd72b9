//! `sigmastar re rules`: which rules of a list can fire, and which pairs overlap.
//!
//! Invariant: a line whose list is not known counts as an unread rule of every list.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::{Arg, Command, value_parser};
use sigmastar_base::{Budget, Stop};
use sigmastar_pattern::rules::{self, Doubt, Entry, Format, Layout, Overlap, Rule, Verdict};
use sigmastar_pattern::{Error, quoted, text_warnings};

use super::progress::Progress;
use super::questions::Query;
use super::report::{Answer, Report};
use crate::cli::files::printable;
use crate::cli::flags::{option, switch};

const CHUNK: u64 = 1 << 20;

pub(super) fn command() -> Command {
    Command::new("rules")
        .about("Can every rule of a list fire, if the first one that matches wins?")
        .after_help("Exit status: 0 if all rules are live, 1 if one is dead, else 3 for unknown.")
        .args([
            Arg::new("FILE")
                .required(true)
                .help(
                    "A pattern a line, or JSON lines with pattern and flags; - for standard input",
                )
                .value_parser(value_parser!(PathBuf)),
            switch("overlaps", "Also list the pairs of rules that match a common string"),
            switch("prefix", "Let a pattern match at the start of a string, as in a lexer")
                .conflicts_with("search"),
            option("group-by", "MEMBER", "JSON lines that differ in MEMBER are separate lists"),
            option("format", "NAME", "What a line holds [default: by the look of the lines]")
                .value_parser(["plain", "json"]),
        ])
}

pub(super) fn ask(query: &Query, report: &mut Report) -> Result<(), Error> {
    let entries = match read(query) {
        Ok(entries) => entries,
        Err(problem) => {
            let name = printable(&path(query).to_string_lossy());
            report.error = Some(format!("{name}: {problem}"));
            return Ok(());
        }
    };
    for Entry { line, rule, .. } in &entries {
        if let Rule::Pattern { text, options } | Rule::Prefix { text, options } = rule {
            query.warnings.borrow_mut().add(&format!("line {line}"), text_warnings(text, options));
        }
    }
    let lists = lists(&entries);
    let total = lists.iter().map(|list| list.rules.len()).sum();

    // By line. A faulty line is in several lists, with the same verdict in each.
    let mut verdicts = BTreeMap::new();
    let progress = Progress::new(total, "rules decided");
    let all: Vec<_> = lists.iter().map(|list| &list.rules[..]).collect();
    let decided = rules::check_lists(&all, &query.budget, &mut |_, _, _| progress.advance());
    drop(progress);
    for (list, decided) in lists.iter().zip(decided) {
        verdicts.extend(list.lines.iter().copied().zip(decided.into_iter().map(|v| (list, v))));
    }
    let count = |status| verdicts.values().filter(|(_, v)| v.status() == status).count();
    let [live, dead, unknown] = ["live", "dead", "unknown"].map(count);
    let mut stop = verdicts.values().find_map(|(_, verdict)| match verdict {
        Verdict::Unknown(Doubt::Stopped(stop)) => Some(*stop),
        _ => None,
    });
    let (lines, objects): (Vec<_>, Vec<_>) = (entries.iter().zip(verdicts.values()))
        .map(|(entry, (list, verdict))| show(entry, verdict, &list.lines))
        .unzip();
    report.lines = lines;
    report.fields.push(("rules", format!("[{}]", objects.join(", "))));
    if query.args.get_flag("overlaps") {
        let progress = Progress::new(total, "rules compared");
        let gap = match list_overlaps(&lists, &progress, query, report) {
            Ok(unread) => {
                unread.first().map(|line| format!("some rules were not read, such as line {line}"))
            }
            Err(cut) => Some(stop.insert(cut).to_string()),
        };
        report.fields.push(("overlaps_complete", gap.is_none().to_string()));
        report.lines.extend(gap.map(|gap| format!("the list of overlaps is not complete: {gap}")));
    }

    let word;
    (report.answer, word) = match (dead, unknown, stop) {
        (1.., ..) => (Answer::No, "no"),
        (0, 0, None) => (Answer::Yes, "yes"),
        _ => (Answer::Unknown, "unknown"),
    };
    if matches!(report.answer, Answer::Unknown) {
        report.field("reason", &stop.map_or("unread".to_owned(), |stop| stop.to_string()));
    }
    report.lines.push(format!("{word}: {live} live, {dead} dead, {unknown} unknown"));
    Ok(())
}

fn path<'a>(query: &'a Query) -> &'a Path {
    query.args.get_one::<PathBuf>("FILE").map_or(Path::new("-"), PathBuf::as_path)
}

fn read(query: &Query) -> Result<Vec<Entry>, String> {
    let bytes = load(path(query), &query.budget);
    let bytes = bytes.map_err(|error| format!("cannot read the file: {error}"))?;
    let (text, guessed) = sigmastar_smtlib::decode_file(bytes);
    if guessed {
        _ = writeln!(io::stderr(), "warning: the file is not UTF-8, and was read as Windows-1252");
    }
    let format = |name: &String| if name == "json" { Format::Json } else { Format::Plain };
    let layout = Layout {
        format: query.args.get_one("format").map(format),
        list_member: query.args.get_one("group-by").cloned(),
        prefix: query.args.get_flag("prefix"),
    };
    if layout.format != Some(Format::Plain) && rules::is_json_array(&text) {
        return Err("this is one JSON array; give one pattern or one JSON object a line".to_owned());
    }
    let entries = rules::parse_list(&text, &layout, &query.options);
    match &layout.list_member {
        _ if entries.is_empty() => Err("there is no rule".to_owned()),
        Some(member) if entries.iter().all(|entry| entry.list.is_none()) => {
            Err(format!("no line is a JSON object with the member {}", quoted(member)))
        }
        _ => Ok(entries),
    }
}

fn load(path: &Path, budget: &Budget) -> io::Result<Vec<u8>> {
    let mut source: Box<dyn Read> = match path == Path::new("-") {
        true => Box::new(io::stdin().lock()),
        false => Box::new(std::fs::File::open(path)?),
    };
    let mut bytes = Vec::new();
    while source.by_ref().take(CHUNK).read_to_end(&mut bytes)? as u64 == CHUNK {
        budget.spend(CHUNK as usize / 64).map_err(io::Error::other)?;
    }
    Ok(bytes)
}

struct List {
    rules: Vec<Rule>,
    lines: Vec<usize>,
}

fn lists(entries: &[Entry]) -> Vec<List> {
    let mut members = BTreeMap::<_, BTreeSet<usize>>::new();
    let mut strays = BTreeSet::new();
    for (index, entry) in entries.iter().enumerate() {
        match (&entry.list, &entry.rule) {
            (None, Rule::Unread(_)) => strays.insert(index),
            (name, _) => members.entry(name).or_default().insert(index),
        };
    }
    let mut lists: Vec<_> = members.into_values().collect();
    lists.resize(lists.len().max(1), BTreeSet::new());
    lists.sort();
    let list = |own: &BTreeSet<usize>| {
        let entries = own.union(&strays).map(|&index| &entries[index]);
        let (rules, lines) = entries.map(|entry| (entry.rule.clone(), entry.line)).unzip();
        List { rules, lines }
    };
    lists.iter().map(list).collect()
}

/// A verdict for people and as JSON. `lines` are those of the rules of its list.
fn show(entry: &Entry, verdict: &Verdict, lines: &[usize]) -> (String, String) {
    let (words, members) = match verdict {
        Verdict::Live(witness) => {
            let witness = quoted(witness);
            (format!("reached by {witness}"), format!(r#""witness": {witness}"#))
        }
        Verdict::Dead(hiders) => {
            let numbers: Vec<_> = hiders.iter().map(|&rule| lines[rule].to_string()).collect();
            let numbers = numbers.join(", ");
            let words = match hiders.len() {
                0 => "it matches nothing".to_owned(),
                1 => format!("hidden by line {numbers}"),
                _ => format!("hidden by lines {numbers} together"),
            };
            (words, format!(r#""hidden_by": [{numbers}]"#))
        }
        Verdict::Unknown(doubt) => {
            let reason = doubt.describe(|rule| format!("line {}", lines[rule]));
            let mut members = format!(r#""reason": {}"#, quoted(&reason));
            if let Doubt::Behind { candidate, .. } = doubt {
                members += &format!(r#", "candidate": {}"#, quoted(candidate));
            }
            (reason.split('\n').map(printable).collect::<Vec<_>>().join("\n"), members)
        }
    };
    let (line, status) = (entry.line, verdict.status());
    let pattern = entry.rule.text().map_or("null".to_owned(), quoted);
    (
        format!("line {line}: {status}: {words}"),
        format!(r#"{{"line": {line}, "pattern": {pattern}, "status": "{status}", {members}}}"#),
    )
}

/// Returns the lines that were left out. What was found before a stop is reported too.
fn list_overlaps(
    lists: &[List],
    progress: &Progress,
    query: &Query,
    report: &mut Report,
) -> Result<BTreeSet<usize>, Stop> {
    let (mut pairs, mut unread) = (Vec::new(), BTreeSet::new());
    let outcome = lists.iter().try_for_each(|List { rules, lines }| {
        let mut found = |Overlap { earlier, later, witness }| {
            pairs.push((lines[earlier], lines[later], quoted(&witness)));
        };
        let left = rules::overlaps(rules, &query.budget, &mut found, &mut || progress.advance())?;
        unread.extend(left.into_iter().map(|rule| lines[rule]));
        Ok(())
    });
    pairs.sort_unstable();
    let objects: Vec<_> = (pairs.iter())
        .map(|(a, b, witness)| format!(r#"{{"lines": [{a}, {b}], "witness": {witness}}}"#))
        .collect();
    report.fields.push(("overlaps", format!("[{}]", objects.join(", "))));
    let lines = pairs.iter().map(|(a, b, witness)| format!("lines {a} and {b} overlap: {witness}"));
    report.lines.extend(lines);
    outcome.map(|()| unread)
}
