//! Going through a receive response one envelope at a time agrees with reading it whole.
#![no_main]
#![allow(dead_code)]

mod edits;

use ucri2_types::transport::v2_0::ReceiverResponse;
use ucri2_types::{Body, Fault, Level};

fn check(text: &str, level: Level) {
    let whole = ReceiverResponse::read(text, level);
    let Ok(envelopes) = ReceiverResponse::envelopes(text, level) else {
        return assert!(whole.is_err() || level == Level::Lenient);
    };
    let is_within = |fault: &Fault| fault.span().is_none_or(|span| text.get(span).is_some());
    let around = envelopes.judge_response();
    assert!(around.as_ref().err().is_none_or(|error| error.faults().iter().all(is_within)));
    let (count, mut items) = (envelopes.len(), Vec::new());
    for envelope in envelopes {
        assert_eq!(&text[envelope.span()], envelope.text());
        let (reference, payload) = (envelope.message_ref(), envelope.payload());
        match envelope.reading() {
            Ok(reading) => {
                assert!(reference == Some(reading.message.message_ref()) && payload.is_some());
                items.push(reading.message.clone());
            }
            Err(error) => assert!(error.faults().iter().all(is_within)),
        }
    }
    if level != Level::Lenient {
        let is_accepted = around.is_ok() && items.len() == count;
        assert_eq!(
            whole.ok().map(|reading| reading.message.messages),
            is_accepted.then_some(items)
        );
    }
    let _ = ReceiverResponse::read_each(text, level);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let edited = edits::edited(serde_json::to_value(ReceiverResponse::example()).unwrap(), bytes);
    let raw = String::from_utf8_lossy(bytes);
    for text in [&edited, &*raw, &format!(r#"{{"maxMessages":1,"messages":[{raw}]}}"#)] {
        check(text, Level::Default);
        check(text, Level::Lenient);
    }
});
