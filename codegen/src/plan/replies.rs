//! Finds the types and fields that the reply methods need, for an app's kind of exchange (`Order`).

use super::modules::{Module, ModuleId};
use super::shape::Shape;
use super::types::RustType;
use crate::apps::{App, Order, Succession, node_at, path_after};
use crate::layout::{APPS_FILE, FileId};
use crate::model::{Kind, Model, NodeId, Object};
use std::collections::HashMap;

const ABORTED: &str = "aborted";
/// As the standard spells it.
const COMPLETED: &str = "completed_sucessfully";

/// The table from which the runtime makes the reply methods of one version.
pub(crate) struct Replies {
    pub order: Order,
    /// A type, and its fields or variants. Some fields have their type with them.
    pub rows: Vec<(String, Vec<String>)>,
    /// Whether the type that is answered belongs to another version, and has that one's methods.
    pub is_request_shared: bool,
}

/// What a version lacks.
type Missing = String;

pub(super) struct Version<'v> {
    pub model: &'v Model,
    pub types: &'v HashMap<NodeId, RustType>,
    pub module: &'v Module,
    pub app: &'v App<'v>,
    pub files: &'v [&'v FileId],
}

impl<'v> Version<'v> {
    /// As many replies as the version allows, and why the others are missing.
    pub fn replies(&self, order: Order) -> (Option<Replies>, Option<String>) {
        let mut rows = Vec::new();
        let lack = match order {
            Order::Handover | Order::Transport => self.incident(order, &mut rows),
            Order::Resources => self.resources(&mut rows),
            Order::Catalogue => self.catalogue(&mut rows),
            Order::Text | Order::Delivery => Ok(()),
        };
        let missing = match order {
            _ if rows.is_empty() => "reply methods",
            Order::Resources => "`provide` and `deploy`",
            _ => "`complete`",
        };
        let is_request_shared = order == Order::Resources
            && !rows.is_empty()
            && self.requested_resource().is_ok_and(|resource| resource.of_this_version().is_err());
        let note = match lack {
            Err(lack) => Some(format!("this version gets no {missing}: {lack}")),
            Ok(()) if is_request_shared => Some(format!(
                "`{}` is a type of another version, so its methods give that version's replies; \
                 to have this version's, define it here",
                rows[0].0
            )),
            Ok(()) => self.unknown_outcome().filter(|_| order == Order::Handover),
        };
        (
            (rows.len() > if is_request_shared { 3 } else { 0 }).then_some(Replies {
                order,
                rows,
                is_request_shared,
            }),
            note,
        )
    }

    /// The view of any incident picks a completion's status when it runs, so no compiler would tell.
    fn unknown_outcome(&self) -> Option<String> {
        let completion = self.message("completion").ok()?;
        let Kind::Values(values) = completion.kind(completion.position("status")?) else {
            return None;
        };
        let lacks =
            |first| values.iter().all(|value| value != completion.spelling("status", first));
        let lost = match values.len() {
            _ if lacks(ABORTED) => ABORTED,
            2 => return None,
            _ => Some(COMPLETED).filter(|first| lacks(first))?,
        };
        Some(format!(
            "`IncidentView::complete` fails for an outcome: `{}` has no status `{lost}`; if it was renamed, say so in {APPS_FILE}",
            completion.label
        ))
    }

    fn incident(&self, order: Order, rows: &mut Vec<(String, Vec<String>)>) -> Result<(), Missing> {
        const ID: &str = "sharedIncidentId";
        let mut incident = self.message("incident")?.of_this_version()?;
        let key = incident.key(ID)?;
        let mut reply = self.message("acknowledgement")?;
        reply.field(ID, key)?;
        reply.time("acknowledgedByDispatcherAt")?;
        let values = reply.decision("status")?;
        if order == Order::Handover {
            reply.cause("cause");
        }
        rows.extend([incident.row(), reply.reply_row()?, values]);
        // A handover need not have a completion.
        if let (Order::Handover, Ok(mut completion)) = (order, self.message("completion")) {
            completion.field(ID, key)?;
            completion.time("completedAt")?;
            completion.typed("status", "an enum", |kind| matches!(kind, Kind::Values(_)))?;
            rows.push(completion.reply_row()?);
        }
        Ok(())
    }

    fn resources(&self, rows: &mut Vec<(String, Vec<String>)>) -> Result<(), Missing> {
        const ID: &str = "resourceRequestId";
        let mut resource = self.requested_resource()?;
        let key = resource.key(ID)?;
        let mut reply = self.message("acknowledgement")?;
        reply.field(ID, key)?;
        reply.time("acknowledgedAt")?;
        let values = reply.decision("acknowledgementStatus")?;
        reply.cause("comment");
        rows.extend([resource.row(), reply.reply_row()?, values]);

        let mut provided = self.message("resource_acknowledgement")?;
        let mut vehicle = provided.items("acknowledgedResources")?;
        let mut deployed = self.message("resource_deployed")?;
        provided
            .key(ID)
            .ok()
            .filter(|&shape| shape == key)
            .ok_or(provided.lacks(ID, "the same id"))?;
        provided.time("acknowledgedAt")?;
        provided.list("acknowledgedResources")?;
        deployed.field(ID, key)?;
        deployed.time("deployedAt")?;
        for name in ["resourceId", "resourceName", "resourceType"] {
            deployed.field(name, vehicle.text(name)?)?;
        }
        rows.extend([provided.reply_row()?, vehicle.row(), deployed.reply_row()?]);
        Ok(())
    }

    fn requested_resource(&'v self) -> Result<Struct<'v>, Missing> {
        self.message("resource_request")?.items("requestedResources")
    }

    fn catalogue(&self, rows: &mut Vec<(String, Vec<String>)>) -> Result<(), Missing> {
        let mut request = self.message("request")?.of_this_version()?;
        let mut response = self.message("response")?;
        response.field("requestId", request.key("requestId")?)?;
        response.typed("catalogueVersion", "text", |kind| matches!(kind, Kind::Text(_)))?;
        let entry = response.items("catalogue")?.name();
        response.list("catalogue")?;
        response.add_type(&entry);
        rows.extend([request.row(), response.reply_row()?]);
        Ok(())
    }

    /// The message that the app's first version calls `role`.
    fn message(&'v self, role: &'v str) -> Result<Struct<'v>, Missing> {
        let first = &self.app.versions[0][0].version;
        let (steps, name) = self.app.way(role, first, &self.files[0].version);
        let file = self.files.iter().find(|file| file.name == name);
        let file = file.ok_or_else(|| format!("it has no message `{name}`"))?;
        let message = Message { name, root: self.model.documents[*file].root, steps };
        Struct::new(self, message, String::new())
    }
}

/// A message, and the steps that have led to it from the app's first version.
#[derive(Clone)]
struct Message<'m> {
    name: &'m str,
    root: NodeId,
    steps: Vec<&'m Succession<'m>>,
}

/// A struct, and those of its fields that a reply has needed so far.
struct Struct<'s> {
    version: &'s Version<'s>,
    id: NodeId,
    object: &'s Object,
    /// What to call it in a note.
    label: String,
    message: Message<'s>,
    /// Its path in the app's first version.
    path: String,
    used: Vec<usize>,
    fields: Vec<String>,
}

impl<'s> Struct<'s> {
    fn new(version: &'s Version<'s>, message: Message<'s>, path: String) -> Result<Self, Missing> {
        let label = format!("{}{path}", message.name);
        let id = path_after(&message.steps, &path)
            .and_then(|path| node_at(version.model, message.root, &path))
            .filter(|id| version.types.contains_key(id));
        match id.map(|id| (id, &version.model[id].kind)) {
            Some((id, Kind::Object(object))) => {
                let (used, fields) = Default::default();
                Ok(Self { version, id, object, label, message, path, used, fields })
            }
            _ => Err(format!("`{label}` is no object with members")),
        }
    }

    /// Methods can only be given to a type that no other version has too.
    fn of_this_version(self) -> Result<Self, Missing> {
        let home = ModuleId::of(&self.version.model[self.id].place.file);
        match home == ModuleId::of(self.version.files[0]) {
            true => Ok(self),
            false => Err(format!("`{}` is defined outside this version", self.label)),
        }
    }

    fn name(&self) -> String {
        self.version.module.names[&self.id].clone()
    }

    fn lacks(&self, name: &str, what: &str) -> Missing {
        format!("`{}` needs the member `{name}`, as {what}", self.label)
    }

    /// The index of the member that was first called `name`.
    fn position(&self, name: &str) -> Option<usize> {
        let steps = &self.message.steps;
        let path = path_after(steps, &format!("{}/{name}", self.path))?;
        let name = path.strip_prefix(&path_after(steps, &self.path)?)?.strip_prefix('/')?;
        self.object.members.iter().position(|member| member.name == name)
    }

    /// This version's spelling of a value of the member `name`, both as the first version has them.
    fn spelling<'t>(&'t self, name: &str, first: &'t str) -> &'t str {
        let (mut path, mut text) = (format!("{}/{name}", self.path), first);
        for step in &self.message.steps {
            text = step.new_spelling(&path, text);
            path = step.new_path(&path).unwrap_or_default();
        }
        text
    }

    fn shape(&self, index: usize) -> &'s Shape {
        &self.version.types[&self.id].shapes[index]
    }

    fn kind(&self, index: usize) -> &'s Kind {
        &self.version.model[self.object.members[index].node].kind
    }

    /// Adds a member's field to the row, if it is `what` it has to be.
    fn take(
        &mut self,
        name: &str,
        what: &str,
        is_it: impl Fn(&Self, usize) -> bool,
    ) -> Result<usize, Missing> {
        let index = self.position(name).filter(|&index| is_it(self, index));
        let index = index.ok_or_else(|| self.lacks(name, what))?;
        self.used.push(index);
        self.fields.push(self.version.types[&self.id].parts[index].clone());
        Ok(index)
    }

    fn add_type(&mut self, name: &str) {
        self.fields.iter_mut().last().into_iter().for_each(|field| *field += &format!(": {name}"));
    }

    /// A required member that replies repeat.
    fn key(&mut self, name: &str) -> Result<&'s Shape, Missing> {
        let is_required = |this: &Self, index: usize| this.object.members[index].is_required;
        self.take(name, "a required one", is_required).map(|index| self.shape(index))
    }

    fn text(&mut self, name: &str) -> Result<&'s Shape, Missing> {
        let is_text = |this: &Self, index: usize| {
            this.object.members[index].is_required
                && matches!(this.kind(index), Kind::Text(_))
                && matches!(this.shape(index), Shape::String | Shape::Generated(_))
        };
        self.take(name, "required text", is_text).map(|index| self.shape(index))
    }

    fn field(&mut self, name: &str, shape: &Shape) -> Result<usize, Missing> {
        self.take(name, "the type that it has in what is answered", |this, index| {
            this.shape(index) == shape
        })
    }

    fn time(&mut self, name: &str) -> Result<usize, Missing> {
        self.take(name, "a date-time", |this, index| {
            *this.shape(index) == Shape::Runtime("Timestamp")
        })
    }

    fn list(&mut self, name: &str) -> Result<usize, Missing> {
        self.take(name, "a required list", |this, index| {
            this.object.members[index].is_required && matches!(this.shape(index), Shape::Vec(_))
        })
    }

    /// A member whose type a method takes as a parameter.
    fn typed(&mut self, name: &str, what: &str, is_it: fn(&Kind) -> bool) -> Result<(), Missing> {
        let index = self.take(name, what, |this, index| {
            is_it(this.kind(index))
                && matches!(this.shape(index), Shape::String | Shape::Generated(_))
        })?;
        self.add_type(match self.shape(index) {
            Shape::Generated(id) => &self.version.module.names[id],
            _ => "String",
        });
        Ok(())
    }

    /// The reason for a rejection, if there is an optional text for one.
    fn cause(&mut self, name: &str) {
        if self.position(name).is_some_and(|index| !self.object.members[index].is_required) {
            let _ = self.typed(name, "text", |kind| matches!(kind, Kind::Text(_)));
        }
    }

    /// The row of the enum that says yes or no.
    fn decision(&mut self, name: &str) -> Result<(String, Vec<String>), Missing> {
        const WHAT: &str = "an enum with `accepted` and `rejected`";
        let index = self.take(name, WHAT, |_, _| true)?;
        let (Kind::Values(values), Shape::Generated(id)) = (self.kind(index), self.shape(index))
        else {
            return Err(self.lacks(name, WHAT));
        };
        let variant = |first: &str| {
            let position = values.iter().position(|value| value == self.spelling(name, first))?;
            Some(self.version.types[id].parts[position].clone())
        };
        let variants = ["accepted", "rejected"].into_iter().map(variant).collect::<Option<_>>();
        Ok((self.version.module.names[id].clone(), variants.ok_or_else(|| self.lacks(name, WHAT))?))
    }

    fn items(&self, name: &str) -> Result<Self, Missing> {
        Self::new(self.version, self.message.clone(), format!("{}/{name}/*", self.path))
    }

    fn row(self) -> (String, Vec<String>) {
        (self.name(), self.fields)
    }

    /// The row of a reply, which may require nothing that its method does not set.
    fn reply_row(self) -> Result<(String, Vec<String>), Missing> {
        let mut members = self.object.members.iter().enumerate();
        match members.find(|(index, member)| member.is_required && !self.used.contains(index)) {
            Some((_, member)) => Err(format!("`{}` also requires `{}`", self.label, member.name)),
            None => Ok(self.row()),
        }
    }
}
