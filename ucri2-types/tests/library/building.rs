//! Building messages: setters, conversions, and the faults of constructors.

use crate::{ID, NOON};
use serde_json::json;
use ucri2_types::incident_transfer_with_patient::v1_0::{
    Address, Age, Coordinate, Gender, Incident, Latitude, Location, Patient, PostalCode,
};
use ucri2_types::transport::v2_0::Timeout;
use ucri2_types::{Error, ErrorKind, Message};

fn incident_with_patient() -> Result<Incident, Error> {
    let address = Address::new("Deichstraße").with_postal_code("04999".parse()?);
    let patient = Patient::new("Wendland")
        .with_surname(String::from("Ilse"))
        .with_age(73.try_into()?)
        .with_date_of_birth("1952-11-02".parse()?);
    let location = Location::from(address).with_floor("EG");
    Ok(Incident::new(ID.parse().unwrap(), NOON.parse()?, location, vec![patient])
        .with_classifications(["R1", "N1"])
        .with_flashing_lights(true))
}

#[test]
fn an_incident_with_a_patient_is_built_without_mut() {
    let text = incident_with_patient().unwrap().to_json().unwrap();
    let expected = json!({
        "sharedIncidentId": ID,
        "sentByDispatcherAt": NOON,
        "classifications": ["R1", "N1"],
        "flashingLights": true,
        "missionLocation": {"address": {"street": "Deichstraße", "postalCode": "04999"}, "floor": "EG"},
        "patients": [{"name": "Wendland", "surname": "Ilse", "age": 73, "dateOfBirth": "1952-11-02"}],
    });
    assert_eq!(text.parse::<serde_json::Value>().unwrap(), expected);
}

#[test]
fn a_setter_replaces_the_value_of_any_member() {
    let names = ["Albers", "Brandt"];
    let incident = incident_with_patient().unwrap().with_patients(names.map(Patient::new));
    assert_eq!(incident.patients, names.map(Patient::new));
    assert_eq!(Patient::new("Albers").with_name("Brandt").name, "Brandt");
    assert!(incident.with_patients([]).to_json().is_err());
}

#[test]
fn a_location_converts_from_either_of_its_alternatives() -> Result<(), Error> {
    let coordinate = Coordinate::new(51.try_into()?, 12.5.try_into()?);
    assert_eq!(Location::from(coordinate.clone()), Location::from_coordinate(coordinate));
    Ok(())
}

#[test]
fn a_number_converts_from_any_integer_that_it_holds_exactly() {
    assert_eq!([Age::try_from(40_u8), Age::try_from(40_i64)], [Age::new(40.0), Age::new(40.0)]);
    assert_eq!(Age::try_from(u64::MAX).unwrap_err().rule(), "limit");
    assert_eq!(Age::try_from((1_i64 << 53) + 1).unwrap_err().rule(), "limit");
}

#[test]
fn the_fault_of_a_constructor_names_its_type_and_becomes_an_error() {
    let fault = Latitude::try_from(91_i32).unwrap_err();
    assert_eq!(fault.to_string(), "invalid `Latitude`: expected at most 90");
    assert!("D-1".parse::<PostalCode>().unwrap_err().message().contains("`PostalCode`"));
    assert!("?".parse::<Gender>().unwrap_err().message().contains("`Gender`"));

    let error = Error::from(fault.clone());
    assert_eq!((error.kind(), error.faults()), (ErrorKind::InvalidMessage, &[fault][..]));
    assert_eq!(Error::from(Timeout::new(1).unwrap_err()).code(), 460);
}
