//! Whole files.

use super::blocks::Blocks;
use super::rewriter::{Layout, Rewriter};
use super::wording::dressed;
use crate::import::examples;
use crate::import::outline::are_alike;
use crate::import::schema::{Schema, Schemas, is_filing};
use serde_json::{Map, Value};
use ucri2_codegen::internal::FileId;

const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

/// Our file for the message `theirs`. `earlier` is our nearest version of it, and `apps` are the
/// ids that its app has had.
pub(crate) fn rewrite<'t>(
    theirs: &Schema<'t>,
    earlier: Option<&Schema<'t>>,
    ours: &'t Schemas,
    apps: &[String],
    layout: Layout,
) -> Value {
    let mut rewriter = Rewriter::new(theirs.file(), theirs, earlier, ours, apps, layout);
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
    rewriter.with_definitions(file.into())
}

/// The file of our building block `block`, with that schema changed to `theirs`. `None` if the
/// file has definitions, whose names a new one might take.
pub(crate) fn rewrite_block<'t>(
    theirs: &Schema<'t>,
    block: &Schema<'t>,
    ours: &'t Schemas,
) -> Option<Value> {
    let root = ours.root(block.file())?;
    if ["$defs", "definitions"].iter().any(|section| root.json.get(section).is_some()) {
        return None;
    }
    let mut rewriter = Rewriter::new(block.file(), theirs, Some(&root), ours, &[], Layout::Ours);
    let changed = dressed(rewriter.body(theirs, Some(block)), theirs, Some(block));
    let filing = block.keywords().filter(|(keyword, _)| is_filing(keyword));
    let filing = filing.map(|(keyword, value)| (keyword.to_owned(), value.clone()));
    let mut file = root.json.clone();
    *file.pointer_mut(&block.spot.pointer)? = filing.chain(changed.as_object()?.clone()).collect();
    Some(rewriter.with_definitions(file))
}

impl<'t> Rewriter<'t> {
    fn new(
        file: &'t FileId,
        source: &Schema<'t>,
        earlier: Option<&Schema<'t>>,
        ours: &'t Schemas,
        apps: &[String],
        layout: Layout,
    ) -> Self {
        Self {
            file,
            source: source.clone(),
            earlier: earlier.cloned(),
            blocks: Blocks::for_file(ours, file, apps),
            layout,
            definitions: Vec::new(),
            under_way: Vec::new(),
        }
    }

    fn with_definitions(mut self, mut file: Value) -> Value {
        self.definitions.sort_by(|a, b| a.key.cmp(&b.key));
        for definition in self.definitions {
            file[definition.section][definition.key] = definition.json;
        }
        file
    }
}

/// An `$id` that ends in the file's path, under the address that the earlier file or the source has.
fn id(theirs: &Schema<'_>, earlier: Option<&Schema<'_>>) -> Option<String> {
    let address = earlier.into_iter().chain([theirs]).find_map(|root| {
        // The last three parts are app, version and name, even where one of them has a slip.
        root.json["$id"].as_str()?.rsplitn(4, '/').nth(3).filter(|rest| rest.contains("://"))
    })?;
    Some(format!("{address}/{}", theirs.file().path()))
}
