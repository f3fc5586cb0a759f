//! A control room that accepts each incident. It is room B of `ucri2 sandbox`.

use ucri2_client::Client;
use ucri2_types::Timestamp;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("expected the broker's URL")?;
    let mut inbox = Client::builder(&url, "1.2.3.2".parse()?, "b", "sandbox").build()?.inbox();
    loop {
        let delivery = inbox.next().await?;
        let message = delivery.message().inspect_err(|why| eprintln!("tell a dispatcher: {why}"));
        let failure = match message.map(|message| message.as_incident()) {
            Ok(Some(incident)) => delivery.reply(&incident.accept(Timestamp::now())?).await.err(),
            Ok(None) => None,
            Err(why) => delivery.reject(&why.to_string()).await.err(),
        };
        match failure {
            // The delivery is not done, so it comes again.
            Some(error) if error.is_transient() => continue,
            Some(error) => eprintln!("cannot answer: {error}"),
            None => {}
        }
        delivery.done();
    }
}
