//! JSON pointers, and JSON values as JSON Schema sees them: `40.0` is an integer, and equal to
//! `40`.

use serde_json::Value;

/// A value of the keyword `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum JsonType {
    Null,
    Boolean,
    Integer,
    Number,
    String,
    Array,
    Object,
}

impl JsonType {
    pub(crate) const ALL: [Self; 7] = [
        Self::Null,
        Self::Boolean,
        Self::Integer,
        Self::Number,
        Self::String,
        Self::Array,
        Self::Object,
    ];

    /// Its name in a schema.
    pub fn name(self) -> &'static str {
        ["null", "boolean", "integer", "number", "string", "array", "object"][self as usize]
    }

    /// The narrowest type of `value`.
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(_) => Self::Boolean,
            Value::Number(_) if integer(value).is_some() => Self::Integer,
            Value::Number(_) => Self::Number,
            Value::String(_) => Self::String,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
        }
    }

    /// Whether every value of `other` is of this type.
    pub fn includes(self, other: Self) -> bool {
        self == other || (self, other) == (Self::Number, Self::Integer)
    }

    /// The types that a `type` keyword lists, if it is valid.
    pub(crate) fn listed_in(keyword: &Value) -> Option<Vec<Self>> {
        let one = |name: &Value| Self::ALL.into_iter().find(|of| name == of.name());
        match keyword {
            Value::Array(names) if !names.is_empty() => names.iter().map(one).collect(),
            name => one(name).map(|of| vec![of]),
        }
    }
}

/// Returns the value of a whole number, clamped to the range of `i128`, or else `None`.
pub fn integer(value: &Value) -> Option<i128> {
    let number = value.as_number()?;
    number
        .as_i128()
        .or_else(|| number.as_f64().filter(|float| float.fract() == 0.0).map(|float| float as i128))
}

/// Whether two values are equal, however their numbers are spelled.
pub fn same_value(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(a), Value::Number(b)) => {
            integer(left) == integer(right) && a.as_f64() == b.as_f64()
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_value(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter().all(|(name, a)| b.get(name).is_some_and(|b| same_value(a, b)))
        }
        _ => left == right,
    }
}

/// Appends the member `name` to a JSON pointer, with `~` and `/` escaped.
pub fn child_pointer(pointer: &str, name: &str) -> String {
    if name.contains(['~', '/']) {
        [pointer, "/", &name.replace('~', "~0").replace('/', "~1")].concat()
    } else {
        [pointer, "/", name].concat()
    }
}

/// Turns one segment of a JSON pointer back into the member name that it stands for.
pub fn unescape_step(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}

/// A faster [`Value::pointer`]. That method allocates twice for each segment.
pub(crate) fn value_at<'v>(root: &'v Value, pointer: &str) -> Option<&'v Value> {
    if pointer.contains('~') {
        return root.pointer(pointer);
    }
    pointer.split('/').skip(1).try_fold(root, |value, step| match value {
        Value::Array(items) => items.get(step.parse::<usize>().ok()?),
        _ => value.get(step),
    })
}

/// The rest of `pointer` after `outer`, if it is `outer` or lies inside that.
pub fn pointer_below<'p>(pointer: &'p str, outer: &str) -> Option<&'p str> {
    pointer.strip_prefix(outer).filter(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Returns every prefix of `pointer`, from the root down: for `/a/b`, the empty one, `/a` and
/// `/a/b`.
pub(crate) fn enclosing_pointers(pointer: &str) -> impl DoubleEndedIterator<Item = &str> {
    pointer.match_indices('/').map(|(end, _)| &pointer[..end]).chain([pointer])
}
