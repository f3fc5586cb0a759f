//! Runs typify, with its defaults, on the self-contained schema of each 1.0 message.

use std::error::Error;
use std::path::PathBuf;
use ucri2_types::AnyMessage;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut modules, mut peers) = (String::new(), Vec::new());
    for of in AnyMessage::TYPES.iter().filter(|of| of.app_version == "1.0") {
        let mut schema: serde_json::Value =
            serde_json::from_str(&AnyMessage::schema(of.app_id, "1.0", of.schema_id)?)?;
        schema["title"] = "Root".into();
        // As in the standard's own files. With `additionalProperties`, typify would check more.
        let text = schema
            .to_string()
            .replace("\"additionalProperties\":false", "\"unevaluatedProperties\":false");
        let mut space = typify::TypeSpace::default();
        space.add_root_schema(serde_json::from_str(&text)?)?;
        let name = format!("{}_{}", of.app_id, of.schema_id);
        modules += &format!(
            "pub mod {name} {{\n{}}}\n",
            prettyplease::unparse(&syn::parse2(space.to_stream())?)
        );
        let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
        let ours = format!(
            "ucri2_types::{}::v1_0::{}",
            of.app_id,
            of.schema_id.split('_').map(capitalised).collect::<String>()
        );
        peers.push(format!(
            "Peer::of::<plain::{name}::Root, {ours}>({:?}, {:?})",
            of.app_id, of.schema_id
        ));
    }
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(out.join("plain.rs"), modules)?;
    std::fs::write(out.join("peers.rs"), format!("[{}]", peers.join(",")))?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
