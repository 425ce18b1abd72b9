//! `sigmastar re print`.

use clap::Command;
use sigmastar_pattern::Error;

use super::questions::Query;
use super::report::Report;

pub(super) fn command() -> Command {
    Command::new("print").hide(true)
}

pub(super) fn ask(_: &Query, report: &mut Report) -> Result<(), Error> {
    report.give_up("unsupported");
    Ok(())
}
