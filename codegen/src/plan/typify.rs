//! Asks typify for the Rust shape of each field: lists, maps, integer widths, and boxes in cycles.
//!
//! It gets a schema with made-up names, no optional members and no limits but those of integers.
//! On anything richer it panics or drops rules.

use super::shape::{Shape, narrow_ends};
use super::types::{Form, RustType};
use crate::layout::Role;
use crate::model::{Format, Kind, Model, NodeId};
use ::typify::{Type, TypeDetails, TypeEnumVariant, TypeId, TypeSpace};
use schemars::schema::Schema;
use serde_json::{Map, Value, json};
use std::collections::HashMap;
use std::error::Error;

/// The runtime's own types. typify gets an empty definition of each, so that it keeps their names.
const LEAVES: [&str; 4] = ["Timestamp", "Date", "Uuid", "RawJson"];

/// Sets the `shapes` of each type.
pub(super) fn fill(
    model: &Model,
    types: &mut HashMap<NodeId, RustType>,
) -> Result<(), Box<dyn Error>> {
    // typify breaks a cycle of types with a `Box`, at a place that depends on their order. Blocks
    // come first, so that a new app cannot change which field of a block is boxed.
    let mut order: Vec<_> = types.keys().copied().collect();
    order.sort_by_key(|&id| (model[id].place.file.role() != Role::Block, &model[id].place, id));
    let labels: HashMap<_, _> =
        order.iter().enumerate().map(|(index, &id)| (id, format!("T{index:07}"))).collect();
    let simple = SimpleSchemas { model, labels: &labels };
    let mut definitions: Vec<(&str, Schema)> = Vec::new();
    for id in &order {
        definitions
            .push((&labels[id], serde_json::from_value(simple.definition(*id, types[id].form))?));
    }
    for leaf in LEAVES {
        definitions.push((leaf, serde_json::from_value(record(Vec::new()))?));
    }
    let mut space = TypeSpace::default();
    space.add_ref_types(definitions)?;

    let translator = Translator {
        space: &space,
        nodes: labels.iter().map(|(&id, label)| (label.as_str(), id)).collect(),
    };
    for found in space.iter_types() {
        let inner = match found.details() {
            TypeDetails::Struct(fields) => fields.properties().map(|(_, field)| field).collect(),
            TypeDetails::Enum(variants) => {
                variants.variants().flat_map(|(_, variant)| payload(variant)).collect()
            }
            TypeDetails::Newtype(wrapper) => vec![wrapper.inner()],
            _ => continue,
        };
        if let Some(planned) =
            translator.nodes.get(found.name().as_str()).and_then(|id| types.get_mut(id))
        {
            planned.shapes =
                inner.iter().map(|id| translator.shape(id)).collect::<Result<_, _>>()?;
        }
    }
    Ok(())
}

fn payload(variant: TypeEnumVariant<'_>) -> Vec<TypeId> {
    match variant {
        TypeEnumVariant::Tuple(types) => types,
        TypeEnumVariant::Simple | TypeEnumVariant::Struct(_) => Vec::new(),
    }
}

/// A closed object with these fields. Their names keep them in order when typify sorts them.
fn record(fields: Vec<(usize, Value)>) -> Value {
    let properties: Map<_, _> =
        fields.into_iter().map(|(index, schema)| (format!("f{index:07}"), schema)).collect();
    json!({"type": "object", "required": properties.keys().collect::<Vec<_>>(), "properties": properties, "additionalProperties": false})
}

struct SimpleSchemas<'s> {
    model: &'s Model,
    labels: &'s HashMap<NodeId, String>,
}

impl SimpleSchemas<'_> {
    fn definition(&self, id: NodeId, form: Form) -> Value {
        match (&self.model[id].kind, form) {
            (Kind::Object(object), Form::Struct) => {
                let members = object.members.iter().map(|member| self.reference(member.node));
                let maps =
                    object.matching.iter().map(|matching| matching.node).chain(object.others);
                record(members.chain(maps.map(|values| self.map(values))).enumerate().collect())
            }
            (Kind::List(list), Form::Positions) => {
                let positions = list.prefix.iter().map(|&item| self.reference(item));
                let further = list.has_further_items().then(|| self.list(list.items));
                record(positions.chain(further).enumerate().collect())
            }
            (Kind::OpenValues { rest, .. }, _) => record(vec![(0, self.reference(*rest))]),
            (Kind::Union(union), _) => {
                let cases = union
                    .cases
                    .iter()
                    .enumerate()
                    .map(|(index, &case)| record(vec![(index, self.reference(case))]));
                json!({"oneOf": cases.collect::<Vec<_>>()})
            }
            (_, Form::Enum) => record(Vec::new()),
            (Kind::Text(_), Form::Checked) => json!({"type": "string"}),
            (_, Form::Checked) => self.inline(id),
            _ => record(vec![(0, self.inline(id))]),
        }
    }

    fn reference(&self, id: NodeId) -> Value {
        self.labels.get(&id).map_or_else(|| self.inline(id), |label| reference_to(label))
    }

    fn list(&self, items: NodeId) -> Value {
        json!({"type": "array", "items": self.reference(items)})
    }

    fn map(&self, values: NodeId) -> Value {
        json!({"type": "object", "additionalProperties": self.reference(values)})
    }

    fn inline(&self, id: NodeId) -> Value {
        match &self.model[id].kind {
            Kind::Null => json!({"type": "null"}),
            Kind::Boolean => json!({"type": "boolean"}),
            Kind::Number(_) => json!({"type": "number"}),
            // Other limits get 64 bits, so that a wider limit does not change the type.
            Kind::Integer(rules) => match narrow_ends(rules) {
                Some((min, max)) => json!({"type": "integer", "minimum": min, "maximum": max}),
                None if rules.range.min.is_some() && rules.ends().0 >= 0 => {
                    json!({"type": "integer", "minimum": 0})
                }
                None => json!({"type": "integer"}),
            },
            Kind::Text(rules) => match rules.format {
                None => json!({"type": "string"}),
                Some(Format::DateTime) => reference_to("Timestamp"),
                Some(Format::Date) => reference_to("Date"),
                Some(Format::Uuid) => reference_to("Uuid"),
            },
            Kind::List(list) if list.prefix.is_empty() => self.list(list.items),
            Kind::List(list) => {
                let items: Vec<_> = list.prefix.iter().map(|&item| self.reference(item)).collect();
                json!({"type": "array", "minItems": items.len(), "maxItems": items.len(), "items": items})
            }
            Kind::Object(object) => {
                object.others.map_or_else(|| record(Vec::new()), |values| self.map(values))
            }
            Kind::Nullable { value, .. } => {
                json!({"oneOf": [self.reference(*value), {"type": "null"}]})
            }
            Kind::Any
            | Kind::Never
            | Kind::Values(_)
            | Kind::OpenValues { .. }
            | Kind::Union(_) => reference_to("RawJson"),
        }
    }
}

fn reference_to(label: &str) -> Value {
    json!({"$ref": format!("#/definitions/{label}")})
}

struct Translator<'t> {
    space: &'t TypeSpace,
    nodes: HashMap<&'t str, NodeId>,
}

impl Translator<'_> {
    fn shape(&self, id: &TypeId) -> Result<Shape, Box<dyn Error>> {
        let found = self.space.get_type(id)?;
        let inner = |id| self.shape(&id).map(Box::new);
        Ok(match found.details() {
            TypeDetails::Unit => Shape::Unit,
            TypeDetails::String => Shape::String,
            TypeDetails::Builtin(name) => Shape::Primitive(name.to_owned()),
            TypeDetails::Vec(item) => Shape::Vec(inner(item)?),
            TypeDetails::Map(_, value) => Shape::Map(inner(value)?),
            TypeDetails::Tuple(items) => {
                Shape::Tuple(items.map(|id| self.shape(&id)).collect::<Result<_, _>>()?)
            }
            TypeDetails::Box(value) => Shape::Box(inner(value)?),
            TypeDetails::Option(value) => Shape::Nullable(inner(value)?),
            _ => {
                self.named(&found).ok_or_else(|| format!("it made up the type {}", found.name()))?
            }
        })
    }

    fn named(&self, found: &Type<'_>) -> Option<Shape> {
        let name = found.name();
        let leaf = LEAVES.into_iter().find(|leaf| *leaf == name).map(Shape::Runtime);
        leaf.or_else(|| self.nodes.get(name.as_str()).copied().map(Shape::Generated))
    }
}
