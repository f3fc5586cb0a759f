//! Replies, made from the message that they answer, so that ids cannot be mixed up.
//!
//! Each macro takes the modules that it applies to. A new version is one more entry.

use crate::Timestamp;

macro_rules! handovers {
    ($($app:ident::$version:ident),* $(,)?) => {$(const _: () = {
        use crate::$app::$version::{Acknowledgement, AcknowledgementStatus, Completion, CompletionStatus, Incident};

        impl Incident {
            /// The reply that takes the incident over.
            pub fn accept(&self, at: Timestamp) -> Acknowledgement {
                Acknowledgement::new(self.shared_incident_id, at, AcknowledgementStatus::Accepted)
            }

            /// The reply that leaves the incident with its sender.
            pub fn reject(&self, at: Timestamp, cause: impl Into<String>) -> Acknowledgement {
                let reply = Acknowledgement::new(self.shared_incident_id, at, AcknowledgementStatus::Rejected);
                Acknowledgement { cause: Some(cause.into()), ..reply }
            }

            /// The report that the incident, once accepted, is over.
            pub fn complete(&self, at: Timestamp, status: CompletionStatus) -> Completion {
                Completion::new(self.shared_incident_id, at, status)
            }
        }
    };)*};
}

handovers!(
    incident_transfer::v0_1,
    incident_transfer::v1_0,
    incident_transfer_police::v0_1,
    incident_transfer_police::v1_0,
    incident_transfer_with_patient::v0_1,
    incident_transfer_with_patient::v1_0,
    patient_transfer::v0_1,
    patient_transfer::v1_0,
);

macro_rules! transports {
    ($($app:ident::$version:ident),* $(,)?) => {$(const _: () = {
        use crate::$app::$version::{Acknowledgement, AcknowledgementStatus, Incident};

        impl Incident {
            /// The reply that takes the transport on. Send another once `planned_pickup_time` is known.
            pub fn accept(&self, at: Timestamp) -> Acknowledgement {
                Acknowledgement::new(self.shared_incident_id, at, AcknowledgementStatus::Accepted)
            }

            /// The reply that declines the transport. Set `alternative_proposal` to offer another time.
            pub fn reject(&self, at: Timestamp) -> Acknowledgement {
                Acknowledgement::new(self.shared_incident_id, at, AcknowledgementStatus::Rejected)
            }
        }
    };)*};
}

transports!(patient_transport::v0_1, patient_transport::v1_0);

macro_rules! resource_requests {
    ($($app:ident::$version:ident),* $(,)?) => {$(const _: () = {
        use crate::$app::$version::{
            AcknowledgedResource, Acknowledgement, AcknowledgementStatus, RequestedResource, ResourceAcknowledgement, ResourceDeployed,
        };

        impl RequestedResource {
            /// The first reply: a provisional yes.
            pub fn accept(&self, at: Timestamp) -> Acknowledgement {
                Acknowledgement::new(&self.resource_request_id, AcknowledgementStatus::Accepted, at)
            }

            /// The first and last reply: no.
            pub fn reject(&self, at: Timestamp, reason: impl Into<String>) -> Acknowledgement {
                let reply = Acknowledgement::new(&self.resource_request_id, AcknowledgementStatus::Rejected, at);
                Acknowledgement { comment: Some(reason.into()), ..reply }
            }

            /// The second reply, which names at least one vehicle.
            pub fn provide(&self, at: Timestamp, vehicles: Vec<AcknowledgedResource>) -> ResourceAcknowledgement {
                ResourceAcknowledgement::new(&self.resource_request_id, vehicles, at)
            }
        }

        impl ResourceAcknowledgement {
            /// The report that one of these vehicles has left. `None` if none has this id.
            pub fn deploy(&self, at: Timestamp, resource_id: &str) -> Option<ResourceDeployed> {
                let vehicle = self.acknowledged_resources.iter().find(|vehicle| vehicle.resource_id == resource_id)?;
                Some(ResourceDeployed::new(&self.resource_request_id, resource_id, &vehicle.resource_name, &vehicle.resource_type, at))
            }
        }
    };)*};
}

resource_requests!(resource_request::v0_1, resource_request::v1_0);

macro_rules! catalogues {
    ($($app:ident::$version:ident::$entry:ident),* $(,)?) => {$(const _: () = {
        use crate::$app::$version::{$entry, Request, Response};

        impl Request {
            /// The response, with at least one entry.
            pub fn respond(&self, catalogue_version: impl Into<String>, catalogue: Vec<$entry>) -> Response {
                Response::new(self.request_id, catalogue_version, catalogue)
            }
        }
    };)*};
}

catalogues!(
    classification_catalogue::v0_1::Classification,
    classification_catalogue::v1_0::Classification,
    resouce_type_catalogue::v0_1::ResourceType,
    resource_type_catalogue::v1_0::ResourceType,
);
