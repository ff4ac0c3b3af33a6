//! The work that evolution asks for.

use std::sync::Arc;

use genitor_proto::Instance;

/// Whose games a task belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Birth(u64),
    Validation { generation: u64 },
    Playoff { generation: u64, finalist: usize },
    Test { generation: u64 },
    TestOfStart { generation: u64 },
    Survey,
}

/// Names a task within its job. The same id always means the same weights and instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TaskId {
    pub(crate) purpose: Purpose,
    pub(crate) game: usize,
}

/// One chromosome on one instance.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub(crate) id: TaskId,
    pub(crate) weights: Arc<[f64]>,
    pub(crate) instance: Instance,
}
