//! The page that `ucri2 sandbox` serves at `/`.
//!
//! The server renders all markup from `templates/page/`. The script in `assets/page.js` only asks
//! for parts of it, puts them in place, and keeps what the user has typed.

mod compose;
mod detail;
mod list;
mod live;
mod parameters;
mod paste;
mod records;
mod replies;
mod routes;
mod shell;
mod traffic;

pub use routes::SandboxPage;
