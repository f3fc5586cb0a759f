//! The bodies of the broker's API.

use std::fmt;
use ucri2_types::transport::v2_0::*;
use ucri2_types::{Body, Error, ReadOptions, Reading};

/// Declares the enum, with each variant named as its type in the library.
macro_rules! body_types {
    ($($type:ident: $name:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum BodyType {
            $($type,)+
        }

        impl BodyType {
            pub const ALL: &[Self] = &[$(Self::$type,)+];

            fn name(self) -> &'static str {
                match self { $(Self::$type => $name,)+ }
            }

            pub fn schema(self) -> String {
                match self { $(Self::$type => $type::schema(),)+ }
            }

            pub fn example(self) -> Result<String, Error> {
                match self { $(Self::$type => $type::example().to_json(),)+ }
            }

            /// Reads a body and writes it again.
            pub fn rewrite(self, text: &str, options: ReadOptions) -> Result<Reading<String>, Error> {
                match self { $(Self::$type => rewrite::<$type>(text, options),)+ }
            }
        }
    };
}

body_types! {
    CommParticipant: "commParticipant",
    Envelope: "envelope",
    ErrorBody: "error",
    Info: "info",
    MessageRef: "messageRef",
    Payload: "payload",
    ReceiverRequest: "receiverRequest",
    ReceiverResponse: "receiverResponse",
    ReceiverResponseItem: "receiverResponseItem",
    Registry: "registry",
    SenderRequest: "senderRequest",
    SenderRequestP2P: "senderRequestP2P",
    SenderResponse: "senderResponse",
}

fn rewrite<B: Body>(text: &str, options: ReadOptions) -> Result<Reading<String>, Error> {
    let reading = B::read(text, options)?;
    let json = reading.message.to_json()?;
    Ok(reading.map(|_| json))
}

impl fmt::Display for BodyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("transport/2.0/{}", self.name()))
    }
}
