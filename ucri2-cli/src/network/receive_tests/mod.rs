//! `receive --into` with the real client and a sandbox, on files in memory and a paused clock.

mod cases;
mod gateway;
mod simulation;
mod world;
