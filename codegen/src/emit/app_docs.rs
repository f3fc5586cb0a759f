//! The docs page of an app: what it is for, who sends what in which order, and its versions.

use super::docs::{self, code};
use super::print::items;
use crate::apps::{App, Order};
use crate::layout::FileId;
use crate::plan::{ModuleId, Plan};
use quote::quote;

/// The messages of a sequence in the order in which they are sent. Each has the start of its
/// sentence in the docs, and its name.
fn sequence(order: Order) -> &'static [(&'static str, &'static str)] {
    match order {
        Order::Handover => &[
            ("A sends", "incident"),
            ("B answers with", "acknowledgement"),
            ("After accepting, B is responsible, and may send", "completion"),
        ],
        Order::Transport => &[
            ("A sends", "incident"),
            ("B answers, and may later give the pickup time, with", "acknowledgement"),
        ],
        Order::Resources => &[
            ("A sends", "resource_request"),
            ("For each requested resource, B answers with", "acknowledgement"),
            ("After accepting, B sends", "resource_acknowledgement"),
            ("For each vehicle named in that, B sends", "resource_deployed"),
        ],
        Order::Catalogue => &[("A sends", "request"), ("B answers with", "response")],
        Order::Text => &[("Either control room may send", "notification")],
        Order::Delivery => &[("The sender of an envelope gets", "message_delivery_status")],
    }
}

/// Writes the doc comment of an app's module. `None` if `apps.json` gives the app in `folder`
/// neither an order nor a description.
pub(super) fn doc(plan: &Plan<'_>, folder: &str) -> Option<String> {
    let app = App::in_folder(&plan.apps, folder);
    let app = app.filter(|app| app.order.is_some() || app.description.is_some())?;
    let newest = &app.versions[app.versions.len() - 1];
    let mut parts = Vec::new();
    if newest[0].app == folder {
        let fallback = format!("The messages of the app {}.", code(folder));
        parts.push(doc_comment(app.description.as_ref().unwrap_or(&fallback)));
        parts.push("/// # Who sends what\n".to_owned());
        if app.order.is_some_and(|order| sequence(order).len() > 1) {
            parts.push(doc_comment("A is the control room that asks, and B the one that answers."));
        }
        parts.push(messages(plan, app, newest));
    } else {
        parts.push(doc_comment(&format!("The app {} under a former id.", code(&newest[0].app))));
    }
    parts.push("/// # Versions\n".to_owned());
    parts.push((0..app.versions.len()).map(|index| version(plan, app, index)).collect());
    Some(parts.join("///\n"))
}

/// Lists the messages in `files`: those of the app's sequence by number, and then the others. The
/// list has no links, so that a new version changes no line of it.
fn messages(plan: &Plan<'_>, app: &App<'_>, files: &[&FileId]) -> String {
    let (first, mut rest, mut list) = (&app.versions[0][0].version, files.to_vec(), String::new());
    let summary = |file: &FileId| {
        let wording = &plan.model[plan.model.documents[file].root].about.wording;
        let text = wording.description.as_ref().or(wording.title.as_ref());
        text.and_then(|text| text.split("\n\n").next()).unwrap_or_default()
    };
    for (words, role) in app.order.map_or(&[][..], sequence) {
        let (_, name) = app.way(role, first, &files[0].version);
        let Some(file) = rest.extract_if(.., |file| file.name == name).next() else { continue };
        let marker = format!("{}. ", files.len() - rest.len());
        list += &list_item(&marker, &format!("{words} {}: {}", code(name), summary(file)));
    }
    for file in rest {
        list += &list_item("- ", &format!("{}: {}", code(&file.name), summary(file)));
    }
    list
}

/// The line about the version at `index`.
fn version(plan: &Plan<'_>, app: &App<'_>, index: usize) -> String {
    let file = app.versions[index][0];
    let mut remarks =
        Vec::from_iter((file.app != app.id).then(|| format!("has the id {}", code(&file.app))));
    let editions = app.editions.iter().filter(|editions| editions.version == file.version);
    remarks.extend(editions.map(|it| format!("has two editions of {}", code(&it.message))));
    let is_new = |file: &&&FileId| index > 0 && app.predecessor(file).is_none();
    let added = app.versions[index].iter().filter(is_new);
    remarks.extend(added.map(|file| format!("adds {}", code(&file.name))));
    let [module, name] = &plan.modules[&ModuleId::of(file)].path;
    let line = format!("/// - [`{name}`]({module}::{name}) {}", remarks.join(", and "));
    format!("{}\n", line.trim_end())
}

fn list_item(marker: &str, text: &str) -> String {
    let next_line = format!("\n/// {}", " ".repeat(marker.len()));
    doc_comment(text).replace("\n/// ", &next_line).replacen("/// ", &format!("/// {marker}"), 1)
}

/// The `///` lines for plain text.
pub(super) fn doc_comment(text: &str) -> String {
    let doc = docs::plain(text);
    items(quote!(#doc mod m;)).trim_end_matches("mod m;\n").to_owned()
}
