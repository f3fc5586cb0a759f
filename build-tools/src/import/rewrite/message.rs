//! The whole file of a message.

use super::blocks::Blocks;
use super::rewriter::{Layout, Rewriter};
use super::wording::dressed;
use crate::import::examples;
use crate::import::outline::are_alike;
use crate::import::schema::{Schema, Schemas};
use serde_json::{Map, Value};

const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

/// Our file for the message `theirs`. `earlier` is our nearest version of it, and `apps` are the
/// ids that its app has had.
pub(in crate::import) fn rewrite<'t>(
    theirs: &Schema<'t>,
    earlier: Option<&Schema<'t>>,
    ours: &'t Schemas,
    apps: &[String],
    layout: Layout,
) -> Value {
    let mut rewriter = Rewriter {
        message: theirs.clone(),
        earlier: earlier.cloned(),
        blocks: Blocks::for_file(ours, theirs.file(), apps),
        layout,
        definitions: Vec::new(),
        under_way: Vec::new(),
    };
    let root = match earlier {
        Some(earlier) if are_alike(earlier, theirs) => rewriter.copy(earlier),
        _ => dressed(rewriter.body(theirs, earlier), theirs, earlier),
    };
    let mut file = Map::new();
    file.insert("$schema".to_owned(), DIALECT.into());
    file.extend(id(theirs, earlier).map(|id| ("$id".to_owned(), id.into())));
    file.extend(root.as_object().cloned().unwrap_or_default());
    if !file.contains_key("examples") {
        // Even a mended example says more than the one that the generator would make up.
        let choices = [examples::official(theirs), examples::carried_over(theirs, theirs)];
        let chosen = choices.into_iter().find(|examples| !examples.is_empty());
        file.extend(chosen.map(|examples| ("examples".to_owned(), examples.into())));
    }
    let mut file = Value::Object(file);
    rewriter.definitions.sort_by(|a, b| a.key.cmp(&b.key));
    for definition in rewriter.definitions {
        file[definition.section][definition.key] = definition.json;
    }
    file
}

/// An `$id` that ends in the file's path, under the address that the earlier file or the source has.
fn id(theirs: &Schema<'_>, earlier: Option<&Schema<'_>>) -> Option<String> {
    let address = earlier.into_iter().chain([theirs]).find_map(|root| {
        // The last three parts are app, version and name, even where one of them has a slip.
        root.json["$id"].as_str()?.rsplitn(4, '/').nth(3).filter(|rest| rest.contains("://"))
    })?;
    Some(format!("{address}/{}", theirs.file().path()))
}
