//! The entry points, which read a whole document.

use crate::runtime::faults::{Error, ErrorKind, Fault, FaultKind, Reading, Subject};
use crate::runtime::interface::{Level, ReadOptions, Reader, Warnings, Wire};
use crate::runtime::rules::Limits;

/// Reads at the default level, and saves the cost of collecting warnings.
pub(crate) fn from_json<T: Wire>(
    blank: impl Fn() -> T,
    text: &str,
    subject: Subject,
) -> Result<T, Error> {
    let mut value = blank();
    read_into(&mut value, text, ReadOptions::default(), subject, Warnings::None)?;
    Ok(value)
}

/// Reads a value, and returns it with its warnings and repairs.
pub fn read<T: Wire>(
    blank: impl Fn() -> T,
    text: &str,
    options: ReadOptions,
    of: Subject,
) -> Result<Reading<T>, Error> {
    let warnings = match of {
        Subject::Transport => Warnings::Spellings,
        Subject::Message => Warnings::All,
    };
    let mut value = blank();
    match read_into(&mut value, text, options, of, warnings) {
        Ok(noticed) => Ok(noticed.map(|()| value)),
        // Faults that were repaired before the fatal one are faults again, so list them too.
        Err(error) if options.level == Level::Lenient && error.kind() == of.error_kind() => {
            let options = ReadOptions { level: Level::Default, ..options };
            let again = read_into(&mut blank(), text, options, of, Warnings::None);
            Err(match again {
                Err(all) => with_fatal_faults(all, &error),
                Ok(_) => error,
            })
        }
        Err(error) => Err(error),
    }
}

/// Makes sure that `all` lists the `fatal` faults. If its list is full, they replace its last other
/// faults.
fn with_fatal_faults(mut all: Error, fatal: &Error) -> Error {
    if all.unlisted_faults() > 0 {
        let unlisted = fatal.faults().iter().filter(|fault| !all.faults().contains(fault));
        let unlisted: Vec<_> = unlisted.cloned().collect();
        let (mut surplus, faults) = (unlisted.len(), &mut all.0.faults);
        for index in (0..faults.len()).rev() {
            if surplus > 0 && !fatal.faults().contains(&faults[index]) {
                faults.remove(index);
                surplus -= 1;
            }
        }
        faults.extend(unlisted);
    }
    all
}

fn read_into(
    value: &mut dyn Wire,
    text: &str,
    options: ReadOptions,
    subject: Subject,
    warnings: Warnings,
) -> Result<Reading<()>, Error> {
    check_size(text, options)?;
    let mut reader = Reader::new(text, options, warnings);
    let mut read_all = || {
        value.read_value(&mut reader, &Limits::NONE)?;
        reader.cursor.finish()
    };
    read_all().map_err(|syntax| Error::of_syntax(&syntax, text))?;
    reader.finish(subject.error_kind())
}

pub(crate) fn check_size(text: &str, options: ReadOptions) -> Result<(), Error> {
    if text.len() <= options.max_bytes {
        return Ok(());
    }
    let message = format!("document too large: the size limit is {} bytes", options.max_bytes);
    Err(Error::new(ErrorKind::OverLimit, Fault::new(FaultKind::Limit, message)))
}
