//! `FaultKind`: which rule a fault breaks.

/// Declares the enum together with the name that `Fault::rule` gives for each variant.
macro_rules! fault_kinds {
    ($($variant:ident: $name:literal,)+) => {
        /// Which rule a fault breaks. Users see only its name, so that a new rule breaks no program.
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum FaultKind {
            $($variant),+
        }

        impl FaultKind {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }
    };
}

fault_kinds! {
    // The keywords of JSON Schema.
    AllOf: "allOf",
    AnyOf: "anyOf",
    DependentRequired: "dependentRequired",
    Else: "else",
    Enum: "enum",
    ExclusiveMaximum: "exclusiveMaximum",
    ExclusiveMinimum: "exclusiveMinimum",
    Format: "format",
    MaxItems: "maxItems",
    MaxLength: "maxLength",
    MaxProperties: "maxProperties",
    Maximum: "maximum",
    MinItems: "minItems",
    MinLength: "minLength",
    MinProperties: "minProperties",
    Minimum: "minimum",
    MultipleOf: "multipleOf",
    Not: "not",
    OneOf: "oneOf",
    Pattern: "pattern",
    PatternProperties: "patternProperties",
    PrefixItems: "prefixItems",
    PropertyNames: "propertyNames",
    Required: "required",
    Then: "then",
    Type: "type",
    UnevaluatedProperties: "unevaluatedProperties",
    UniqueItems: "uniqueItems",
    // Rules from outside the schema.
    AppId: "appId",
    AppVersion: "appVersion",
    ContentType: "contentType",
    Json: "json",
    Limit: "limit",
    RepeatedKey: "repeatedKey",
    SchemaId: "schemaId",
    Unicode: "unicode",
    // Rules that give warnings.
    Edition: "edition",
    Encoding: "encoding",
    SameIncident: "sameIncident",
    SimilarName: "similarName",
    TextLength: "textLength",
    UnlistedMember: "unlistedMember",
    Utc: "utc",
}
