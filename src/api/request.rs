//! The requests as they are posted. The comments here are the descriptions in the OpenAPI document.

use super::clock::Origin;
use super::guarantee::Guarantee;
use super::read::{ById, choice, record};
use super::scalars::{Amount, Id, Instant, Meta, Positive, Whole};

record! {
    /// One step of a job, on one machine.
    Operation<'a>, IS_OPERATION = true {
        /// Unique in the request.
        #[schema(value_type = Id)]
        id: Id<'a> = required,
        #[schema(value_type = Id)]
        machine: Id<'a> = required,
        /// It may be 0; such an operation still takes its turn on the machine.
        #[schema(value_type = Amount)]
        duration: Amount = required,
        /// The operation starts no earlier. 0 by default.
        #[schema(value_type = Option<Instant>)]
        release: Instant,
        /// Further predecessors, from any job.
        #[schema(value_type = Option<Vec<Id>>)]
        after: Vec<Id<'a>>,
        /// The least time from its end to the start of its successors. The machine is free meanwhile.
        #[schema(value_type = Option<Amount>)]
        lag: Amount,
        #[schema(value_type = Meta, required = false)]
        meta: Meta,
    }
}

record! {
    /// Operations that are done in order.
    Job<'a> {
        /// Unique among jobs.
        #[schema(value_type = Id)]
        id: Id<'a> = required,
        /// The route, in order. It may skip machines and revisit them.
        #[schema(value_type = Vec<Operation>, min_items = 1)]
        operations: Vec<Operation<'a>> = required,
        /// No operation of the job starts earlier. 0 by default.
        #[schema(value_type = Option<Instant>)]
        release: Instant,
        /// A job without one does not count in the due-date objectives.
        #[schema(value_type = Option<Instant>)]
        due: Instant,
        /// Multiplies the job's term in the four sums. 1 by default.
        #[schema(value_type = Option<Amount>)]
        weight: Amount,
        #[schema(value_type = Meta, required = false)]
        meta: Meta,
    }
}

choice! {
    /// What a schedule is judged on. With C the end of a job's last operation, and w its weight:
    ///
    /// - `makespan`: max C
    /// - `max_lateness`: max (C − due)
    /// - `max_tardiness`: max(0, max (C − due))
    /// - `total_completion`: Σ w·C
    /// - `total_flow_time`: Σ w·(C − the job's release)
    /// - `total_tardiness`: Σ w·max(0, C − due)
    /// - `tardy_jobs`: Σ w over the jobs with C > due
    ///
    /// For each of them, the guarantee is `worst_case.upper_bound`.
    Objective {
        Makespan = "makespan",
        MaxLateness = "max_lateness",
        MaxTardiness = "max_tardiness",
        TotalCompletion = "total_completion",
        TotalFlowTime = "total_flow_time",
        TotalTardiness = "total_tardiness",
        TardyJobs = "tardy_jobs",
    }
}

impl Objective {
    pub fn is_sum(self) -> bool {
        !matches!(self, Self::Makespan | Self::MaxLateness | Self::MaxTardiness)
    }

    pub fn needs_due_dates(self) -> bool {
        matches!(self, Self::MaxLateness | Self::MaxTardiness | Self::TotalTardiness | Self::TardyJobs)
    }
}

choice! {
    /// How the best case is searched for: `auto`, or the paper's branch and bound in one of its three orders.
    Method {
        Auto = "auto",
        PredOrder = "pred_order",
        NeighborDirect = "neighbor_direct",
        NeighborIndirect = "neighbor_indirect",
    }
}

choice! {
    /// `summary` leaves out the schedules and the operations' windows.
    Detail {
        Full = "full",
        Summary = "summary",
    }
}

choice! {
    /// The case by which advice ranks its candidates.
    RankBy {
        BestCase = "best_case",
        WorstCase = "worst_case",
    }
}

choice! {
    /// What a `progress` event carries: the bounds, or also the best schedule so far.
    ProgressDetail {
        Bounds = "bounds",
        Sequence = "sequence",
    }
}

record! {
    /// How hard to search, and how much to answer.
    Options {
        /// For the whole request, from when its body has arrived. 2000 by default; cut to the server's maximum.
        #[schema(value_type = Option<Amount>)]
        time_limit_ms: Amount,
        /// A limit on each search that does not depend on the clock. With it, a request runs on one thread.
        #[schema(value_type = Option<Whole>)]
        node_limit: Whole,
        /// A search stops once its bounds differ by at most this share of its absolute value. 0 by default.
        #[schema(value_type = Option<Amount>)]
        gap_percent: Amount,
        /// `auto` by default.
        method: Method,
        /// The most threads to use; the server may grant fewer. 1 by default.
        #[schema(value_type = Option<Positive>)]
        threads: Positive,
        /// With one thread, the same request gives the same answer unless the time limit ends it. 0 by default.
        #[schema(value_type = Option<Whole>)]
        seed: Whole,
        /// `full` by default.
        detail: Detail,
        /// Used by /advise alone. `best_case` by default.
        rank_by: RankBy,
        /// Used with `Accept: text/event-stream` alone. `bounds` by default.
        progress: ProgressDetail,
    }
}

record! {
    /// An operation that has started.
    Started {
        /// At or before `now`.
        #[schema(value_type = Instant)]
        start: Instant = required,
        /// Actual or expected. Without it, the later of `now` and `start` plus the duration.
        #[schema(value_type = Option<Instant>)]
        end: Instant,
    }
}

record! {
    /// A machine that is down.
    Availability {
        /// Nothing more starts on it earlier.
        #[schema(value_type = Instant)]
        available_from: Instant = required,
    }
}

record! {
    /// What has happened in the shop so far. Facts win over the plan.
    State<'a> {
        /// No further operation starts earlier.
        #[schema(value_type = Instant)]
        now: Instant = required,
        /// The operations that have started, by id.
        #[schema(value_type = Option<BTreeMap<String, Started>>)]
        operations: ById<'a, Started>,
        /// The machines that are down, by id.
        #[schema(value_type = Option<BTreeMap<String, Availability>>)]
        machines: ById<'a, Availability>,
    }
}

choice! {
    /// The unit of every time in the request.
    Unit {
        Second = "second",
        Minute = "minute",
        Hour = "hour",
        Day = "day",
    }
}

record! {
    /// Ties the times to the calendar: instants may then be timestamps, and schedule rows gain `start_at` and `end_at`.
    Clock {
        /// The instant 0, as an RFC 3339 timestamp. Timestamps in the answer have its offset.
        #[schema(value_type = String, format = DateTime, example = "2026-03-02T06:00:00+01:00")]
        origin: Origin = required,
        #[schema(value_type = Unit)]
        unit: Unit = required,
    }
}

/// For each machine, its groups in order.
pub type Groups<'a> = ById<'a, Vec<Vec<Id<'a>>>>;

/// For each machine, its operations in order.
pub type Sequence<'a> = ById<'a, Vec<Id<'a>>>;

record! {
    /// One operation of a base schedule. A row of an answer's `schedule` can be posted back.
    ScheduleRow<'a> {
        #[schema(value_type = Id)]
        operation: Id<'a> = required,
        /// Only the order on each machine counts. At equal starts, zero durations go first, then predecessors, then
        /// earlier rows.
        #[schema(value_type = Instant)]
        start: Instant = required,
        /// It must be the operation's own.
        #[schema(value_type = Option<Id>)]
        machine: Id<'a>,
        #[schema(value_type = Meta, required = false)]
        job: Meta,
        #[schema(value_type = Meta, required = false)]
        end: Meta,
        #[schema(value_type = Meta, required = false)]
        start_at: Meta,
        #[schema(value_type = Meta, required = false)]
        end_at: Meta,
    }
}

/// The fields that every route takes.
#[derive(Clone, Copy)]
pub struct Common<'r> {
    pub jobs: Option<&'r [Job<'r>]>,
    pub objective: Option<Objective>,
    pub state: Option<&'r State<'r>>,
    pub clock: Option<&'r Clock>,
    pub options: Option<&'r Options>,
}

/// Declares a route's request: the common fields, and its own.
macro_rules! request {
    ($(#[$meta:meta])* $name:ident<$life:lifetime> { $($own:tt)* }) => {
        record! {
            $(#[$meta])*
            $name<$life> {
                #[schema(value_type = Vec<Job>, min_items = 1)]
                jobs: Vec<Job<$life>> = required,
                $($own)*
                /// `makespan` by default.
                objective: Objective,
                #[schema(value_type = Option<State>)]
                state: State<$life>,
                clock: Clock,
                options: Options,
                #[schema(value_type = Meta, required = false)]
                meta: Meta,
            }
        }

        impl $name<'_> {
            pub fn common(&self) -> Common<'_> {
                let (jobs, state, clock, options) = (self.jobs.as_deref(), self.state.as_ref(), self.clock.as_ref(), self.options.as_ref());
                Common { jobs, objective: self.objective, state, clock, options }
            }
        }
    };
}

request! {
    /// A shop and a group sequence for it.
    EvaluateRequest<'a> {
        /// For each machine, its groups in order. Each operation stands in exactly one, on its own machine.
        #[schema(value_type = BTreeMap<String, Vec<Vec<Id>>>)]
        groups: Groups<'a> = required,
        /// For each machine, its operations in an order for the best case's search to start from, such as the
        /// `sequence` of a `progress` event. Only the order within each group counts.
        #[schema(value_type = Option<BTreeMap<String, Vec<Id>>>)]
        start_from: Sequence<'a>,
    }
}

request! {
    /// A group sequence, usually with the shop's `state`.
    AdviseRequest<'a> {
        /// As for /evaluate.
        #[schema(value_type = BTreeMap<String, Vec<Vec<Id>>>)]
        groups: Groups<'a> = required,
        /// As for /evaluate. With the last best case here, advice on a hard shop goes on from it.
        #[schema(value_type = Option<BTreeMap<String, Vec<Id>>>)]
        start_from: Sequence<'a>,
        /// The one machine to advise. All of them by default.
        #[schema(value_type = Option<Id>)]
        machine: Id<'a>,
    }
}

request! {
    /// A shop to make a group sequence for. Without `schedule` or `sequence`, the service finds a base itself.
    BuildRequest<'a> {
        /// The base schedule, with a row for each operation that has not started.
        #[schema(value_type = Option<Vec<ScheduleRow>>)]
        schedule: Vec<ScheduleRow<'a>>,
        /// Or the base as each machine's operations in order.
        #[schema(value_type = Option<BTreeMap<String, Vec<Id>>>)]
        sequence: Sequence<'a>,
        guarantee: Guarantee,
        /// The most operations in one group.
        #[schema(value_type = Option<Positive>)]
        max_group_size: Positive,
    }
}
