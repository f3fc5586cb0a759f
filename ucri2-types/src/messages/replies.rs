//! Macros that generate a request's reply methods, one macro for each kind of exchange (`Order`).
//!
//! A reply is made from the message that it answers, so that ids cannot be mixed up. Each row names
//! a type and its fields, as this version calls them. `into` fills a field whether it is optional
//! or not.

/// `accept` and `reject`, with these docs.
#[doc(hidden)]
#[macro_export]
macro_rules! __acknowledges {
    (
        $accepts:literal, $rejects:literal, $request:ident($key:ident),
        $reply:ident($id:ident, $at:ident, $status:ident $(, $cause:ident: $text:ty)?),
        $values:ident($accepted:ident, $rejected:ident)
    ) => {
        #[allow(clippy::clone_on_copy, clippy::needless_update, clippy::useless_conversion)]
        impl $request {
            #[doc = $accepts]
            #[inline]
            pub fn accept(&self, at: $crate::Timestamp) -> $reply {
                $reply {
                    $id: self.$key.clone().into(),
                    $at: at.into(),
                    $status: $values::$accepted.into(),
                    ..$crate::wire::blank()
                }
            }

            #[doc = $rejects]
            #[inline]
            pub fn reject(&self, at: $crate::Timestamp $(, $cause: impl Into<$text>)?) -> $reply {
                $reply { $status: $values::$rejected.into(), $($cause: Some($cause.into()),)? ..self.accept(at) }
            }
        }
    };
}

/// The replies to an incident that is handed over.
#[doc(hidden)]
#[macro_export]
macro_rules! __handover {
    (
        $incident:ident($key:ident), $acknowledgement:ident $fields:tt, $values:ident $variants:tt,
        $($completion:ident($id:ident, $at:ident, $status:ident: $outcome:ty),)?
    ) => {
        $crate::__acknowledges!(
            "The reply that takes the incident over.",
            "The reply that leaves the incident with its sender.",
            $incident($key), $acknowledgement $fields, $values $variants
        );

        $(#[allow(clippy::clone_on_copy, clippy::needless_update, clippy::useless_conversion)]
        impl $incident {
            /// The report that the incident, once accepted, is over.
            #[inline]
            pub fn complete(&self, at: $crate::Timestamp, status: $outcome) -> $completion {
                $completion {
                    $id: self.$key.clone().into(),
                    $at: at.into(),
                    $status: status.into(),
                    ..$crate::wire::blank()
                }
            }
        })?
    };
}

/// The replies to an incident that asks for a transport.
#[doc(hidden)]
#[macro_export]
macro_rules! __transport {
    ($incident:ident $key:tt, $acknowledgement:ident $fields:tt, $values:ident $variants:tt,) => {
        $crate::__acknowledges!(
            "The reply that takes the transport on. Send another once the pickup time is known.",
            "The reply that declines the transport. Set its fields to propose another time.",
            $incident $key, $acknowledgement $fields, $values $variants
        );
    };
}

/// The replies about one requested resource.
#[doc(hidden)]
#[macro_export]
macro_rules! __resources {
    (
        $resource:ident($key:ident), $acknowledgement:ident $fields:tt, $values:ident $variants:tt,
        $(
            $provided:ident($id:ident, $at:ident, $vehicles:ident),
            $vehicle:ident $vehicle_fields:tt,
            $deployed:ident $deployed_fields:tt,
        )?
    ) => {
        $crate::__acknowledges!(
            "The first reply: a provisional yes.",
            "The last reply: no. It may also withdraw a provisional yes.",
            $resource($key), $acknowledgement $fields, $values $variants
        );

        $(#[allow(clippy::clone_on_copy, clippy::needless_update, clippy::useless_conversion)]
        impl $resource {
            /// The second reply, which names at least one vehicle.
            #[inline]
            pub fn provide(&self, at: $crate::Timestamp, vehicles: Vec<$vehicle>) -> $provided {
                $provided {
                    $id: self.$key.clone().into(),
                    $at: at.into(),
                    $vehicles: vehicles,
                    ..$crate::wire::blank()
                }
            }
        }

        $crate::__deployment!(
            $provided($id, $at, $vehicles), $vehicle $vehicle_fields, $deployed $deployed_fields,
        );)?
    };
}

/// The report that a provided vehicle has left.
#[doc(hidden)]
#[macro_export]
macro_rules! __deployment {
    (
        $provided:ident($id:ident, $at:ident, $vehicles:ident),
        $vehicle:ident($vehicle_id:ident, $name:ident, $kind:ident),
        $deployed:ident($its_id:ident, $its_at:ident, $its_vehicle_id:ident, $its_name:ident, $its_kind:ident),
    ) => {
        #[allow(clippy::clone_on_copy, clippy::needless_update, clippy::useless_conversion)]
        impl $provided {
            /// The report that one of these vehicles has left. `None` if none has this id.
            #[inline]
            pub fn deploy(&self, at: $crate::Timestamp, resource_id: &str) -> Option<$deployed> {
                let is_it = |vehicle: &&$vehicle| vehicle.$vehicle_id.as_str() == resource_id;
                let vehicle = self.$vehicles.iter().find(is_it)?;
                Some($deployed {
                    $its_id: self.$id.clone().into(),
                    $its_at: at.into(),
                    $its_vehicle_id: vehicle.$vehicle_id.clone().into(),
                    $its_name: vehicle.$name.clone().into(),
                    $its_kind: vehicle.$kind.clone().into(),
                    ..$crate::wire::blank()
                })
            }
        }
    };
}

/// The reply to a request for a catalogue.
#[doc(hidden)]
#[macro_export]
macro_rules! __catalogue {
    (
        $request:ident($key:ident),
        $response:ident($id:ident, $version:ident: $text:ty, $entries:ident: $entry:ty),
    ) => {
        #[allow(clippy::clone_on_copy, clippy::needless_update, clippy::useless_conversion)]
        impl $request {
            /// The response, with at least one entry.
            #[inline]
            pub fn respond(&self, $version: impl Into<$text>, $entries: Vec<$entry>) -> $response {
                $response {
                    $id: self.$key.clone().into(),
                    $version: Into::<$text>::into($version).into(),
                    $entries,
                    ..$crate::wire::blank()
                }
            }
        }
    };
}
