//! The check on every gRPC call but health: the protocol version, then the credential.

use genitor_proto::{PROTOCOL, PROTOCOL_HEADER};
use tonic::service::Interceptor;
use tonic::{Request, Status};

use crate::port::Peer;
use crate::security::{Denial, Role, Security};

#[derive(Clone, Debug)]
pub(super) struct Guard {
    pub(super) security: Security,
    pub(super) role: Role,
}

/// Added to a request that has no right but a worker's.
#[derive(Clone, Copy, Debug)]
pub(super) struct WorkerOnly;

impl Guard {
    fn check(
        &self,
        request: &Request<()>,
        peer: Option<&Peer>,
    ) -> Result<Option<WorkerOnly>, Status> {
        let header = |name| request.metadata().get(name).map(|value| value.to_str().unwrap_or("?"));
        // General tools such as grpcurl send no version, and get this one through reflection.
        if let Some(theirs) =
            header(PROTOCOL_HEADER).filter(|theirs| theirs.parse() != Ok(PROTOCOL))
        {
            return Err(Status::unimplemented(format!(
                "the coordinator speaks protocol version {PROTOCOL} and the caller version \
                 {theirs:.20}; run the same genitor on both"
            )));
        }
        let token = header("authorization").and_then(|value| value.strip_prefix("Bearer "));
        let encrypted = peer.is_some_and(|peer| peer.encrypted);
        self.security.check(self.role, encrypted, token).map_err(|denial| match denial {
            Denial::WorkerOnly => Status::permission_denied(denial.to_string()),
            _ => Status::unauthenticated(denial.to_string()),
        })?;
        Ok(self.security.check(Role::Client, encrypted, token).is_err().then_some(WorkerOnly))
    }
}

impl Interceptor for Guard {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        let peer = request.extensions().get::<Peer>();
        let limit = self.check(&request, peer).inspect_err(|refusal| {
            let peer = peer.map(|peer| peer.address.to_string());
            tracing::warn!(peer, cause = refusal.message(), "refused a call");
        })?;
        if let Some(limit) = limit {
            request.extensions_mut().insert(limit);
        }
        Ok(request)
    }
}
