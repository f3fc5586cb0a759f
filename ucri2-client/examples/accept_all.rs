//! A control room that accepts each incident. It is room B of `ucri2 sandbox`.

use ucri2_client::Client;
use ucri2_types::Timestamp;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("expected the broker's URL")?;
    let client = Client::builder(&url, "1.2.3.2".parse()?, "b", "sandbox").build()?;
    let mut inbox = client.inbox();
    loop {
        let delivery = inbox.next().await?;
        let mut failure = None;
        match delivery.message().map(|message| message.as_incident()) {
            Ok(Some(incident)) => {
                failure = delivery.reply(&incident.accept(Timestamp::now())?).await.err();
            }
            Ok(None) => {}
            Err(why) => eprintln!("tell a dispatcher: {why}"),
        }
        // A reply that may have been queued is repeated under its id, so that it arrives once.
        if let Some(reply) = failure.as_ref().and_then(|error| error.in_doubt()).cloned() {
            while failure.as_ref().is_some_and(|error| error.is_outage()) {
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
