//! Runs a service's work, and beside it keeps the status file and listens for a signal to stop.

use super::clock::Clock;
use super::file_system::{FileSystem, RealFileSystem};
use super::folder::{Folder, IN_USE, Presence, is_message_name};
use super::outage::{BrokerProblem, Outage};
use super::problems::Problems;
use super::signals::StopSignals;
use super::status_file::{self, Backlog, Health};
use crate::network::arguments::ServiceFlags;
use crate::network::error::Fatal;
use crate::network::log;
use crate::network::print::on_one_line;
use crate::output::{escape_json, printable};
use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, SystemTime};
use tokio::sync::{Notify, watch};
use tokio::time::{Instant, sleep, timeout};

/// The topic of an outage, in the log and the status file.
const BROKER: &str = "broker";
/// The subfolders in which either command keeps files for good.
const SUBFOLDERS: [&str; 2] = ["refused", "sent"];
/// The status file is written at least this often.
const HEARTBEAT: Duration = Duration::from_secs(20);
/// Changes that follow each other faster than this are written together.
const MIN_STATUS_INTERVAL: Duration = Duration::from_millis(100);
/// A status file that cannot be written is warned of only after this many attempts. On Windows one
/// fails whenever a reader has the file open.
const STATUS_ATTEMPTS: u32 = 10;

/// Runs `work` as a service, with real files, time and signals.
pub fn run<T>(
    flags: &ServiceFlags,
    patience: Duration,
    work: impl AsyncFnOnce(&Service) -> Result<T, Fatal>,
) -> Result<T, Fatal> {
    log::show_times();
    let cannot_start = |error| Fatal::Unusable(format!("cannot start: {error}"));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(cannot_start)?;
    let mut service = Service::new(Rc::new(RealFileSystem), Clock::System, patience);
    service.status_path.clone_from(&flags.status);
    if !flags.quiet {
        service.out = RefCell::new(Some(Box::new(io::stdout())));
    }
    let result = runtime.block_on(async {
        let mut signals = StopSignals::new().map_err(cannot_start)?;
        let listen = async {
            signals.next().await;
            log::note("stopping");
            service.stop();
            signals.next().await;
        };
        tokio::select! {
            biased;
            () = listen => Err(Fatal::Unusable("stopped at once by a second signal".to_owned())),
            result = service.supervise(work) => result,
        }
    });
    // Dropping the runtime would wait for a name look-up that hangs.
    runtime.shutdown_background();
    result
}

/// A service's view of the world around it.
pub struct Service {
    pub clock: Clock,
    /// The value of `--patience`.
    pub patience: Duration,
    pub status_path: Option<PathBuf>,
    files: Rc<dyn FileSystem>,
    /// Standard output. `None` under `--quiet`, or once its reader has gone.
    out: RefCell<Option<Box<dyn Write>>>,
    is_stopping: watch::Sender<bool>,
    problems: RefCell<Problems>,
    outage: RefCell<Outage>,
    last_contact: Cell<Option<SystemTime>>,
    backlog: Cell<Option<Backlog>>,
    replaced_since: Cell<Option<Instant>>,
    status_changed: Notify,
    is_status_misplaced: Cell<bool>,
}

impl Service {
    fn new(files: Rc<dyn FileSystem>, clock: Clock, patience: Duration) -> Self {
        Self {
            clock,
            patience,
            status_path: None,
            files,
            out: RefCell::default(),
            is_stopping: watch::Sender::new(false),
            problems: RefCell::default(),
            outage: RefCell::default(),
            last_contact: Cell::default(),
            backlog: Cell::default(),
            replaced_since: Cell::default(),
            status_changed: Notify::new(),
            is_status_misplaced: Cell::default(),
        }
    }

    /// A quiet service on files in memory and their clock, for a test that has paused Tokio's timer.
    #[cfg(test)]
    pub fn simulated(files: &super::memory::MemoryFileSystem, patience: Duration) -> Self {
        Self::new(Rc::new(files.clone()), files.clock(), patience)
    }

    /// Runs `work`, and keeps the status file meanwhile.
    pub async fn supervise<T>(
        &self,
        work: impl AsyncFnOnce(&Self) -> Result<T, Fatal>,
    ) -> Result<T, Fatal> {
        let Some(path) = &self.status_path else { return work(self).await };
        let result = tokio::select! {
            // The work is polled first, so that it has opened its folder, which may hold the file.
            biased;
            result = work(self) => result,
            Err(error) = self.keep_status(path) => Err(error),
        };
        if self.is_status_misplaced.get() {
            return result;
        }
        let mut health = self.health();
        match &result {
            Err(Fatal::Unusable(cause)) => {
                (health.is_connected, health.problem) = (false, Some(format!("stopped: {cause}")));
            }
            _ if self.is_stopping() => {
                (health.is_connected, health.problem) = (false, Some("stopped".to_owned()));
            }
            _ => {}
        }
        // If this fails, the file's age tells the same.
        let _ = status_file::write(&*self.files, path, &health, self.clock.now());
        result
    }

    /// Fails only if the file has never been written.
    async fn keep_status(&self, path: &Path) -> Result<Infallible, Fatal> {
        let topic = path.display().to_string();
        let (mut was_written, mut failures) = (false, 0);
        loop {
            match status_file::write(&*self.files, path, &self.health(), self.clock.now()) {
                Ok(()) => {
                    (was_written, failures) = (true, 0);
                    self.resolve(&topic);
                    let _ = timeout(HEARTBEAT, self.status_changed.notified()).await;
                }
                Err(error) => {
                    failures = STATUS_ATTEMPTS.min(failures + 1);
                    let cause = format!("cannot write the status file: {error}");
                    if !was_written && (failures == STATUS_ATTEMPTS || !cfg!(windows)) {
                        return Err(Fatal::at(path, cause));
                    }
                    if failures == STATUS_ATTEMPTS {
                        self.report(&topic, &cause);
                    }
                }
            }
            sleep(MIN_STATUS_INTERVAL).await;
        }
    }

    fn health(&self) -> Health {
        Health {
            is_connected: self.is_connected(),
            last_contact: self.last_contact.get(),
            problem: self.problem(),
            backlog: self.backlog.get(),
        }
    }

    /// Creates a folder if need be, locks it, and checks that it can be written to.
    pub async fn open_folder(&self, path: &Path) -> Result<Folder, Fatal> {
        let folder = Folder::open(self.files.clone(), self.clock, path).await;
        let folder = folder.map_err(|error| Fatal::at(path, error))?;
        for name in SUBFOLDERS {
            folder.check_subfolder(name).map_err(|error| Fatal::at(&folder.path(name), error))?;
        }
        if let Some(status) = &self.status_path
            && is_message_name(status.file_name().unwrap_or_default())
            && same_file::is_same_file(status.with_file_name("."), path).unwrap_or(false)
        {
            self.is_status_misplaced.set(true);
            let cause = "the status file would be taken for a message; put it in another folder";
            return Err(Fatal::at(status, cause));
        }
        Ok(folder)
    }

    /// Whether the folder is in place. Its absence is logged, and is waited out by the caller.
    ///
    /// # Errors
    /// If another folder has stood in its place for longer than `--patience`, or another process
    /// has taken over.
    pub fn is_present(&self, folder: &Folder) -> Result<bool, Fatal> {
        let (path, replaced_since) = (folder.path(""), self.replaced_since.take());
        let cause = match folder.presence() {
            Presence::Present => {
                self.resolve(&path.to_string_lossy());
                return Ok(true);
            }
            Presence::TakenOver => return Err(Fatal::at(&path, IN_USE)),
            Presence::Missing(error) => format!("the folder has gone: {error}"),
            Presence::Replaced => {
                let since = replaced_since.unwrap_or_else(Instant::now);
                let cause = "the folder was replaced by another one";
                if since.elapsed() >= self.patience {
                    return Err(Fatal::at(&path, cause));
                }
                self.replaced_since.set(Some(since));
                cause.to_owned()
            }
        };
        self.report(&path.to_string_lossy(), &format!("{cause}; waiting for it to return"));
        Ok(false)
    }

    /// Prints a line of text on standard output, unless `--quiet` was given.
    pub fn print(&self, text: &str) {
        self.write_line(|| printable(text).into_owned());
    }

    /// Prints JSON as one line on standard output, unless `--quiet` was given.
    pub fn print_json(&self, json: &str) {
        self.write_line(|| escape_json(&on_one_line(json)).into_owned());
    }

    /// The files are the service's real output, so it goes on without standard output.
    fn write_line(&self, line: impl FnOnce() -> String) {
        let mut out = self.out.borrow_mut();
        if let Some(writer) = &mut *out
            && let Err(error) = writer.write_all((line() + "\n").as_bytes())
        {
            let cause = format!("{error}; going on without it");
            if error.kind() == io::ErrorKind::BrokenPipe {
                *out = None;
                log::warn(&format!("standard output: {cause}"));
            } else {
                self.report("standard output", &cause);
            }
        } else {
            self.resolve("standard output");
        }
    }

    /// Notes that a call to the broker has succeeded. That ends an outage.
    pub fn broker_answered(&self) {
        self.last_contact.set(Some(self.clock.now()));
        self.outage.take();
        if let Some(lasted) = self.problems.borrow_mut().remove(BROKER) {
            log::note(&format!("{BROKER}: connected again after {} s", lasted.as_secs()));
        }
        self.status_changed.notify_one();
    }

    /// Notes that a call to the broker has failed. That starts an outage, or continues one.
    ///
    /// # Errors
    /// If the failure is not worth waiting for any longer.
    pub fn broker_failed(&self, problem: impl Into<BrokerProblem>) -> Result<(), Fatal> {
        let BrokerProblem { text, tolerance } = problem.into();
        let was_connected = self.last_contact.get().is_some();
        if !self.outage.borrow_mut().tolerates(tolerance, was_connected, self.patience) {
            return Err(Fatal::Unusable(text));
        }
        self.report(BROKER, &format!("{text}; trying again"));
        Ok(())
    }

    /// Whether the broker has answered, and has not failed since.
    pub fn is_connected(&self) -> bool {
        self.last_contact.get().is_some() && !self.problems.borrow().contains(BROKER)
    }

    /// Notes a problem that lasts until its `topic`, such as a path, is resolved. Call this at each
    /// failure: only the first and an occasional reminder are logged.
    pub fn report(&self, topic: &str, text: &str) {
        if self.problems.borrow_mut().report(topic, text) {
            self.status_changed.notify_one();
        }
    }

    /// Ends the problem with this topic, if there is one, and logs that.
    pub fn resolve(&self, topic: &str) {
        if let Some(lasted) = self.problems.borrow_mut().remove(topic) {
            log::note(&format!("{topic}: the problem has ended after {} s", lasted.as_secs()));
            self.status_changed.notify_one();
        }
    }

    /// Ends a problem without a log line, where another line has told how it ended.
    pub fn forget(&self, topic: &str) {
        if self.problems.borrow_mut().remove(topic).is_some() {
            self.status_changed.notify_one();
        }
    }

    /// The most important of the current problems.
    pub fn problem(&self) -> Option<String> {
        self.problems.borrow().summary(BROKER)
    }

    pub fn set_backlog(&self, backlog: Backlog) {
        if self.backlog.replace(Some(backlog)) != Some(backlog) {
            self.status_changed.notify_one();
        }
    }

    /// Asks the work to end, as a signal does.
    pub fn stop(&self) {
        self.is_stopping.send_replace(true);
    }

    pub fn is_stopping(&self) -> bool {
        *self.is_stopping.borrow()
    }

    /// Waits until the work is asked to end. From then on it returns at once.
    pub async fn stop_requested(&self) {
        let _ = self.is_stopping.subscribe().wait_for(|&is_stopping| is_stopping).await;
    }
}
