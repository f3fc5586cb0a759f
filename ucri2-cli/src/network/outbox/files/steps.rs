//! Does with each file what `state` decides.

use super::schedule::FileKey;
use super::table::{Entry, Files, Operation, TICK};
use crate::network::outbox::claim::Claim;
use crate::network::outbox::file::{Outcome, Refresh};
use crate::network::outbox::state::{self, Step};
use crate::network::service::FolderError;
use std::io::ErrorKind;
use std::time::Duration;
use tokio::time::Instant;

/// What became of an attempt to claim a file and to confirm its content.
pub enum Claiming {
    Ready,
    /// The file has changed or stepped out of its line, and comes up again if it is still there.
    Withdrawn,
    /// No claim can be made, as when the disk is full. That is not this file's fault.
    Impossible(FolderError),
}

impl Files<'_> {
    /// Looks at a file, and takes the next step with it.
    pub fn advance(&mut self, key: &FileKey) {
        self.schedule.withdraw(key);
        let Some(refresh) = self.refresh(key, false) else { return };
        if refresh == Refresh::Missing {
            return self.finish(key, refresh);
        }
        self.refuse_overdue(key);
        let file = &self.entries[key].file;
        let Some(loaded) = &file.loaded else { return };
        match state::next_step(loaded.condition(), file.times(self.service.clock.now())) {
            Step::Send => self.enqueue(key),
            Step::Finish => self.finish(key, refresh),
            Step::Wait { holds_up: true } => {
                self.schedule.hold_up_later_files(key);
                self.schedule.set_timer(key, Instant::now() + TICK);
            }
            Step::Wait { holds_up: false } => {
                if let Some(not_json) = &loaded.not_json {
                    self.report(
                        key,
                        &format!("incomplete, so it is left for now: {}", not_json.cause),
                    );
                }
                self.note_setback();
                self.schedule.set_timer(key, Instant::now() + TICK * 4);
            }
        }
    }

    /// Returns `None` if the file cannot be read. It then comes up again later.
    fn refresh(&mut self, key: &FileKey, compares_bytes: bool) -> Option<Refresh> {
        let entry = self.entries.get_mut(key)?;
        let result = entry.file.refresh(self.folder, self.settings.options, compares_bytes);
        if entry.file.loaded.is_none() || matches!(result, Ok(Refresh::Reloaded)) {
            entry.generation += 1;
        }
        if let Some(time) = entry.file.last_changed().filter(|time| *time > self.last_progress) {
            self.note_progress(time);
        }
        match result {
            Ok(refresh) => {
                self.succeeded(key, Operation::Read);
                Some(refresh)
            }
            Err(error) => {
                self.failed(key, Operation::Read, &error);
                None
            }
        }
    }

    fn enqueue(&mut self, key: &FileKey) {
        let Some(Entry { file, generation, .. }) = self.entries.get_mut(key) else { return };
        let Some(loaded) = &file.loaded else { return };
        let now = self.service.clock.now();
        let (mut time_left, mut was_tried) = (None::<Duration>, false);
        for (index, request) in loaded.requests.iter().enumerate() {
            let Some(open) = request.if_open() else { continue };
            self.schedule.enqueue(&open.destinations[0], (key.clone(), index));
            was_tried |= request.is_active || request.attempts.failures > 0;
            if let Some(deadline) = request.deadline(file.written_at, self.settings.timeout) {
                let left = deadline.duration_since(now).unwrap_or(TICK);
                time_left = Some(time_left.map_or(left, |other| other.min(left)));
            }
        }
        if let Some(left) = time_left {
            self.schedule.set_timer(key, Instant::now() + left);
        }
        if file.claim.is_none() && !was_tried && !self.schedule.is_at_front(key) {
            file.loaded = None;
            *generation += 1;
        }
    }

    /// Refuses each request of a file whose timeout has passed, unless it is being sent right now.
    fn refuse_overdue(&mut self, key: &FileKey) {
        let Some(Entry { file, .. }) = self.entries.get_mut(key) else { return };
        let now = self.service.clock.now();
        let mut overdue = Vec::new();
        for (index, request) in file.loaded.iter().flat_map(|it| &it.requests).enumerate() {
            if let Some(open) = request.if_open()
                && let Some(deadline) = request.deadline(file.written_at, self.settings.timeout)
                && deadline <= now
                && !request.is_active
            {
                // Releases before claims kept only the id, in the file itself.
                let older_id =
                    if file.written_at < self.started_at { open.message_id } else { None };
                let timeout = deadline.duration_since(file.written_at).unwrap_or_default();
                overdue.push((index, file.timed_out(request, timeout, older_id)));
            }
        }
        if let Some(loaded) = &mut file.loaded {
            for (index, text) in overdue {
                loaded.decide(index, Outcome::Refused { summary: text.clone(), reason: text });
            }
        }
    }

    /// Claims a file unless that is done, and makes sure that it still holds what was loaded.
    pub fn claim(&mut self, key: &FileKey) -> Claiming {
        let Some(Entry { file, .. }) = self.entries.get_mut(key) else {
            return Claiming::Withdrawn;
        };
        let (is_new, mut has_recovered) = (file.claim.is_none(), false);
        if is_new {
            // The id must be new even if the clock is set back.
            self.last_claim_id = self.service.clock.unix_microseconds().max(self.last_claim_id + 1);
            let claim = match Claim::create(self.folder, self.last_claim_id) {
                Ok(claim) => claim,
                Err(error) => return Claiming::Impossible(error),
            };
            if let Err((claim, error)) = file.move_into(self.folder, claim) {
                // If the folder is not empty, the file has moved in spite of the error.
                if self.folder.remove_subfolder(claim.folder()).is_err() {
                    (self.may_have_lost_claim, self.next_listing) = (true, Instant::now());
                }
                if error.is(ErrorKind::NotFound) {
                    self.look_again_first(key);
                } else {
                    self.failed(key, Operation::Claim, &error);
                }
                return Claiming::Withdrawn;
            }
            self.unclaimed.remove(&key.name);
            has_recovered = self.succeeded(key, Operation::Claim);
        }
        match self.refresh(key, is_new) {
            // After a failure, earlier files that were set aside get their chance first.
            Some(Refresh::Unchanged) if !has_recovered => return Claiming::Ready,
            Some(_) => self.look_again_first(key),
            None => {}
        }
        Claiming::Withdrawn
    }

    /// Takes a file out of its lines for a moment, and lets no later file overtake it.
    fn look_again_first(&mut self, key: &FileKey) {
        self.schedule.withdraw(key);
        self.schedule.hold_up_later_files(key);
        self.schedule.set_timer(key, Instant::now() + TICK);
    }

    /// Archives a file whose requests are all decided, or forgets one that was taken away.
    fn finish(&mut self, key: &FileKey, refresh: Refresh) {
        let Some(entry) = self.entries.get_mut(key) else { return };
        if entry.posts > 0 {
            // The end of that post brings the file up again.
            return;
        }
        if refresh == Refresh::Missing {
            entry.file.loaded = None;
        } else if entry.file.claim.is_none() {
            match self.claim(key) {
                Claiming::Ready => {}
                Claiming::Withdrawn => return,
                Claiming::Impossible(error) => return self.failed(key, Operation::Archive, &error),
            }
        }
        let Some(Entry { file, .. }) = self.entries.get_mut(key) else { return };
        let was_found = file.last_changed().is_some();
        match file.archive(self.folder) {
            Ok(()) => {
                self.has_refused |= file.is_refused;
                if was_found {
                    self.note_progress(Instant::now());
                }
                self.remove(key);
            }
            Err(error) => self.failed(key, Operation::Archive, &error),
        }
    }
}
