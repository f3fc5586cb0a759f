//! Sends and receives a message of a private app, on the runtime of `ucri2-types`.

mod apps {
    include!(concat!(env!("OUT_DIR"), "/ucri2.rs"));
}

use apps::drone_support::v1_0::{FlightRequest, Task};
use std::error::Error;
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::Payload;

fn request() -> Result<FlightRequest, ucri2_types::Error> {
    Ok(FlightRequest::new(Uuid::from_u128(0x4117), Task::Search)
        .with_ceiling(80.try_into()?)
        .with_missing_person("Edeltraud Sandvoß, 84"))
}

/// The generated `AnyMessage` knows the private apps, as that of `ucri2-types` knows the standard's.
fn receive(payload: &Payload) -> Result<apps::AnyMessage, ucri2_types::Error> {
    apps::AnyMessage::from_json(
        &payload.app_id,
        &payload.app_version,
        &payload.schema_id,
        payload.json()?,
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{:#?}", receive(&Payload::wrap(&request()?)?)?);
    Ok(())
}

#[test]
fn a_private_message_travels_is_checked_and_stays_out_of_logs() -> Result<(), Box<dyn Error>> {
    let mut payload = Payload::wrap(&request()?)?;
    assert_eq!(receive(&payload)?, request()?.into());
    assert!(
        format!("{:?}", request()?)
            .ends_with("task: Search, ceiling: 80, missingPerson: <hidden> }")
    );

    payload.data = payload.data.replace(":80", ":500");
    assert_eq!(
        receive(&payload).unwrap_err().to_string(),
        "invalid message (464): /ceiling: expected at most 120"
    );
    Ok(())
}
