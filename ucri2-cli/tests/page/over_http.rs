//! What the page's routes render and do.

use crate::*;

/// An answer of `/page/live`.
pub struct Live {
    pub instance: String,
    pub tag: String,
    pub selected: String,
    pub list: String,
    pub detail: String,
}

impl Sandbox {
    pub async fn live(&self, query: &[(&str, &str)]) -> Live {
        let answer = self.get(&format!("page/live?{}", encode(query))).await;
        let answer: Value = serde_json::from_str(&answer).unwrap();
        let pointers = ["/instance", "/tag", "/selected", "/regions/1/list", "/regions/1/detail"];
        let [instance, tag, selected, list, detail] =
            pointers.map(|pointer| answer.pointer(pointer).unwrap().as_str().unwrap().to_owned());
        Live { instance, tag, selected, list, detail }
    }

    async fn rows(&self, query: &[(&str, &str)]) -> usize {
        self.live(query).await.list.matches(r#"class="row""#).count()
    }

    /// Replies in the newest exchange, and returns that exchange as it is then.
    async fn reply(&self, action: &str, more: &[(&str, &str)]) -> String {
        let exchange = self.live(&[]).await.selected;
        let form = [&[("exchange", &*exchange), ("action", action)], more].concat();
        let answer = self.post("page/reply", encode(&form)).await;
        assert!(answer["address"].is_string(), "{action}: {answer}");
        self.live(&[]).await.detail
    }
}

#[track_caller]
fn assert_has(html: &str, parts: &[&str]) {
    for part in parts {
        assert!(html.contains(part), "{part} is missing from {html}");
    }
}

#[tokio::test]
async fn the_page_allows_no_inline_script_and_no_other_site() {
    let sandbox = Sandbox::start().await;
    let answer = sandbox.http.get(&sandbox.url).send().await.unwrap();
    let policy = answer.headers()["content-security-policy"].to_str().unwrap().to_owned();
    assert_has(&policy, &["default-src 'none'", "script-src 'self';", "frame-ancestors 'none'"]);
    assert!(!policy.contains("unsafe") && !policy.contains(['*', ':']), "{policy}");
    let html = answer.text().await.unwrap();
    assert_has(&html, &["Send a first incident", &format!("{}ucrm/client/v0", sandbox.url)]);

    for (name, value) in [("origin", "http://site.example"), ("host", "site.example")] {
        let read = sandbox.http.get(&sandbox.url);
        let send = sandbox.http.post(format!("{}page/first", sandbox.url));
        for request in [read, send] {
            assert_eq!(request.header(name, value).send().await.unwrap().status(), 403);
        }
    }
    assert_eq!(sandbox.messages().await.len(), 0);

    let german = sandbox.http.get(&sandbox.url).header("accept-language", "de-AT,en;q=0.5");
    assert_has(&text_of(german).await, &[r#"<html lang="de">"#, "Einen ersten Einsatz senden"]);
}

#[tokio::test]
async fn a_message_is_shown_as_a_form_with_the_place_first() {
    let sandbox = Sandbox::start().await;
    sandbox.post("page/first", String::new()).await;
    let Live { detail, tag, .. } = sandbox.live(&[]).await;
    assert_has(&detail, &["<h2>Halle 2, Deichstraße 7c, Erlenbrück</h2>", ">accepted<", ">B3<"]);
    assert_has(&detail, &["<dd>Answering room</dd>", "Hausnummer", "Where help is needed"]);
    assert!(detail.find(">Einsatzort<") < detail.find(">Globale Einsatz-UUID<"));
    assert_eq!(sandbox.get(&format!("page/live?seen={tag}")).await, "null");
}

#[tokio::test]
async fn a_refused_send_has_the_faults_and_hints_of_validate_at_their_places() {
    let sandbox = Sandbox::start().await;
    let mut wrong = incident(1);
    wrong["flashingLight"] = json!(true);
    wrong["missionLocation"]["address"] = json!({"postalCode": 4999});
    let wrong = envelope(ROOM_B, INCIDENT, &wrong);
    sandbox.send(&wrong).await;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, wrong.to_string()).unwrap();
    let mut validate = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    let verdict =
        validate.args(["validate", "--format", "json"]).arg(file.path()).output().unwrap();
    let verdict: Value = serde_json::from_slice(&verdict.stdout).unwrap();
    let faults = verdict["faults"].as_array().unwrap();
    assert_eq!(faults.len(), 3);

    let checked = sandbox.post("page/check", encode(&[("text", &wrong.to_string())])).await;
    for html in [&sandbox.live(&[]).await.detail, checked["html"].as_str().unwrap()] {
        let html = html.replace("<code>", "`").replace("</code>", "`");
        let form = html.split_once(r#"class="form""#).unwrap().1;
        let texts = faults.iter().flat_map(|fault| [&fault["message"], &fault["help"]]);
        assert_has(form, &texts.filter_map(Value::as_str).collect::<Vec<_>>());
        assert_has(&html, &["Refused with 464", "<mark>4999</mark>", "value missing"]);
    }

    sandbox.send(&envelope("9.9", INCIDENT, &incident(2))).await;
    let detail = sandbox.live(&[]).await.detail;
    assert_has(&detail, &["Refused with 470", "does not list 9.9", "<mark>&#34;9.9&#34;</mark>"]);
}

#[tokio::test]
async fn every_type_is_offered_with_an_example_that_the_broker_takes() {
    let sandbox = Sandbox::start().await;
    let html = sandbox.get("").await;
    for of in AnyMessage::TYPES.iter().filter(|of| of.order() != Some(ucri2_types::Order::Delivery))
    {
        assert_has(&html, &[&format!(r#"<option value="{of}">"#)]);
        let example = sandbox.get(&format!("page/example?type={of}")).await;
        let example: Value = serde_json::from_str(&example).unwrap();
        let (name, text) = (of.to_string(), example["text"].as_str().unwrap());
        let form = encode(&[("from", ROOM_B), ("to", "1.2.3.1"), ("type", &name), ("text", text)]);
        let preview = sandbox.post("page/preview", form.clone()).await;
        // The default rooms take no version below 1.0, and that is all that may be wrong.
        let is_old = of.app_version.starts_with("0.");
        let findings = preview["html"].as_str().unwrap().matches(r#"class="finding "#).count();
        assert_eq!(findings, usize::from(is_old), "{of}: {preview}");
        assert_eq!(sandbox.post("page/send", form).await["isRefused"], is_old, "{of}");
    }
}

#[tokio::test]
async fn the_page_plays_the_room_that_answers() {
    let sandbox = Sandbox::start().await;
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(1))).await;
    assert_has(&sandbox.reply("accept", &[]).await, &["<dd>Room B</dd>", ">committed<"]);
    assert!(!sandbox.reply("complete", &[]).await.contains("Answer as"));
    sandbox.post("page/commit", encode(&[("number", "3")])).await;
    assert_eq!(sandbox.live(&[]).await.detail.matches(">committed<").count(), 2);
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(2))).await;
    assert_has(&sandbox.reply("reject", &[("cause", "Zu weit")]).await, &["Zu weit", "<dd>Room A"]);

    let of = "resource_request/1.0/resource_request";
    sandbox.send(&envelope(ROOM_B, of, &example(of))).await;
    sandbox.reply("accept", &[]).await;
    let vehicle = [("vehicleId", "F1"), ("vehicleName", "Florian 1"), ("vehicleType", "HLF")];
    assert_has(&sandbox.reply("provide", &vehicle).await, &["Deploy F1"]);
    assert_has(&sandbox.reply("deploy", &vehicle[..1]).await, &[">deployed<"]);
    assert_eq!(sandbox.messages().await.pop().unwrap().1["resourceName"], "Florian 1");

    let of = "classification_catalogue/1.0/request";
    sandbox.send(&envelope(ROOM_B, of, &example(of))).await;
    assert_has(&sandbox.reply("catalogue", &[]).await, &[">answered<"]);

    let mut flow = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    let log = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&log, sandbox.get("page/traffic.jsonl").await).unwrap();
    let printed = String::from_utf8(flow.arg("flow").arg(log.path()).output().unwrap().stdout);
    assert_has(&printed.unwrap(), &["4 exchanges, 0 awaiting a reply; 0 messages out of order"]);
}

#[tokio::test]
async fn a_signature_is_judged_by_the_registry_of_its_moment() {
    let sandbox = Sandbox::start().await;
    let mut signed = envelope(ANSWERING, INCIDENT, &incident(1));
    signed["signature"] = json!("a.b.c");
    sandbox.send(&signed).await;
    let mut entry = ucri2_sandbox::registry_entry("1.2.3.1".parse().unwrap(), "Signs");
    entry.transmits_unsigned_messages = None;
    sandbox.post("sandbox/register", json!(entry).to_string()).await;
    assert_has(&sandbox.live(&[]).await.detail, &["no key is listed", "valid signature"]);
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(2))).await;
    assert_has(&sandbox.live(&[]).await.detail, &["bad signature", "missing signature"]);
    assert_eq!(sandbox.rows(&[("state", "problem")]).await, 1);
}

#[tokio::test]
async fn the_list_is_searched_filtered_and_shown_in_windows() {
    let sandbox = Sandbox::start().await;
    for number in 1..=55 {
        sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(number))).await;
    }
    let of = "patient_transport/1.0/incident";
    let mut escaped = envelope(ANSWERING, of, &example(of));
    escaped["payload"]["data"] = example(of).to_string().replace('ß', r"\u00df").into();
    sandbox.send(&escaped).await;
    sandbox.send(&envelope(ROOM_B, INCIDENT, &json!({}))).await;
    for (query, rows) in [
        (&[][..], 50),
        (&[("offset", "50")], 7),
        (&[("offset", "5000")], 7),
        (&[("search", "sandvoß  DIALYSE")], 1),
        (&[("search", "nirgendwo")], 0),
        (&[("room", ANSWERING)], 1),
        (&[("app", "patient_transport")], 1),
        (&[("state", "accepted")], 1),
        (&[("state", "refused")], 1),
        (&[("state", "problem")], 1),
        (&[("state", "accepted"), ("room", ROOM_B)], 0),
    ] {
        assert_eq!(sandbox.rows(query).await, rows, "{query:?}");
    }

    // After a reset, the same incident is no repeat.
    sandbox.post("sandbox/reset", String::new()).await;
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(1))).await;
    assert_eq!(sandbox.rows(&[]).await, 1);
    assert!(!sandbox.live(&[]).await.detail.contains("repeated"));
}
