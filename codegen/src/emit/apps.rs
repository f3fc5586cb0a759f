//! Generates each app's metadata table, and the macro calls that define its reply methods.

use super::print::{MAX_WIDTH, one_line_expression};
use super::rules;
use crate::apps::{App, ConversionRow, Editions, Test};
use crate::layout::FileId;
use crate::plan::{Plan, Replies};

/// Writes the body of the module for `folder`, which is named after an app's present or former id.
pub(super) fn source(plan: &Plan<'_>, folder: &str, runtime: &str) -> String {
    let is_in_folder = |file: &&FileId| file.app == folder;
    let Some(app) = App::in_folder(&plan.apps, folder) else {
        return String::new();
    };
    let path = |file: &FileId| {
        let root = plan.model.documents[file].root;
        let [app, version] = &plan.home(root).path;
        let outside = if file.app == folder { String::new() } else { format!("super::{app}::") };
        format!("{outside}{version}::{}", plan.types[&root].name)
    };
    let upgrades = app.upgrades.iter().filter(|[old, _]| is_in_folder(old));
    let upgrades: Vec<_> =
        upgrades.map(|[old, new]| format!("{} => {}", path(old), path(new))).collect();
    let newest = app.versions[app.versions.len() - 1][0];
    let mut source = if is_in_folder(&newest) {
        call(&format!("{runtime}::wire::app!"), &facts(app))
    } else {
        format!("use super::{}::APP;\n", plan.home(plan.model.documents[newest].root).path[0])
    };
    if !upgrades.is_empty() {
        source += &format!("\n{}", call(&format!("{runtime}::wire::upgrades!"), &upgrades));
    }
    source
}

pub(super) fn replies(replies: &Replies, runtime: &str) -> String {
    let (name, request_rows) = if replies.is_request_shared {
        ("deployment".to_owned(), &[][..])
    } else {
        (format!("{:?}", replies.order).to_lowercase(), &replies.rows[..])
    };
    let rows = request_rows.iter().chain(&replies.deployment_rows);
    let rows = rows.map(|row| format!("    {}({}),\n", row.type_name, row.parts.join(", ")));
    format!("{runtime}::wire::{name}!(\n{});\n", rows.collect::<String>())
}

/// A macro call on one line if it fits, and else with a line for each argument.
pub(super) fn call(name: &str, arguments: &[String]) -> String {
    let in_a_row = format!("{name}({});\n", arguments.join(", "));
    if in_a_row.len() <= MAX_WIDTH && in_a_row.lines().count() == 1 {
        return in_a_row;
    }
    format!("{name}(\n{});\n", indented(arguments))
}

fn indented(items: &[String]) -> String {
    items.iter().map(|item| format!("    {},\n", item.replace('\n', "\n    "))).collect()
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("&[\n{}]", indented(&items.collect::<Vec<_>>()))
}

/// The arguments of the macro `app!`: the app's id, and then a call for each thing declared about
/// it.
fn facts(app: &App<'_>) -> Vec<String> {
    let mut facts = vec![format!("{:?}", app.id)];
    facts.extend(app.order.map(|order| format!("order({order:?})")));
    facts.extend(app.place.as_ref().map(|member| format!("place({member:?})")));
    facts.extend(
        app.upgrades
            .first()
            .map(|[old, new]| format!("upgrade({:?}, {:?})", old.version, new.version)),
    );
    facts.extend(app.successions.iter().filter(|step| !step.changes.is_empty()).map(|step| {
        let changes = list(step.changes.iter().map(change));
        format!("since({:?}, {:?}, {changes})", step.new.version, step.old.name)
    }));
    facts.extend(app.editions.iter().map(|Editions { version, message, signs }| {
        let [earlier, last] = signs.each_ref().map(|signs| list(signs.iter().map(sign)));
        format!("editions({version:?}, {message:?}, {earlier}, {last})")
    }));
    facts
}

fn change(change: &ConversionRow) -> String {
    match change {
        ConversionRow::Moved { at, old, new, is_one_way } => {
            format!("{}({at:?}, {old:?}, {new:?})", if *is_one_way { "merged" } else { "moved" })
        }
        ConversionRow::Removed { at, old } => format!("removed({at:?}, {old:?})"),
        ConversionRow::Added { at, new } => format!("added({at:?}, {new:?})"),
        ConversionRow::RequiredBefore { at, old } => format!("required_before({at:?}, {old:?})"),
        ConversionRow::RequiredAfter { at, new } => format!("required_after({at:?}, {new:?})"),
        ConversionRow::Respelled { at, old, new, is_one_way } => {
            let row = if *is_one_way { "merged_value" } else { "respelled" };
            format!("{row}({at:?}, {old:?}, {new:?})")
        }
        ConversionRow::RemovedValue { at, old } => format!("removed_value({at:?}, {old:?})"),
        ConversionRow::AddedValue { at, new } => format!("added_value({at:?}, {new:?})"),
        ConversionRow::BecameList { at } => format!("became_list({at:?})"),
        ConversionRow::Digits { at, width, was_only_integer } => {
            let row = if *was_only_integer { "became_digits" } else { "only_digits" };
            format!("{row}({at:?}, {width})")
        }
        ConversionRow::Repeated { at, member } => format!("repeated({at:?}, {member:?})"),
        ConversionRow::Listed { list, outside } => format!("listed({list:?}, &{outside:?})"),
        ConversionRow::Message(name) => format!("renamed_message({name:?})"),
    }
}

fn sign((at, test): &(String, Test)) -> String {
    match test {
        Test::Present => format!("present({at:?})"),
        Test::Number => format!("number({at:?})"),
        Test::Text => format!("text({at:?})"),
        Test::Unlike(pattern) => {
            format!("unlike({at:?}, {})", one_line_expression(rules::pattern(pattern)))
        }
    }
}
