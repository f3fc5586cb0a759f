//! All that a sender wrote stays text, in the page and in the report.

use crate::*;
use ucri2_types::transport::v2_0::Oid;

/// Breaks out of an element, of both kinds of attribute, and of a code span. A browser that takes it
/// as markup gets an element with the class `injected`.
pub const MARKUP: &str =
    r#"`'"></pre></textarea></option><img class=injected src=x onerror=alert(1)>"#;

/// Puts the markup into each string for which `is_allowed` says so of the whole message.
fn fill_strings(message: &mut Value, pointer: &str, is_allowed: &dyn Fn(&Value) -> bool) {
    let keys: Vec<_> = match message.pointer_mut(pointer).unwrap() {
        Value::Object(members) => members.keys().cloned().collect(),
        Value::Array(items) => (0..items.len()).map(|index| index.to_string()).collect(),
        value => {
            let old = std::mem::replace(value, json!(MARKUP));
            if !is_allowed(message) {
                *message.pointer_mut(pointer).unwrap() = old;
            }
            return;
        }
    };
    keys.iter().for_each(|key| fill_strings(message, &format!("{pointer}/{key}"), is_allowed));
}

/// Sends markup in each place that a sender has, in valid messages and in refused ones. Returns the
/// number of records.
pub async fn send_markup(sandbox: &Sandbox) -> usize {
    let entry = ucri2_sandbox::registry_entry(Oid::new(ROOM_B).unwrap(), MARKUP);
    sandbox.post("sandbox/register", json!(entry).to_string()).await;
    let types = AnyMessage::TYPES.iter().filter(|of| of.app_version == "1.0");
    for &of in types.filter(|of| of.order() != Some(ucri2_types::Order::Delivery)) {
        let name = of.to_string();
        let (mut valid, mut invalid) = (example(&name), example(&name));
        fill_strings(&mut valid, "", &|json| {
            AnyMessage::from_json_as(of, &json.to_string()).is_ok()
        });
        let mut valid = envelope(ROOM_B, &name, &valid);
        (valid["description"], valid["signature"], valid[MARKUP]) =
            (json!(MARKUP), json!(MARKUP), json!(MARKUP));
        assert!(sandbox.send(&valid).await["messageId"].is_string(), "{name}");

        fill_strings(&mut invalid, "", &|_| true);
        invalid[MARKUP] = json!({MARKUP: [MARKUP, {MARKUP: MARKUP}]});
        sandbox.send(&envelope(ROOM_B, &name, &invalid)).await;
    }
    let mut everywhere = envelope(MARKUP, INCIDENT, &json!({}));
    fill_strings(&mut everywhere, "", &|_| true);
    sandbox.send(&everywhere).await;
    sandbox.send(&envelope(ROOM_B, &format!("a/b/{MARKUP}"), &json!({MARKUP: MARKUP}))).await;
    sandbox.post("ucrm/client/v0/messaging/send", MARKUP.to_owned()).await;
    for text in [MARKUP.to_owned(), everywhere.to_string()] {
        sandbox.post("sandbox/enqueue", json!({"oid": ROOM_B, "text": text}).to_string()).await;
    }
    let recorded: Value = serde_json::from_str(&sandbox.get("sandbox/messages").await).unwrap();
    recorded["messages"].as_array().unwrap().len()
}

#[track_caller]
fn assert_is_text(html: &str) {
    assert!(html.contains("&#60;img class=injected"), "the markup is not shown: {html}");
    for raw in ["<img class", r#"'"></"#, "</option><img"] {
        assert!(!html.contains(raw), "{raw} is not escaped: {html}");
    }
}

#[tokio::test]
async fn markup_stays_text_in_every_view() {
    let sandbox = Sandbox::start().await;
    let count = send_markup(&sandbox).await;
    assert!(count > 45);
    assert_is_text(&sandbox.get("").await);
    assert_is_text(&sandbox.get("page/report.html").await);
    let instance = sandbox.live(&[]).await.instance;
    for number in 1..=count {
        // The search leaves the list empty, which saves time.
        let query = [("instance", &*instance), ("search", "~"), ("selected", &number.to_string())];
        assert_is_text(&sandbox.live(&query).await.detail);
    }

    let log = sandbox.get("page/traffic.jsonl").await;
    let checked = sandbox.post("page/check", encode(&[("text", &log)])).await;
    assert_is_text(checked["html"].as_str().unwrap());
    let text = json!({MARKUP: MARKUP}).to_string();
    let form = encode(&[("from", ROOM_B), ("to", ROOM_B), ("type", INCIDENT), ("text", &text)]);
    assert_is_text(sandbox.post("page/preview", form).await["html"].as_str().unwrap());

    let file = tempfile::NamedTempFile::with_suffix("'&.jsonl").unwrap();
    std::fs::write(&file, log).unwrap();
    let mut flow = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    let report = flow.args(["flow", "--format", "html"]).arg(file.path()).output().unwrap();
    let report = String::from_utf8(report.stdout).unwrap();
    assert_is_text(&report);
    assert!(report.contains("&#39;&#38;.jsonl:1") && !report.contains("<script"));
}
