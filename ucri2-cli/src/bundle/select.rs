//! Which messages belong to the bundle of a version. Each app has versions of its own.

use ucri2_types::wire::version_numbers;
use ucri2_types::{AnyMessage, MessageType, Order};

/// Every version that some app has, oldest first.
pub fn known_versions() -> Vec<&'static str> {
    let mut versions: Vec<_> = AnyMessage::TYPES.iter().map(|of| of.app_version).collect();
    versions.sort_by_cached_key(|version| (version_numbers(version), *version));
    versions.dedup();
    versions
}

/// The messages that a control room on `version` exchanges.
///
/// An app that lacks this version comes in its newest earlier one, since a release raises only the
/// apps that it changes. Delivery reports always come, since every control room must take them.
pub fn messages(version: &str) -> Vec<MessageType> {
    let all_versions = |of| AnyMessage::example_of(of).map(|example| example.versions());
    let mut selected =
        newest_up_to(version, AnyMessage::TYPES, |of| all_versions(of).unwrap_or_default());

    let is_from_brokers = |of: &MessageType| of.order() == Some(Order::Delivery);
    if !selected.iter().any(is_from_brokers) {
        let reports = AnyMessage::TYPES.iter().copied().filter(is_from_brokers);
        let oldest = reports.clone().map(|of| version_numbers(of.app_version)).min();
        selected.extend(reports.filter(|of| Some(version_numbers(of.app_version)) == oldest));
    }
    selected
}

/// Those of `types` that are in their app's newest version up to `limit`. `all_versions` gives a
/// message in each of its versions, which is how an app is followed to a new id.
fn newest_up_to(
    limit: &str,
    types: &[MessageType],
    all_versions: impl Fn(MessageType) -> Vec<MessageType>,
) -> Vec<MessageType> {
    let limit = version_numbers(limit);
    let is_newest = |of: &MessageType| {
        let of_app = types.iter().copied().filter(|other| other.app_id == of.app_id);
        let with_other_ids = of_app.clone().chain(of_app.flat_map(&all_versions));
        let versions = with_other_ids.map(|other| version_numbers(other.app_version));
        versions.filter(|version| *version <= limit).max() == Some(version_numbers(of.app_version))
    };
    types.iter().copied().filter(is_newest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_app_that_lacks_the_version_comes_in_its_newest_earlier_one() {
        let types = [
            ("raised", "1.0", "dropped"),
            ("raised", "1.0", "kept"),
            ("raised", "1.10", "kept"),
            ("unchanged", "1.0", "kept"),
            ("unchanged", "1.9", "kept"),
            ("old_id", "1.0", "kept"),
            ("new_id", "1.9", "kept"),
            ("later", "2.0", "kept"),
        ]
        .map(|(app_id, app_version, schema_id)| MessageType {
            app_id,
            app_version,
            schema_id,
        });
        let renamed = &types[5..7];
        let all_versions = |of| if renamed.contains(&of) { renamed.to_vec() } else { vec![of] };
        let selected = |version| -> Vec<_> {
            newest_up_to(version, &types, all_versions).iter().map(ToString::to_string).collect()
        };
        assert_eq!(selected("1.10"), ["raised/1.10/kept", "unchanged/1.9/kept", "new_id/1.9/kept"]);
        assert_eq!(
            selected("1.0"),
            ["raised/1.0/dropped", "raised/1.0/kept", "unchanged/1.0/kept", "old_id/1.0/kept"]
        );
    }
}
