//! The two output channels. Replies gather in a buffer until the session flushes it.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};

use super::hosted::{Event, Listener};

pub enum Channel {
    Stdout,
    Stderr,
    File(String, File),
}

impl Channel {
    /// The channel that SMT-LIB calls `name`. A file is appended to.
    pub fn open(name: &str) -> io::Result<Self> {
        Ok(match name {
            "stdout" => Self::Stdout,
            "stderr" => Self::Stderr,
            _ => Self::File(name.into(), OpenOptions::new().append(true).create(true).open(name)?),
        })
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Stdout => "stdout",
            Self::Stderr => "stderr",
            Self::File(name, _) => name,
        }
    }

    /// `lines` ends in a line feed, so standard output holds none of it back.
    fn write(&mut self, lines: &str, listener: Option<&Listener>) -> io::Result<()> {
        if let (Self::Stdout | Self::Stderr, Some(listener)) = (&self, listener) {
            listener.borrow_mut()(Event::Output(lines));
            return Ok(());
        }
        match self {
            Self::Stdout => io::stdout().write_all(lines.as_bytes()),
            Self::Stderr => io::stderr().write_all(lines.as_bytes()),
            Self::File(_, file) => file.write_all(lines.as_bytes()),
        }
    }
}

pub struct Output {
    /// To be changed only after a flush.
    pub regular: Channel,
    pub diagnostics: Channel,
    /// If there is one, it stands in for the standard streams.
    pub listener: Option<Listener>,
    pending: String,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            regular: Channel::Stdout,
            diagnostics: Channel::Stderr,
            listener: None,
            pending: String::new(),
        }
    }
}

impl Output {
    pub fn tell(&self, event: Event<'_>) {
        if let Some(listener) = &self.listener {
            listener.borrow_mut()(event);
        }
    }

    pub fn line(&mut self, text: &str) {
        self.pending.reserve(text.len() + 1);
        self.pending.extend([text, "\n"]);
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match std::mem::take(&mut self.pending) {
            lines if lines.is_empty() => Ok(()),
            lines => self.regular.write(&lines, self.listener.as_ref()),
        }
    }

    /// Fails only if the replies before it cannot be written.
    pub fn diagnostic(&mut self, text: &str) -> io::Result<()> {
        self.flush()?;
        _ = self.diagnostics.write(&format!("{text}\n"), self.listener.as_ref());
        Ok(())
    }

    pub fn channels_coincide(&self) -> bool {
        self.regular.name() == self.diagnostics.name()
    }
}
