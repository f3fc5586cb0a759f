//! A control room that accepts each incident. It is room B of `ucri2 sandbox`.

use ucri2_client::{Client, Error, Unusable};
use ucri2_types::Timestamp;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("expected the broker's URL")?;
    let client = Client::builder(&url, "1.2.3.2".parse()?, "b", "sandbox").build()?;
    Ok(accept_all(&client).await?)
}

async fn accept_all(client: &Client) -> Result<(), Error> {
    let mut inbox = client.inbox();
    loop {
        let delivery = inbox.next().await?;
        let message = delivery.message().inspect_err(|why| eprintln!("tell a dispatcher: {why}"));
        let mut failure = match message.map(|message| message.as_incident()) {
            Ok(Some(incident)) => delivery.reply(&incident.accept(Timestamp::now())?).await.err(),
            Err(Unusable::Unreadable(why)) => delivery.reject(&why.to_string()).await.err(),
            // An incident that is only unverified may be real, so the dispatcher decides.
            Ok(None) | Err(_) => None,
        };
        // A reply that may have been queued is repeated under its id, so that it arrives once.
        if let Some(reply) = failure.as_ref().and_then(Error::in_doubt).cloned() {
            while failure.as_ref().is_some_and(Error::is_outage) {
                failure = client.submit(&reply).await.err();
            }
        }
        match failure {
            // Nothing was queued. The delivery is not done, so it comes again.
            Some(error) if error.is_outage() => continue,
            Some(error) => eprintln!("cannot answer: {error:#}"),
            None => {}
        }
        delivery.done();
    }
}

#[tokio::test]
async fn a_reply_in_doubt_arrives_once() {
    use std::time::Duration;
    use ucri2_sandbox::{Call, Failure, Sandbox};
    use ucri2_types::{Message, incident_transfer::v1_0::Incident};

    let sandbox = Sandbox::start().unwrap();
    let [a, b] = [0, 1].map(|index| {
        let room = &sandbox.rooms()[index];
        let builder = Client::builder(sandbox.url(), room.oid.clone(), &room.user, &room.password);
        builder.retry(ucri2_client::Retry::NEVER).build().unwrap()
    });
    a.send(b.oid(), &Incident::example()).await.unwrap();
    sandbox.fail_next(Call::Send, Failure::LostAnswer);
    let committed = async {
        while sandbox.waiting(b.oid()) > 0 {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    };
    tokio::select! {
        result = accept_all(&b) => panic!("{result:?}"),
        () = committed => assert_eq!(sandbox.waiting(a.oid()), 2),
    }
    let mut inbox = a.inbox();
    inbox.next().await.unwrap().done();
    assert!(inbox.next_within(Duration::ZERO).await.unwrap().is_none());
}
