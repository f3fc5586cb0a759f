//! The two languages, and the words for states. Other texts stand in the templates, each in both.

use crate::check::EnvelopeState;
use crate::history::Outcome;
use clap::ValueEnum;
use ucri2_sandbox::internal::DeliveryState;
use ucri2_types::exchange::{Effect, Reason, Stage};
use ucri2_types::transport::v2_0::ErrorCode;

#[derive(Clone, Copy, Debug, PartialEq, Hash, ValueEnum)]
pub enum Language {
    De,
    En,
}

impl Language {
    /// The one that a browser's `Accept-Language` prefers. It is English if that names neither.
    pub fn preferred(header: &str) -> Self {
        let mut best = (Self::En, 0.0);
        for choice in header.split(',') {
            let (tag, weight) = choice.split_once(';').unwrap_or((choice, "q=1"));
            let weight = weight.trim().strip_prefix("q=").and_then(|text| text.parse::<f32>().ok());
            let language = Self::from_str(tag.trim().split('-').next().unwrap_or_default(), true);
            if let (Ok(language), Some(weight)) = (language, weight)
                && weight > best.1
            {
                best = (language, weight);
            }
        }
        best.0
    }

    pub fn pick<'t>(self, english: &'t str, german: &'t str) -> &'t str {
        if self == Self::En { english } else { german }
    }

    /// Its tag, such as `de`.
    pub fn tag(self) -> &'static str {
        self.pick("en", "de")
    }

    /// A number with its noun. Each language gives the singular and the plural.
    pub fn count(self, count: usize, english: [&str; 2], german: [&str; 2]) -> String {
        let form = usize::from(count != 1);
        format!("{count} {}", self.pick(english[form], german[form]))
    }

    pub fn stage(self, stage: Stage) -> String {
        let german = match stage {
            Stage::Requested => "angefragt",
            Stage::Accepted => "angenommen",
            Stage::Rejected => "abgelehnt",
            Stage::Provided => "bereitgestellt",
            Stage::Deployed => "ausgerückt",
            Stage::Completed => "abgeschlossen",
            Stage::Aborted => "abgebrochen",
            Stage::Answered => "beantwortet",
            _ => return stage.to_string(),
        };
        self.pick(&stage.to_string(), german).to_owned()
    }

    pub fn delivery(self, state: DeliveryState) -> &'static str {
        match state {
            DeliveryState::Queued => self.pick("queued", "wartet"),
            DeliveryState::Fetched => self.pick("fetched", "abgerufen"),
            DeliveryState::Committed => self.pick("committed", "quittiert"),
            DeliveryState::TimedOut => self.pick("timed out", "verfallen"),
            DeliveryState::Refused => self.pick("refused", "abgewiesen"),
        }
    }

    /// What a message did to its exchange.
    pub fn outcome(self, outcome: Outcome) -> String {
        let (english, german) = match outcome {
            Outcome::InOrder(Effect::Repeated, _) => ("repeated", "wiederholt"),
            Outcome::InOrder(Effect::Restated, _) => {
                ("repeated with changes", "geändert wiederholt")
            }
            Outcome::InOrder(Effect::Noted, _) => ("text", "Text"),
            Outcome::InOrder(Effect::Undecided, _) => ("undecided", "unentschieden"),
            Outcome::InOrder(Effect::Delivered, _) => ("delivered", "zugestellt"),
            Outcome::InOrder(Effect::Outdated, _) => ("arrived after all", "doch angekommen"),
            Outcome::InOrder(_, stage) => return self.stage(stage),
            Outcome::NotDelivered(code) => {
                return format!("{} ({code})", self.pick("not delivered", "nicht zugestellt"));
            }
            Outcome::OutOfOrder(_) => ("out of order", "außer der Reihe"),
            Outcome::Copy(EnvelopeState::Sent) => ("copy, as sent", "Kopie, wie gesendet"),
            Outcome::Copy(EnvelopeState::Queued) => ("copy, as queued", "Kopie, wie eingereiht"),
            Outcome::Copy(EnvelopeState::Received) => ("copy, as received", "Kopie, wie empfangen"),
        };
        self.pick(english, german).to_owned()
    }

    /// A sentence on why a message is out of order.
    pub fn reason(self, reason: Reason) -> String {
        let english = format!("It {reason}.");
        let german = match reason {
            Reason::AnswersNothing => "Sie antwortet auf nichts Bekanntes.",
            Reason::SkipsAStep => "Sie überspringt einen Schritt.",
            Reason::Contradicts => "Sie widerspricht einer früheren Antwort.",
            Reason::IdInUse => "Sie verwendet die ID einer anderen angeforderten Ressource.",
            Reason::WrongSender => "Sie kommt von der anfragenden Leitstelle.",
            Reason::Ambiguous => "Sie hat keine Adressen und passt zu mehreren Partnern.",
            _ => &english,
        };
        self.pick(&english, german).to_owned()
    }

    /// What a UCRI error code means.
    pub fn error_code(self, code: u16) -> &'static str {
        let Ok(code) = ErrorCode::try_from(i64::from(code)) else { return "" };
        let german = match code {
            ErrorCode::InvalidRequest => "Die Anfrage verletzt das Transportschema",
            ErrorCode::UnknownApp => "Die App ist unbekannt",
            ErrorCode::UnknownVersion => "Diese Version der App ist unbekannt",
            ErrorCode::UnknownMessage => "Die App hat keine solche Nachricht",
            ErrorCode::InvalidMessage => "Die Nachricht verletzt ihr Schema",
            ErrorCode::InvalidJson => "Der Text ist kein JSON",
            ErrorCode::UnsupportedApp => "Der Empfänger nimmt diese Version der App nicht an",
            ErrorCode::ForbiddenApp => "Diese App dürfen nur Broker senden",
            ErrorCode::UnsupportedMessage => "Der Empfänger nimmt diese Nachricht nicht an",
            ErrorCode::UnknownDestination => "Die Adresse ist unbekannt",
            ErrorCode::Unauthorized => "Zugangsdaten oder Token sind ungültig",
            ErrorCode::ForbiddenOid => "Das Konto darf diese Adresse nicht verwenden",
            ErrorCode::WrongSignature => "Die Signatur ist falsch",
            ErrorCode::InvalidPeerRequest => "Eine Anfrage zwischen Brokern verletzt ihr Schema",
            ErrorCode::Internal => "Der Broker ist gestört",
            _ => code.meaning(),
        };
        self.pick(code.meaning(), german)
    }
}

#[cfg(test)]
mod tests {
    use super::Language::{self, De, En};

    #[test]
    fn the_browser_s_weights_decide() {
        for (header, expected) in [
            ("de-DE,de;q=0.9,en;q=0.8", De),
            ("en-GB, de;q=0.9", En),
            ("fr, en;q=0.3, DE-ch;q=0.7", De),
            ("de;q=0", En),
            ("", En),
        ] {
            assert_eq!(Language::preferred(header), expected, "{header}");
        }
    }
}
