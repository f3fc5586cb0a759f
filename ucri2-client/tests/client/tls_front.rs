//! Puts TLS in front of a sandbox, with certificates that are made on the spot.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use std::sync::Arc;
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::crypto::aws_lc_rs;
use tokio_rustls::rustls::pki_types::PrivateKeyDer;
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

pub struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    pub fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    pub fn pem(&self) -> String {
        self.0.pem()
    }

    pub fn issue(&self, params: &CertificateParams) -> (rcgen::Certificate, KeyPair) {
        let key = KeyPair::generate().unwrap();
        (params.signed_by(&key, &self.0).unwrap(), key)
    }

    /// A client's certificate with its key, as PEM.
    pub fn identity(&self) -> String {
        let (certificate, key) = self.issue(&for_host("room.invalid"));
        certificate.pem() + &key.serialize_pem()
    }

    /// Serves `plain_url` over TLS under a certificate for `name`, and gives the new URL.
    pub fn front(&self, plain_url: &str, name: &str, is_mutual: bool) -> String {
        self.front_with(plain_url, &for_host(name), is_mutual)
    }

    /// The same, under any certificate.
    pub fn front_with(
        &self,
        plain_url: &str,
        params: &CertificateParams,
        is_mutual: bool,
    ) -> String {
        let crypto = Arc::new(aws_lc_rs::default_provider());
        let mut roots = RootCertStore::empty();
        roots.add(self.0.der().clone()).unwrap();
        let clients = if is_mutual {
            WebPkiClientVerifier::builder_with_provider(roots.into(), crypto.clone())
                .build()
                .unwrap()
        } else {
            WebPkiClientVerifier::no_client_auth()
        };
        let (certificate, key) = self.issue(params);
        let key = PrivateKeyDer::Pkcs8(key.serialize_der().into());
        let config =
            ServerConfig::builder_with_provider(crypto).with_safe_default_protocol_versions();
        let config = config.unwrap().with_client_cert_verifier(clients);
        let config = config.with_single_cert(vec![certificate.der().clone()], key).unwrap();

        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("https://{}/ucrm/client/v0", listener.local_addr().unwrap());
        let behind = plain_url.split('/').nth(2).unwrap().to_owned();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        std::thread::spawn(move || {
            runtime.block_on(serve(listener, Arc::new(config).into(), behind))
        });
        url
    }
}

pub fn for_host(name: &str) -> CertificateParams {
    CertificateParams::new([name.to_owned()]).unwrap()
}

async fn serve(listener: std::net::TcpListener, acceptor: TlsAcceptor, behind: String) {
    listener.set_nonblocking(true).unwrap();
    let listener = TcpListener::from_std(listener).unwrap();
    while let Ok((socket, _)) = listener.accept().await {
        let (handshake, behind) = (acceptor.accept(socket).into_fallible(), behind.clone());
        tokio::spawn(async move {
            match handshake.await {
                Ok(mut outer) => {
                    let mut inner = TcpStream::connect(behind).await?;
                    tokio::io::copy_bidirectional(&mut outer, &mut inner).await.map(drop)
                }
                // Closing at once could reset the connection before the client has read the alert.
                Err((_, mut socket)) => {
                    tokio::io::copy(&mut socket, &mut tokio::io::sink()).await.map(drop)
                }
            }
        });
    }
}
