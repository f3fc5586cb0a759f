//! Each scripted failure does what its name says.

use crate::{code, data, two_rooms};
use ucri2_sandbox::{Call, Failure};
use ucri2_types::transport::v2_0::ErrorCode;

#[tokio::test]
async fn a_failure_has_its_answer_and_its_effect() {
    for (failure, answer, queued) in [
        (Failure::LostRequest, None, 0),
        (Failure::LostAnswer, None, 1),
        (Failure::ServerError, Some((500, 491)), 0),
        (Failure::HtmlError, Some((500, 0)), 0),
        (Failure::Refusal(ErrorCode::WrongSignature), Some((400, 479)), 0),
        (Failure::Proxy(403), Some((403, 0)), 0),
        (Failure::Restart, None, 0),
        (Failure::ExpiredToken, Some((401, 475)), 0),
        (Failure::Duplicate, Some((200, 0)), 2),
        (Failure::RemoteRefusal, Some((200, 0)), 0),
    ] {
        let (sandbox, a, b) = two_rooms().await;
        sandbox.fail_next(Call::Send, failure);
        let outcome = a.try_post("send", a.incident(&b, "NACK").to_string()).await;
        let waiting = sandbox.waiting(&sandbox.rooms()[1].oid);
        assert_eq!((outcome.ok().map(code), waiting), (answer, queued), "{failure:?}");
        if failure == Failure::RemoteRefusal {
            assert_eq!(data(&a.waiting().await[0])["statusCode"], 502);
        }
    }
}

#[tokio::test]
async fn a_lost_answer_leaves_not_even_a_status() {
    let (sandbox, a, _) = two_rooms().await;
    sandbox.fail_next(Call::Info, Failure::LostAnswer);
    assert!(a.http.get(format!("{}/info", a.url)).bearer_auth(&a.token).send().await.is_err());
    assert_eq!((a.get("/info").await.0, sandbox.calls(Call::Info)), (200, 2));
}

#[tokio::test]
async fn dropping_the_sandbox_ends_a_call_that_hangs() {
    let (sandbox, a, b) = two_rooms().await;
    sandbox.fail_next(Call::Send, Failure::Hang);
    let stop = async move {
        while sandbox.calls(Call::Send) == 0 {
            tokio::task::yield_now().await;
        }
    };
    let (outcome, ()) = tokio::join!(a.try_post("send", a.incident(&b, "NONE").to_string()), stop);
    assert!(outcome.is_err());
}
