//! The page as a user works with it.

use crate::browser::Browser;
use crate::markup::send_markup;
use crate::*;

async fn open(language: &str, width: u32) -> (Sandbox, Browser) {
    let (sandbox, browser) = (Sandbox::start().await, Browser::start(language, width).await);
    browser.open(&sandbox.url).await;
    (sandbox, browser)
}

#[tokio::test]
#[ignore = "needs Chromium and its driver"]
async fn browser_goes_from_an_idle_sandbox_to_a_deployed_vehicle_and_a_failure() {
    let (sandbox, browser) = open("en", 1280).await;
    browser.click("[data-action=first]").await;
    browser.wait_for("#detail .state", "accepted").await;

    let of = "resource_request/1.0/resource_request";
    sandbox.send(&envelope(ROOM_B, of, &example(of))).await;
    browser.wait_for(".row", "Grenzweg 40").await;
    for selector in [".row", "[value=accept]", "[value=provide]", "[value=deploy]"] {
        browser.press_enter(selector).await;
    }
    browser.wait_for("#detail .state", "deployed").await;
    assert_eq!(browser.evaluate("$('#detail .json').checkVisibility()").await, false);

    browser.click("[href='#failures']").await;
    browser.click("#failure-form button").await;
    browser.wait_for("[data-region=planned]", "the answer is lost").await;
    browser.click("[data-action=advance][value='3600']").await;
    browser.wait_for("[data-region=clock]", "+1:00:00").await;
    browser.click("[href='#traffic']").await;
    browser.wait_for(".row", "timed out").await;
    assert_eq!(browser.errors().await, json!([]));
}

#[tokio::test]
#[ignore = "needs Chromium and its driver"]
async fn browser_keeps_typed_input_through_traffic_faults_a_restart_and_a_reload() {
    let (sandbox, browser) = open("en", 1280).await;
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(1))).await;
    browser.click("#detail .source > summary").await;
    browser.type_into("[name=cause]", "Zu w").await;
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(1))).await;
    browser.wait_for(".timeline", "repeated").await;
    let kept = "[document.activeElement.value, document.activeElement.selectionStart, $('#detail .source').open]";
    assert_eq!(browser.evaluate(kept).await, json!(["Zu w", 4, true]));

    browser.click("[href='#check']").await;
    browser.type_into("#check-form textarea", "{\"a\": NaN}").await;
    browser.wait_for("#checked", "NaN").await;
    browser.click("[href='#write']").await;
    browser.click(&format!("#write-form [value='{INCIDENT}']")).await;
    browser.wait_for("#preview .facts", INCIDENT).await;
    browser.type_into("#write-form textarea", "mine").await;
    browser.wait_for("#preview", "Refused with 465").await;
    browser.click("#write-form .primary").await;
    browser.wait_for("#refused", "Refused").await;
    let has_mine = "$('#write-form textarea').value.endsWith('mine')";
    for (away, back) in [
        ("[data-action=example]", "[data-action=undo-example]"),
        (
            "#write-form [value='patient_transfer/1.0/incident']",
            &format!("#write-form [value='{INCIDENT}']"),
        ),
    ] {
        browser.click(away).await;
        browser.wait_for("#preview", "Valid").await;
        browser.click(back).await;
        browser.wait_until(has_mine).await;
        browser.wait_for("#preview", "Refused with 465").await;
    }

    let port = sandbox.url.rsplit(':').next().unwrap().trim_end_matches('/').to_owned();
    drop(sandbox);
    browser.wait_for("#lost", "connection to the sandbox is lost").await;
    browser.click("#write-form .primary").await;
    browser.wait_for("#toast", "Your input is kept").await;
    let sandbox = Sandbox::start_on(&port).await;
    browser.wait_until("$('#lost').hidden && !$('#welcome').hidden").await;
    sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(2))).await;
    browser.wait_until("$('#detail h2')?.textContent == 'Weg 2'").await;
    assert_eq!(browser.evaluate(has_mine).await, true);

    browser.reload().await;
    browser.wait_until(has_mine).await;
    assert_eq!(browser.evaluate("$('#check-form textarea').value").await, "{\"a\": NaN}");
}

#[tokio::test]
#[ignore = "needs Chromium and its driver"]
async fn browser_shows_markup_as_text_in_german_on_a_narrow_screen() {
    let (sandbox, browser) = open("de", 500).await;
    browser.wait_for("#welcome", "Noch keine Nachrichten").await;
    let count = send_markup(&sandbox).await;
    browser.wait_for("#list", "<img class=injected").await;
    let is_harmless = "!$('.injected') && document.documentElement.scrollWidth <= innerWidth";
    for number in (1..=count).step_by(4) {
        browser.evaluate(&format!("location.hash = 'traffic/{number}'")).await;
        browser.wait_for("#detail h3", &format!("#{number} ")).await;
        let fits = "$('#detail').scrollWidth <= innerWidth && !$('#list').checkVisibility()";
        assert_eq!(browser.evaluate(&format!("{is_harmless} && {fits}")).await, true, "{number}");
    }
    assert_eq!(browser.errors().await, json!([]));

    // Even markup that got in could not run.
    let inject = "$('main').innerHTML = '<img src=/page/icon.svg onload=\"window.ran = 1\">'";
    let listen = "document.onsecuritypolicyviolation = () => { window.blocked = true }";
    browser.evaluate(&format!("[{listen}, {inject}].length")).await;
    browser.wait_until("window.blocked && !window.ran").await;

    let report = tempfile::NamedTempFile::with_suffix(".html").unwrap();
    std::fs::write(&report, sandbox.get("page/report.html?lang=de").await).unwrap();
    browser.open(&format!("file://{}", report.path().display())).await;
    browser.wait_for("main", "<img class=injected").await;
    assert_eq!(browser.evaluate(is_harmless).await, true);
}

#[tokio::test]
#[ignore = "needs Chromium and its driver"]
async fn browser_shows_a_window_of_ten_thousand_messages() {
    let (sandbox, browser) = open("en", 1280).await;
    for number in 1..=10_020 {
        sandbox.send(&envelope(ROOM_B, INCIDENT, &incident(number))).await;
    }
    browser.wait_for(".row", "Weg 10020").await;
    browser.wait_for(".pager", "1–50 of 10000").await;
    assert!(browser.evaluate("document.querySelectorAll('*').length").await.as_u64() < Some(2500));
    browser.click("[data-keep=older]").await;
    browser.wait_for(".row", "Weg 9970").await;
    browser.type_into("[name=search]", &Uuid::from_u128(4711).to_string()).await;
    browser.wait_for("#detail h2", "Weg 4711").await;
    browser.click("[name=state] [value=accepted]").await;
    browser.click("[data-action=clear-filters]").await;
    browser.wait_for(".pager", "1–50 of 10000").await;
}
