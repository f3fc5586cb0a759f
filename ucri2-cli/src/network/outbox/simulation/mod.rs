//! Runs the outbox in process, on files in memory, a made-up broker and a paused clock. So minutes
//! pass in milliseconds, and a busy machine changes nothing.
//!
//! `cases` has one test for each rule. `seeded` combines faults at random, and checks the laws.

mod cases;
mod fake_broker;
mod seeded;
mod world;
