//! The outbox's main loop, and when it ends.

use super::attempts::Sender;
use super::broker::Broker;
use super::claim::SENDING;
use super::files::{Files, TICK, Turn};
use super::settings::Settings;
use super::state::{MIN_FAILURES, SETTLE_TIME};
use crate::network::error::Fatal;
use crate::network::service::Service;
use crate::output::{Status, counted};
use futures_util::StreamExt;
use std::path::Path;
use std::time::Duration;
use tokio::task::yield_now;
use tokio::time::{Instant, sleep};

/// How long the posts that are under way get to finish, once the command is asked to stop.
const STOP_TIMEOUT: Duration = Duration::from_secs(5);
const BACKLOG_INTERVAL: Duration = Duration::from_millis(100);

/// Sends the files of a folder until the service is stopped, or `--idle` ends it.
pub async fn watch(
    service: &Service,
    path: &Path,
    settings: &Settings,
    broker: &impl Broker,
) -> Result<Status, Fatal> {
    let folder = service.open_folder(path).await?;
    let mut sender = Sender::new(service, settings, broker, Files::new(service, &folder, settings));
    let result = run(service, settings, &mut sender).await;
    service.set_backlog(sender.files.backlog());
    // This fails if a file is left there.
    let _ = folder.remove_subfolder(SENDING);
    result?;
    // A service that is stopped after a year need not report the refusals of that year.
    let has_refused = sender.files.has_refused && settings.idle.is_some();
    Ok(if has_refused { Status::Refused } else { Status::Success })
}

async fn run(
    service: &Service,
    settings: &Settings,
    sender: &mut Sender<'_, impl Broker>,
) -> Result<(), Fatal> {
    let (mut stopping_since, mut backlog_due) = (None, Instant::now());
    loop {
        let now = Instant::now();
        if service.is_stopping() {
            stopping_since.get_or_insert(now);
        }
        if !service.is_connected() {
            // An outage is waited out however long it lasts, also under `--idle`.
            sender.files.note_progress(now);
        }
        let is_ending = stopping_since.is_some() || is_stuck(service, settings, &sender.files);
        if !is_ending {
            sender.probe_if_due();
        }
        let is_present = service.is_present(sender.files.folder)?;
        let has_worked = is_present && work(sender, is_ending);
        if !is_present {
            sender.files.note_setback();
        }
        if service.status_path.is_some() && now >= backlog_due {
            service.set_backlog(sender.files.backlog());
            backlog_due = now + BACKLOG_INTERVAL;
        }
        if !has_worked && let Some(result) = ending(service, settings, sender, stopping_since) {
            return result;
        }
        tokio::select! {
            biased;
            Some(event) = sender.calls.next() => sender.handle(event)?,
            () = yield_now(), if has_worked => {}
            () = sleep(TICK), if !has_worked => {}
        }
    }
}

/// Does one piece of work, and returns whether there may be more at once.
fn work(sender: &mut Sender<'_, impl Broker>, is_ending: bool) -> bool {
    sender.files.catch_up();
    if sender.is_busy() || is_ending && sender.files.has_known_files() {
        return false;
    }
    match sender.files.next_turn(sender.probe.was_connected() && !is_ending) {
        Turn::Request(receiver, request) => sender.start(receiver, request),
        Turn::AskAgain => {}
        Turn::Nobody => return false,
    }
    true
}

/// Whether `--idle` is given, and all that is left has been failing for too long to wait any more.
fn is_stuck(service: &Service, settings: &Settings, files: &Files<'_>) -> bool {
    settings.idle.is_some_and(|idle| {
        files.setbacks >= MIN_FAILURES
            && files.last_progress.elapsed() >= idle.max(service.patience).max(SETTLE_TIME * 2)
            && !files.has_unread_files()
            && !files.has_refusal_ahead()
    })
}

/// The command's result, if it is time to end.
fn ending(
    service: &Service,
    settings: &Settings,
    sender: &Sender<'_, impl Broker>,
    stopping_since: Option<Instant>,
) -> Option<Result<(), Fatal>> {
    let files = &sender.files;
    let is_empty_since = |time: Instant| files.count() == 0 && files.listed_at >= Some(time);
    let work_is_left = |how: &str| {
        let left = match files.count() {
            0 => "the folder unchecked".to_owned(),
            count => format!("{} left", counted(count, "file")),
        };
        let cause = service.problem().map(|problem| format!("; {problem}")).unwrap_or_default();
        Some(Err(Fatal::at(&files.folder.path(""), format!("{how} with {left}{cause}"))))
    };
    if let Some(since) = stopping_since {
        if is_empty_since(since) {
            return Some(Ok(()));
        }
        let may_get_empty = files.count() == 0 || files.is_finishing_a_file();
        return if may_get_empty && since.elapsed() < STOP_TIMEOUT {
            None
        } else {
            work_is_left("stopped")
        };
    }
    let idle_until = files.last_progress.checked_add(settings.idle?)?;
    if service.is_connected() && is_empty_since(idle_until) {
        Some(Ok(()))
    } else if sender.calls.is_empty() && is_stuck(service, settings, files) {
        work_is_left("gave up")
    } else {
        None
    }
}
