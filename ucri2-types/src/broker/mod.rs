//! What a control room exchanges with its broker, beyond the generated bodies.

mod envelopes;
