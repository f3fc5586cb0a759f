//! `flow`: a timeline for each exchange.

use super::reading::each_verdict;
use crate::arguments::Input;
use crate::check::Content;
use crate::output::{Output, Status, Stream};
use crate::report::counted;
use std::collections::HashMap;
use std::io;
use ucri2_types::exchange::{Effect, Exchange, ExchangeKey, Party, Step, Tracker};
use ucri2_types::transport_layer_messages::v1_0::{DeliveryOutcome, MessageDeliveryStatus};
use ucri2_types::{AnyMessage, Timestamp, Uuid};

/// The columns of one line: place, time, direction, message, and what it did.
type Row = [String; 5];

#[derive(Default)]
struct Timelines {
    tracker: Tracker,
    /// In the order of their first messages.
    rows: Vec<(ExchangeKey, Vec<Row>)>,
    index: HashMap<ExchangeKey, usize>,
    /// The timelines of each envelope, for the delivery reports on it.
    by_envelope: HashMap<Uuid, Vec<usize>>,
    out_of_order: usize,
    unrelated: usize,
}

pub fn flow(input: &Input, output: &mut Output) -> io::Result<()> {
    let mut timelines = Timelines::default();
    let summary =
        each_verdict(input, false, Some(Stream::Err), output, &mut |_, file, line, verdict| {
            match verdict.content {
                Some(Content::Message(message, _)) => timelines.add(
                    message,
                    format!("{file}:{line}"),
                    verdict.message_id,
                    verdict.sent,
                ),
                Some(Content::Body(_)) => timelines.unrelated += 1,
                None => {}
            }
            Ok(())
        })?;
    if summary.has_findings() {
        output.line(Stream::Err, &summary.to_string())?;
    }
    if timelines.out_of_order > 0 {
        output.raise(Status::Refused);
    }
    timelines.print(output)
}

impl Timelines {
    fn add(
        &mut self,
        message: AnyMessage,
        place: String,
        envelope: Option<Uuid>,
        sent: Option<Timestamp>,
    ) {
        let of = message.message_type();
        let direction = match of.schema_id {
            "incident" | "resource_request" | "request" => "A -> B",
            "notification" | "message_delivery_status" => "",
            _ => "B -> A",
        };
        let name = format!("{} {}", of.schema_id, of.app_version);
        let row = |outcome| {
            [
                place.clone(),
                sent.map(|sent| sent.to_string()).unwrap_or_default(),
                direction.to_owned(),
                name.clone(),
                outcome,
            ]
        };
        let mut outcomes: Vec<_> = match self.tracker.record(&message) {
            Ok(steps) => {
                steps.iter().map(|step| (self.timeline(&step.key), describe(step))).collect()
            }
            Err(error) => {
                self.out_of_order += 1;
                vec![(self.timeline(&error.key), format!("OUT OF ORDER: {}", error.reason))]
            }
        };
        if let Ok(report) = MessageDeliveryStatus::try_from(message) {
            let outcome = match report.status_code {
                DeliveryOutcome::Delivered => "delivered".to_owned(),
                failure => format!("NOT DELIVERED ({failure})"),
            };
            outcomes.extend(
                self.by_envelope
                    .get(&report.ref_message_id)
                    .into_iter()
                    .flatten()
                    .map(|&index| (index, outcome.clone())),
            );
        }
        self.unrelated += usize::from(outcomes.is_empty());
        self.by_envelope
            .extend(envelope.map(|id| (id, outcomes.iter().map(|(index, _)| *index).collect())));
        outcomes.into_iter().for_each(|(index, outcome)| self.rows[index].1.push(row(outcome)));
    }

    fn timeline(&mut self, key: &ExchangeKey) -> usize {
        *self.index.entry(key.clone()).or_insert_with(|| {
            self.rows.push((key.clone(), Vec::new()));
            self.rows.len() - 1
        })
    }

    fn print(&self, output: &mut Output) -> io::Result<()> {
        for (key, rows) in &self.rows {
            output.line(
                Stream::Out,
                &format!(
                    "{key}: {}",
                    self.tracker.get(key).map_or("no request was seen".to_owned(), standing)
                ),
            )?;
            let widths: [usize; 5] = std::array::from_fn(|column| {
                rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
            });
            for row in rows {
                let cells = row
                    .iter()
                    .zip(widths)
                    .filter(|(_, width)| *width > 0)
                    .map(|(cell, width)| format!("  {cell:width$}"));
                output.line(Stream::Out, cells.collect::<String>().trim_end())?;
            }
            output.line(Stream::Out, "")?;
        }
        let waiting = self.tracker.exchanges().filter(|exchange| exchange.awaits_reply()).count();
        let mut summary = format!(
            "{}, {waiting} awaiting a reply; ",
            counted(self.tracker.exchanges().len(), "exchange")
        );
        summary += &format!("{} out of order", counted(self.out_of_order, "message"));
        summary
            .extend((self.unrelated > 0).then(|| format!(", {} of no exchange", self.unrelated)));
        output.line(Stream::Out, &summary)
    }
}

fn describe(step: &Step) -> String {
    match step.effect {
        Effect::Repeated => "repeated delivery".to_owned(),
        Effect::Restated => "said again, with other content".to_owned(),
        Effect::Noted => "text about the incident".to_owned(),
        _ => step.stage.to_string(),
    }
}

fn standing(exchange: &Exchange) -> String {
    let responsible = match exchange.responsible() {
        Some(Party::Asker) => ", A is responsible",
        Some(Party::Answerer) => ", B is responsible",
        None => "",
    };
    format!(
        "{}{responsible}{}",
        exchange.stage(),
        if exchange.awaits_reply() { ", awaiting a reply" } else { "" }
    )
}
