//! Answers the page's requests. These routes serve only its script, and are no contract.

use super::live::{StatusRegions, TrafficRegions};
use super::parameters::Parameters;
use super::records::{check_record, envelope_text, got_error};
use super::shell::Shell;
use super::traffic::Traffic;
use super::{compose, paste, replies};
use crate::html::{Context, Language, Report, STYLES};
use clap::ValueEnum;
use serde_json::{Value, json};
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard};
use ucri2_sandbox::internal::http::header::{
    ACCEPT_LANGUAGE, CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, HOST,
};
use ucri2_sandbox::internal::http::{HeaderValue, Request, Response, StatusCode};
use ucri2_sandbox::internal::{Controls, Overview, Page};
use ucri2_types::Uuid;

/// Allows the page's own files, and no inline script or style, no other host and no frame around it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HTML: &str = "text/html; charset=utf-8";
const TEXT: &str = "text/plain; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

type Answer = Response<Vec<u8>>;

pub struct SandboxPage {
    instance: String,
    traffic: Mutex<Traffic>,
}

/// One request, with all that is needed to answer it.
struct Call<'c> {
    parameters: Parameters,
    controls: &'c Controls<'c>,
    overview: &'c Overview,
    context: Context<'c>,
}

impl Page for SandboxPage {
    fn respond(&self, request: &Request<Vec<u8>>, controls: &Controls<'_>) -> Answer {
        let header = |name| request.headers().get(name).and_then(|value| value.to_str().ok());
        let parameters = Parameters::new(request.uri().query().unwrap_or_default(), request.body());
        let language = Language::from_str(parameters.text("lang"), true)
            .unwrap_or_else(|_| Language::preferred(header(ACCEPT_LANGUAGE).unwrap_or_default()));
        let overview = &controls.overview();
        let context = Context { language, registry: Some(&overview.registry) };
        let call = Call { parameters, controls, overview, context };
        let answered = match (request.method().as_str(), request.uri().path()) {
            ("GET" | "HEAD", "/") => Ok(self.shell(&call, header(HOST).unwrap_or_default())),
            ("GET", path) => self.get(path, call),
            ("POST", path) => self.post(path, &call),
            _ => Ok(not_found()),
        };
        let mut answer = answered.unwrap_or_else(|error| {
            with_status(
                StatusCode::BAD_REQUEST,
                json_answer(&json!({"message": error.to_string()})),
            )
        });
        answer.headers_mut().insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
        answer
    }
}

impl SandboxPage {
    pub fn new() -> Self {
        Self { instance: Uuid::new_v4().to_string(), traffic: Mutex::default() }
    }

    fn get(&self, path: &str, call: Call<'_>) -> Result<Answer, Box<dyn Error>> {
        Ok(match path {
            "/page/shared.css" => answer(CSS, STYLES),
            "/page/page.css" => answer(CSS, include_str!("../../assets/page.css")),
            "/page/page.js" => answer(SCRIPT, include_str!("../../assets/page.js")),
            "/page/icon.svg" => answer("image/svg+xml", include_str!("../../assets/icon.svg")),
            "/page/live" => self.live(call),
            "/page/example" => json_answer(
                &json!({"text": compose::example(call.parameters.text("type").parse()?)?}),
            ),
            "/page/traffic.jsonl" => download(answer(TEXT, log(call.controls))),
            "/page/report.html" => download(answer(HTML, self.report(&call))),
            _ => not_found(),
        })
    }

    fn post(&self, path: &str, call: &Call<'_>) -> Result<Answer, Box<dyn Error>> {
        let Call { parameters, controls, overview, context } = call;
        Ok(json_answer(&match path {
            "/page/preview" => json!({"html": compose::preview(parameters, overview, *context)?}),
            "/page/check" => json!({"html": paste::render(parameters, context.language)?}),
            "/page/send" => {
                let sent @ (Ok(number) | Err(number)) = compose::send_form(parameters, controls)?;
                json!({"address": number.to_string(), "isRefused": sent.is_err()})
            }
            "/page/first" => {
                json!({"address": compose::send_first_incident(controls)?.to_string()})
            }
            "/page/commit" => {
                controls.commit(parameters.text("number").parse()?);
                json!({})
            }
            "/page/reply" => {
                let traffic = self.traffic(controls);
                let address =
                    replies::send_reply(&traffic, parameters, controls, context.language)?;
                json!({"address": address})
            }
            _ => return Ok(not_found()),
        }))
    }

    /// The traffic as it is now.
    fn traffic(&self, controls: &Controls<'_>) -> MutexGuard<'_, Traffic> {
        let mut traffic = self.traffic.lock().unwrap_or_else(|poisoned| {
            // A panic may have left the index half updated, so it is built anew.
            self.traffic.clear_poison();
            let mut traffic = poisoned.into_inner();
            *traffic = Traffic::default();
            traffic
        });
        traffic.update(controls);
        traffic
    }

    fn shell(&self, call: &Call<'_>, host: &str) -> Answer {
        let Call { parameters, controls, overview, context } = call;
        let traffic = self.traffic(controls);
        let shell = Shell {
            context: *context,
            language: context.language,
            instance: &self.instance,
            host,
            overview,
            is_idle: traffic.records.is_empty(),
            status: StatusRegions::new(overview, *context),
            traffic: TrafficRegions::new(&traffic, parameters, overview, *context),
        };
        answer(HTML, shell.to_string())
    }

    /// Renders the regions, unless the tag in the parameter `seen` shows that nothing has changed.
    fn live(&self, Call { mut parameters, controls, overview, context }: Call<'_>) -> Answer {
        let (seen, status) = (parameters.remove("seen"), StatusRegions::new(overview, context));
        if parameters.text("instance") != self.instance {
            // The number is from before a restart, and now means another message or none.
            parameters.remove("selected");
        }
        let mut hasher = DefaultHasher::new();
        (&self.instance, controls.revision(), &parameters, &status).hash(&mut hasher);
        let tag = hasher.finish().to_string();
        if tag == seen {
            return json_answer(&Value::Null);
        }
        let traffic = self.traffic(controls);
        let regions = TrafficRegions::new(&traffic, &parameters, overview, context);
        json_answer(&json!({
            "instance": self.instance,
            "tag": tag,
            "isIdle": traffic.records.is_empty(),
            "selected": regions.selected,
            "regions": [status, regions],
        }))
    }

    fn report(&self, call: &Call<'_>) -> String {
        let traffic = self.traffic(call.controls);
        let messages: Vec<_> =
            traffic.records.iter().map(|record| check_record(record).0).collect();
        let mut report = Report::new(&traffic.history, &messages, call.context);
        report.is_incomplete = call.controls.has_dropped_records();
        report.to_document()
    }
}

/// Each envelope that the broker has taken, on a line. Those that it answered with an error are left
/// out, since `flow` would count some of them as sent.
fn log(controls: &Controls<'_>) -> String {
    let records = controls.records();
    let taken = records.iter().filter(|record| !got_error(record));
    // JSON has line breaks only between its tokens.
    taken.map(|record| envelope_text(record).replace(['\r', '\n'], " ") + "\n").collect()
}

fn answer(content_type: &'static str, body: impl Into<Vec<u8>>) -> Answer {
    let mut answer = Response::new(body.into());
    answer.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    answer
}

fn json_answer(json: &Value) -> Answer {
    answer("application/json", json.to_string())
}

fn download(mut answer: Answer) -> Answer {
    answer.headers_mut().insert(CONTENT_DISPOSITION, HeaderValue::from_static("attachment"));
    answer
}

fn with_status(status: StatusCode, mut answer: Answer) -> Answer {
    *answer.status_mut() = status;
    answer
}

fn not_found() -> Answer {
    with_status(StatusCode::NOT_FOUND, answer(TEXT, "no such page"))
}
