//! The sandbox's records, sorted into exchanges and ready to be searched.
//!
//! Each record is checked once, when the page first sees it, and only what the filters need is kept.
//! The few that are on the screen are checked again when they are shown.

use super::records::{check_record, got_error};
use crate::history::{History, Signature, Timeline};
use serde_json::Value;
use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use ucri2_sandbox::internal::{Controls, Record};
use ucri2_types::exchange::ExchangeKey;
use ucri2_types::transport::v2_0::Registry;

/// Only this much of an envelope's text can be searched, which bounds the memory of the index.
const MAX_SEARCHED_BYTES: usize = 16 << 10;

#[derive(Default)]
pub struct Traffic {
    /// The revision of the sandbox's records that this reflects.
    revision: Option<u64>,
    pub records: Vec<Record>,
    /// One for each record.
    index: VecDeque<Indexed>,
    pub history: History,
    /// The registry that the tracker was last told of.
    registry: Option<Arc<Registry>>,
}

/// What the filters need to know of a record.
pub struct Indexed {
    number: u64,
    /// Every value in the envelope and its message, in lower case.
    pub words: String,
    pub addresses: Vec<String>,
    /// The app, by its present id.
    pub app: String,
    pub has_findings: bool,
    is_in_exchange: bool,
}

/// One row of the list.
#[derive(Clone, Copy)]
pub enum Item<'t> {
    Exchange(&'t Timeline),
    /// The number of a record that is refused, or belongs to no exchange.
    Single(u64),
}

impl Traffic {
    /// Catches up with the sandbox.
    pub fn update(&mut self, controls: &Controls<'_>) {
        let revision = Some(controls.revision());
        if std::mem::replace(&mut self.revision, revision) == revision {
            return;
        }
        self.records = controls.records();
        let first = self.records.first().map_or(u64::MAX, |record| record.number);
        let dropped = self.index.partition_point(|indexed| indexed.number < first);
        if dropped > 0 {
            self.index.drain(..dropped);
            self.history.forget_before(first);
        }
        for position in self.index.len()..self.records.len() {
            self.add(&self.records[position].clone());
        }
    }

    fn add(&mut self, record: &Record) {
        let registry = &record.send.registry;
        if !self.registry.as_ref().is_some_and(|known| Arc::ptr_eq(known, registry)) {
            self.history.tracker.set_registry(self.registry.insert(registry.clone()));
        }
        let (entries, mut has_findings) = (self.history.entries.len(), true);
        if !got_error(record) {
            let (message, logged) = check_record(record);
            let signature = message.source.signature.and_then(Signature::problem);
            has_findings = !message.findings.is_empty() || signature.is_some();
            if let Some(logged) = logged {
                logged.append_to(&mut self.history);
            }
        }
        let is_in_exchange = self.history.entries.len() > entries;
        self.index.push_back(Indexed { has_findings, is_in_exchange, ..Indexed::of(record) });
    }

    pub fn get(&self, number: u64) -> Option<(&Record, &Indexed)> {
        let position = usize::try_from(number.checked_sub(self.records.first()?.number)?).ok()?;
        self.records.get(position).zip(self.index.get(position))
    }

    /// All exchanges and single messages, the one with the latest message first.
    pub fn items(&self) -> Vec<Item<'_>> {
        let singles = self.index.iter().filter(|indexed| !indexed.is_in_exchange);
        let singles = singles.map(|indexed| Item::Single(indexed.number));
        let mut items: Vec<_> =
            self.history.timelines.iter().map(Item::Exchange).chain(singles).collect();
        items.sort_by_cached_key(|&item| std::cmp::Reverse(self.numbers(item).next_back()));
        items
    }

    /// The numbers of an item's records, oldest first.
    pub fn numbers<'t>(&'t self, item: Item<'t>) -> impl DoubleEndedIterator<Item = u64> {
        let (timeline, single) = match item {
            Item::Exchange(timeline) => (Some(timeline), None),
            Item::Single(number) => (None, Some(number)),
        };
        let events = timeline.into_iter().flat_map(|timeline| self.history.events(timeline));
        events.map(|(entry, _)| entry.source.number).chain(single)
    }

    /// The item and the record's number that an [`address`] means.
    pub fn resolve(&self, text: &str) -> Option<(Item<'_>, u64)> {
        let number = text.split('/').next()?.parse().ok()?;
        self.get(number)?;
        let entries = &self.history.entries;
        let Ok(position) = entries.binary_search_by_key(&number, |entry| entry.source.number)
        else {
            return Some((Item::Single(number), number));
        };
        let keys = entries[position].outcomes.iter().map(|(key, _)| key);
        let mut items = keys.map(|key| Item::Exchange(self.history.timeline(key)));
        let exact = items.clone().find(|&item| address(item, number) == text);
        Some((exact.or_else(|| items.next())?, number))
    }
}

/// Names a message in the page's URL: its number, and for an exchange `/` and a hash of the key.
/// The hash is needed because one request for resources opens several exchanges.
pub fn address(item: Item<'_>, number: u64) -> String {
    format!("{number}{}", address_suffix(item))
}

pub fn address_suffix(item: Item<'_>) -> String {
    let Item::Exchange(timeline) = item else { return String::new() };
    let mut hasher = DefaultHasher::new();
    timeline.key.hash(&mut hasher);
    format!("/{:08x}", hasher.finish() >> 32)
}

impl Indexed {
    fn of(Record { number, send, .. }: &Record) -> Self {
        let envelope: Value = serde_json::from_str(&send.envelope).unwrap_or_default();
        let mut words = format!("#{number}\n");
        for fault in &send.faults {
            words.extend([&fault.pointer, "\n", &fault.message, "\n"]);
        }
        words.extend(send.code.map(|code| format!("{code}\n")));
        if envelope.is_null() {
            words += &send.envelope;
        }
        collect_words(&envelope, &mut words);
        let written = [&envelope["source"], &envelope["destinations"][0]].map(Value::as_str);
        let queued_for = send.destination.as_ref().map(|oid| oid.as_str());
        let app = envelope["payload"]["appId"].as_str().unwrap_or_default();
        Self {
            number: *number,
            words: words[..words.floor_char_boundary(MAX_SEARCHED_BYTES)].to_lowercase(),
            addresses: written.into_iter().chain([queued_for]).flatten().map(Into::into).collect(),
            app: ExchangeKey::new(app, "").app_id().to_owned(),
            has_findings: false,
            is_in_exchange: false,
        }
    }
}

/// Appends each string and number on a line, also those of the message within `data`. A signature
/// is left out, since its random letters would match any short word.
fn collect_words(value: &Value, words: &mut String) {
    match value {
        Value::String(text) => words.extend([text, "\n"]),
        Value::Number(number) => *words += &format!("{number}\n"),
        Value::Array(items) => items.iter().for_each(|item| collect_words(item, words)),
        Value::Object(members) => {
            for (name, member) in members.iter().filter(|(name, _)| *name != "signature") {
                let data = if name == "data" { member.as_str() } else { None };
                let message = data.and_then(|data| serde_json::from_str(data).ok());
                collect_words(message.as_ref().unwrap_or(member), words);
            }
        }
        Value::Null | Value::Bool(_) => {}
    }
}
