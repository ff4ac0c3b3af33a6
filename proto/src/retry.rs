//! After a failed call: what went wrong, whether to try again, and when.

use std::error::Error;
use std::time::Duration;

use tonic::{Code, Status};

use crate::trust::certificate_fault;

/// Whether trying again may help: the network or the coordinator failed, and nobody said no.
pub fn is_transient(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    let lost =
        matches!(status.code(), Cancelled | DeadlineExceeded | Internal | Unavailable | Unknown);
    // With a source, this is HTTP/2's "enhance your calm" and not the coordinator's full disk.
    let is_flooded = status.code() == Code::ResourceExhausted && status.source().is_some();
    (lost || is_flooded) && tls_fault(status).is_none()
}

/// The cause of a failed call, without the layers of transport around it.
pub fn describe(status: &Status) -> String {
    match tls_fault(status) {
        Some(tokio_rustls::rustls::Error::InvalidCertificate(fault)) => {
            format!("its certificate {}", certificate_fault(fault, "the join file"))
        }
        Some(fault) => format!("it does not speak TLS as the join file expects ({fault})"),
        None => {
            causes(status).last().map_or_else(|| status.message().to_owned(), |e| e.to_string())
        }
    }
}

fn causes(status: &Status) -> impl Iterator<Item = &(dyn Error + 'static)> {
    std::iter::successors(status.source(), |&error| error.source())
}

fn tls_fault(status: &Status) -> Option<&tokio_rustls::rustls::Error> {
    causes(status)
        .find_map(|error| error.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref())
}

/// Delays between attempts to reconnect: doubling from 50 ms to 3 s.
#[derive(Clone, Debug, Default)]
pub struct Backoff {
    attempts: u32,
}

impl Backoff {
    /// The next delay. It is cut short by a random part, so that the workers of a restarted
    /// coordinator do not all return at once.
    pub fn next_delay(&mut self) -> Duration {
        use std::hash::{BuildHasher, RandomState};
        let full = Duration::from_millis(50 << self.attempts.min(6));
        self.attempts += 1;
        full.mul_f64(0.5 + f64::from(RandomState::new().hash_one(0) as u8) / 512.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_grow_to_a_ceiling() {
        let mut backoff = Backoff::default();
        let delays: Vec<_> = (0..50).map(|_| backoff.next_delay().as_millis()).collect();
        assert!(delays[0] <= 50 && (1600..=3200).contains(&delays[49]), "{delays:?}");
    }
}
