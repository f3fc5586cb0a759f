//! Finds new and changed files, and the request whose turn it is.

use super::listing;
use super::schedule::RequestKey;
use super::table::{Files, TICK};
use crate::network::outbox::claim::Claim;
use crate::network::outbox::state::SETTLE_TIME;
use crate::network::service::FolderError;
use std::collections::HashSet;
use std::ffi::OsString;
use std::time::Duration;
use tokio::time::Instant;
use ucri2_types::transport::v2_0::Oid;

const MAX_LISTING_INTERVAL: Duration = Duration::from_secs(5);

pub enum Turn {
    Request(Oid, RequestKey),
    /// A file was read, which may have changed whose turn it is.
    AskAgain,
    Nobody,
}

impl Files<'_> {
    /// Lists the folder and looks at each file whose timer has run out, as far as either is due.
    pub fn catch_up(&mut self) {
        if self.next_listing <= Instant::now()
            && (self.new_files.names.is_empty() || self.may_have_lost_claim)
        {
            self.list();
        }
        for key in self.schedule.take_due(Instant::now()) {
            self.advance(&key);
        }
    }

    /// The request whose turn it is. Files are read only as far as needed to find it.
    pub fn next_turn(&mut self, may_send: bool) -> Turn {
        let now = Instant::now();
        let awaits_listing = self.may_have_lost_claim
            && self.listing_fails_since.is_none_or(|since| since.elapsed() < SETTLE_TIME);
        if awaits_listing {
            return Turn::Nobody;
        }
        let is_ready = |(key, index): &RequestKey| {
            let loaded = self.entries.get(key).and_then(|entry| entry.file.loaded.as_ref());
            let request = loaded.and_then(|loaded| loaded.requests.get(*index));
            may_send && request.is_none_or(|request| request.attempts.retry_at <= Some(now))
        };
        let next = self.schedule.next(now, is_ready);
        let comes_first = |name: &mut OsString| {
            next.as_ref().is_none_or(|(_, (key, _))| name.as_os_str() < &*key.name)
        };
        if let Some(name) = self.new_files.names.pop_if(comes_first) {
            if self.new_files.names.is_empty() && self.new_files.omitted > 0 {
                self.next_listing = now;
            }
            let key = self.add(name.into(), None);
            self.advance(&key);
            return Turn::AskAgain;
        }
        match next {
            Some((_, (key, _))) if self.entries[&key].file.loaded.is_none() => {
                self.advance(&key);
                Turn::AskAgain
            }
            Some((receiver, request)) => Turn::Request(receiver, request),
            None => Turn::Nobody,
        }
    }

    fn list(&mut self) {
        let started = Instant::now();
        let claims = self.adopt_claims();
        self.may_have_lost_claim &= claims.is_err();
        let new_files = listing::new_files(self.folder, |name| self.unclaimed.contains_key(name));
        let result = new_files.map(|found| self.new_files = found).and(claims);
        for (key, entry) in &self.entries {
            if entry.disk_failure.is_none() && entry.file.has_changed(self.folder) {
                self.schedule.set_timer(key, started);
            }
        }
        let topic = format!("listing {}", self.folder.path("").display());
        match result {
            Ok(()) => {
                (self.listed_at, self.listing_fails_since) = (Some(started), None);
                self.service.resolve(&topic);
            }
            Err(error) => {
                self.note_setback();
                if !matches!(error, FolderError::Gone) {
                    self.listing_fails_since.get_or_insert(started);
                    self.service.report(&topic, &format!("{error}; trying again"));
                }
            }
        }
        // However many files wait, looking at them takes only a small share of the time.
        self.next_listing = started + (started.elapsed() * 10).clamp(TICK, MAX_LISTING_INTERVAL);
    }

    /// Gives an entry to each claimed file that has none, and removes what finished claims have left.
    fn adopt_claims(&mut self) -> Result<(), FolderError> {
        let ids = Claim::list(self.folder)?;
        self.last_claim_id = self.last_claim_id.max(ids.last().copied().unwrap_or(0));
        let claims = self.entries.values().filter_map(|entry| entry.file.claim.as_ref());
        let known: HashSet<_> = claims.map(|claim| claim.id).collect();
        let mut result = Ok(());
        for id in ids.into_iter().filter(|id| !known.contains(id)) {
            match Claim::load(self.folder, id) {
                Ok((claim, Some(name))) => {
                    // If a renaming worked and yet failed, that entry is of this very file.
                    if let Some(key) = self.unclaimed.get(&*name).cloned() {
                        self.remove(&key);
                    }
                    let key = self.add(name.into(), Some(claim));
                    self.schedule.set_timer(&key, Instant::now());
                }
                Ok((claim, None)) => self.remove_claim(&claim),
                Err(error) => result = Err(error),
            }
        }
        result
    }
}
