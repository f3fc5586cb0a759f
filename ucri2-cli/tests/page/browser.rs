//! Drives headless Chromium through the few WebDriver commands that the tests need.

use crate::{Process, http, text_of};
use reqwest::Client;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Generous, since the machine may be busy. A test that passes does not wait for it.
const PATIENCE: Duration = Duration::from_secs(120);
const ENTER: &str = "\u{e007}";

pub struct Browser {
    http: Client,
    /// The URL of the WebDriver session.
    session: String,
    _driver: Process,
    _profile: TempDir,
}

impl Browser {
    pub async fn start(language: &str, width: u32) -> Self {
        let mut command = Command::new("chromedriver");
        let driver = command.arg("--port=0").stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut driver = Process(driver.expect("chromedriver is on the PATH; see .ci/check-page"));
        let lines = BufReader::new(driver.0.stdout.as_mut().unwrap()).lines();
        let port = lines.map_while(Result::ok).find_map(|line| {
            Some(line.split_once("successfully on port ")?.1.trim_end_matches('.').to_owned())
        });
        let profile = tempfile::tempdir().unwrap();
        let mut arguments = vec![
            "--headless".to_owned(),
            "--disable-gpu".to_owned(),
            "--disable-background-networking".to_owned(),
            "--disable-component-update".to_owned(),
            // With a pipe, the browser ends when its driver is killed.
            "--remote-debugging-pipe".to_owned(),
            format!("--accept-lang={language}"),
            format!("--window-size={width},800"),
            format!("--user-data-dir={}", profile.path().display()),
        ];
        if is_root(&profile) {
            // Chromium does not start as root with its own sandbox on.
            arguments.push("--no-sandbox".to_owned());
        }
        let session = format!("http://127.0.0.1:{}/session", port.unwrap());
        let mut browser = Self { http: http(), session, _driver: driver, _profile: profile };
        let wanted = json!({
            "goog:chromeOptions": {"args": arguments},
            "goog:loggingPrefs": {"browser": "SEVERE"},
        });
        let started = browser.command("", json!({"capabilities": {"alwaysMatch": wanted}})).await;
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    async fn try_command(&self, path: &str, body: Value) -> Result<Value, Value> {
        let request = self.http.post(format!("{}{path}", self.session)).body(body.to_string());
        let value = serde_json::from_str::<Value>(&text_of(request).await).unwrap()["value"].take();
        if value["error"].is_string() { Err(value) } else { Ok(value) }
    }

    async fn command(&self, path: &str, body: Value) -> Value {
        self.try_command(path, body).await.unwrap()
    }

    pub async fn open(&self, url: &str) {
        self.command("/url", json!({"url": url})).await;
    }

    pub async fn reload(&self) {
        self.command("/refresh", json!({})).await;
    }

    /// The value of a JavaScript expression, in which `$` is `querySelector`.
    pub async fn evaluate(&self, expression: &str) -> Value {
        let script = format!("const $ = (css) => document.querySelector(css); return {expression}");
        self.command("/execute/sync", json!({"script": script, "args": []})).await
    }

    pub async fn wait_until(&self, condition: &str) {
        let started = Instant::now();
        while self.evaluate(&format!("Boolean({condition})")).await != true {
            if started.elapsed() > PATIENCE {
                panic!("never {condition}: {}", self.evaluate("document.body.innerText").await);
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }

    /// Waits until an element is visible and has this text in it.
    pub async fn wait_for(&self, selector: &str, text: &str) {
        let element = format!("$({})", json!(selector));
        let has_text = format!("{element}.innerText.includes({})", json!(text));
        self.wait_until(&format!("{element}?.checkVisibility() && {has_text}")).await;
    }

    /// Tries again until it works, since the element may be yet to come, or just be replaced.
    async fn on_element(&self, selector: &str, action: &str, body: Value) {
        let started = Instant::now();
        let attempt = async || {
            let query = json!({"using": "css selector", "value": selector});
            let found = self.try_command("/element", query).await?;
            let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
            self.try_command(&format!("/element/{id}/{action}"), body.clone()).await
        };
        while let Err(error) = attempt().await {
            assert!(started.elapsed() < PATIENCE, "{selector}: {error}");
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }

    pub async fn click(&self, selector: &str) {
        self.on_element(selector, "click", json!({})).await;
    }

    pub async fn type_into(&self, selector: &str, text: &str) {
        self.on_element(selector, "value", json!({"text": text})).await;
    }

    pub async fn press_enter(&self, selector: &str) {
        self.type_into(selector, ENTER).await;
    }

    /// The errors in the console since the last call, such as violations of the security policy.
    pub async fn errors(&self) -> Value {
        self.command("/se/log", json!({"type": "browser"})).await
    }
}

#[cfg(unix)]
fn is_root(own_folder: &TempDir) -> bool {
    use std::os::unix::fs::MetadataExt;
    own_folder.path().metadata().unwrap().uid() == 0
}

#[cfg(not(unix))]
fn is_root(_: &TempDir) -> bool {
    false
}
