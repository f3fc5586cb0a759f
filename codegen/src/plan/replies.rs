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

/// The table from which the runtime's macros make the reply methods of one version of an app.
pub(crate) struct Replies {
    pub order: Order,
    /// The request, and then its answer. For an answer that accepts or rejects, the enum of that
    /// status follows, and then the completion if the version has one.
    pub rows: Vec<Row>,
    /// For a request for resources: the message that provides vehicles, one such vehicle, and the
    /// message that it is deployed. Otherwise empty.
    pub deployment_rows: Vec<Row>,
    /// Whether the request's type belongs to another version, and so has that version's methods.
    /// Only the `deployment_rows` are used then.
    pub is_request_shared: bool,
}

/// A type that takes part in replies.
pub(crate) struct Row {
    pub type_name: String,
    /// The fields or variants that the reply methods use. A field that the caller of a method
    /// fills is written `name: Type`.
    pub parts: Vec<String>,
}

/// Says what a version lacks, for a note to the maintainer.
type Missing = String;

/// One version of an app, in which to look for the types and fields of its replies.
pub(super) struct AppVersion<'v> {
    pub model: &'v Model,
    pub types: &'v HashMap<NodeId, RustType>,
    pub module: &'v Module,
    pub app: &'v App<'v>,
    pub files: &'v [&'v FileId],
}

impl<'v> AppVersion<'v> {
    /// Returns the table for as many reply methods as this version allows, and a note if some are
    /// missing or will not work as expected.
    pub fn replies(&self, order: Order) -> (Option<Replies>, Option<String>) {
        let (mut rows, mut deployment_rows) = (Vec::new(), Vec::new());
        let result = match order {
            Order::Handover | Order::Transport => self.incident(order, &mut rows),
            Order::Resources => self.resources(&mut rows, &mut deployment_rows),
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
        let note = match result {
            Err(cause) => Some(format!("this version gets no {missing}: {cause}")),
            Ok(()) if is_request_shared => Some(format!(
                "`{}` is a type of another version, so its methods give that version's replies; \
                 to have this version's, define it here",
                rows[0].type_name
            )),
            Ok(()) if order == Order::Handover => self.unknown_outcome(),
            Ok(()) => None,
        };
        let own_rows = if is_request_shared { &deployment_rows } else { &rows };
        if own_rows.is_empty() {
            return (None, note);
        }
        (Some(Replies { order, rows, deployment_rows, is_request_shared }), note)
    }

    /// Returns a note if the completion lacks a status that `IncidentView::complete` needs. That
    /// method looks the status up at run time, so the compiler would not notice.
    fn unknown_outcome(&self) -> Option<String> {
        let completion = self.message("completion").ok()?;
        let Kind::Values(values) = completion.kind(completion.position("status")?) else {
            return None;
        };
        let lacks =
            |first| values.iter().all(|value| value != completion.spelling("status", first));
        let lost = match values.len() {
            _ if lacks(ABORTED) => ABORTED,
            // With two values, the one that is not `aborted` must mean success.
            2 => return None,
            _ if lacks(COMPLETED) => COMPLETED,
            _ => return None,
        };
        Some(format!(
            "`IncidentView::complete` fails for an outcome: `{}` has no status `{lost}`; if it was renamed, say so in {APPS_FILE}",
            completion.label
        ))
    }

    fn incident(&self, order: Order, rows: &mut Vec<Row>) -> Result<(), Missing> {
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

    fn resources(
        &self,
        rows: &mut Vec<Row>,
        deployment_rows: &mut Vec<Row>,
    ) -> Result<(), Missing> {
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
        if provided.key(ID) != Ok(key) {
            return Err(provided.lacks(ID, "the same id"));
        }
        provided.time("acknowledgedAt")?;
        provided.list("acknowledgedResources")?;
        deployed.field(ID, key)?;
        deployed.time("deployedAt")?;
        for name in ["resourceId", "resourceName", "resourceType"] {
            deployed.field(name, vehicle.text(name)?)?;
        }
        deployment_rows.extend([provided.reply_row()?, vehicle.row(), deployed.reply_row()?]);
        Ok(())
    }

    fn requested_resource(&'v self) -> Result<RowBuilder<'v>, Missing> {
        self.message("resource_request")?.items("requestedResources")
    }

    fn catalogue(&self, rows: &mut Vec<Row>) -> Result<(), Missing> {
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
    fn message(&'v self, role: &'v str) -> Result<RowBuilder<'v>, Missing> {
        let first = &self.app.versions[0][0].version;
        let (steps, name) = self.app.way(role, first, &self.files[0].version);
        let file = self.files.iter().find(|file| file.name == name);
        let file = file.ok_or_else(|| format!("it has no message `{name}`"))?;
        let message = Message { name, root: self.model.documents[*file].root, steps };
        RowBuilder::new(self, message, String::new())
    }
}

/// A message, and the changes between the app's first version and this one.
#[derive(Clone)]
struct Message<'m> {
    name: &'m str,
    root: NodeId,
    steps: Vec<&'m Succession<'m>>,
}

/// A struct whose row is being built. Each method looks up one member by the name that it had in
/// the app's first version, checks its type, and adds its field to the row.
struct RowBuilder<'s> {
    version: &'s AppVersion<'s>,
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

impl<'s> RowBuilder<'s> {
    fn new(
        version: &'s AppVersion<'s>,
        message: Message<'s>,
        path: String,
    ) -> Result<Self, Missing> {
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

    /// Fails if the type is defined in another version, which has already given it methods.
    fn of_this_version(self) -> Result<Self, Missing> {
        let home = ModuleId::of(&self.version.model[self.id].place.file);
        if home == ModuleId::of(self.version.files[0]) {
            Ok(self)
        } else {
            Err(format!("`{}` is defined outside this version", self.label))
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

    /// Returns how this version spells a value of an enum. `name` and `first` are the member and
    /// the value in the app's first version.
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

    /// Adds the field of the member `name` to the row, and returns its index. Fails if the member
    /// is absent or `is_suitable` refuses it. `what` describes a suitable one, for the note.
    fn take(
        &mut self,
        name: &str,
        what: &str,
        is_suitable: impl Fn(&Self, usize) -> bool,
    ) -> Result<usize, Missing> {
        let index = self.position(name).filter(|&index| is_suitable(self, index));
        let index = index.ok_or_else(|| self.lacks(name, what))?;
        self.used.push(index);
        self.fields.push(self.version.types[&self.id].parts[index].clone());
        Ok(index)
    }

    /// Marks the field that was added last as one that the caller fills, with a value of this type.
    fn add_type(&mut self, name: &str) {
        if let Some(field) = self.fields.last_mut() {
            *field += &format!(": {name}");
        }
    }

    /// Adds a required member that replies repeat, such as the incident's id.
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

    /// Adds a member whose value a reply method takes as a parameter.
    fn typed(
        &mut self,
        name: &str,
        what: &str,
        is_suitable: fn(&Kind) -> bool,
    ) -> Result<(), Missing> {
        let index = self.take(name, what, |this, index| {
            is_suitable(this.kind(index))
                && matches!(this.shape(index), Shape::String | Shape::Generated(_))
        })?;
        self.add_type(match self.shape(index) {
            Shape::Generated(id) => &self.version.module.names[id],
            _ => "String",
        });
        Ok(())
    }

    /// Adds the member for the reason of a rejection, if it exists and is optional text.
    fn cause(&mut self, name: &str) {
        if self.position(name).is_some_and(|index| !self.object.members[index].is_required) {
            let _ = self.typed(name, "text", |kind| matches!(kind, Kind::Text(_)));
        }
    }

    /// Adds the member that accepts or rejects, and returns the row of its enum.
    fn decision(&mut self, name: &str) -> Result<Row, Missing> {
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
        let parts = variants.ok_or_else(|| self.lacks(name, WHAT))?;
        Ok(Row { type_name: self.version.module.names[id].clone(), parts })
    }

    fn items(&self, name: &str) -> Result<Self, Missing> {
        Self::new(self.version, self.message.clone(), format!("{}/{name}/*", self.path))
    }

    fn row(self) -> Row {
        Row { type_name: self.name(), parts: self.fields }
    }

    /// Finishes the row of a reply. Fails if the reply requires a member that its method does not
    /// set.
    fn reply_row(self) -> Result<Row, Missing> {
        let mut members = self.object.members.iter().enumerate();
        match members.find(|(index, member)| member.is_required && !self.used.contains(index)) {
            Some((_, member)) => Err(format!("`{}` also requires `{}`", self.label, member.name)),
            None => Ok(self.row()),
        }
    }
}
