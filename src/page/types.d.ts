// The parts of the service's JSON that the page uses. The OpenAPI document has all of it.

type Instant = number | string;
type Groups = Record<string, string[][]>;
type Sequence = Record<string, string[]>;

interface State {
  now: Instant;
  operations?: Record<string, { start: Instant; end?: Instant }>;
  machines?: Record<string, { available_from: Instant }>;
}

interface Clock {
  origin: string;
  unit: "second" | "minute" | "hour" | "day";
}

interface ShopRequest {
  jobs: { operations: { machine: string | number }[] }[];
  groups?: Groups;
  schedule?: unknown;
  sequence?: Sequence;
  start_from?: Sequence;
  guarantee?: unknown;
  max_group_size?: unknown;
  machine?: unknown;
  objective?: string;
  state?: State;
  clock?: Clock;
  options?: Record<string, unknown>;
}

interface Warning {
  code: string;
  detail: string;
}

interface Problem {
  title: string;
  detail: string;
  code: string;
  errors?: { pointer: string; detail: string }[];
  parameter?: string;
  choices?: string[];
}

interface Interval {
  lower_bound: number;
  upper_bound: number;
}
interface Bounds extends Interval {
  value: number;
}
interface Row {
  operation: string;
  job: string;
  machine: string;
  start: number;
  end: number;
}
interface Case extends Bounds {
  permutations: Groups;
  schedule: Row[];
}

interface OperationWindow {
  id: string;
  earliest_start: number;
  earliest_end: number;
  worst_start: number;
  worst_end: number;
  slack: number | null;
}

interface Evaluation {
  objective: string;
  best_case: Case;
  worst_case: Case;
  operations: OperationWindow[];
  running?: { id: string; end: number; slack: number | null }[];
  flexibility: { operations: number; groups: number; schedules: number | null; log10_schedules: number };
  warnings: Warning[];
}

interface Built {
  groups: Groups;
  evaluation: Evaluation;
  warnings: Warning[];
}
interface Imported {
  request: ShopRequest;
  warnings: Warning[];
}
interface Candidate {
  operation: string;
  ready: boolean;
  earliest_start: number;
  best_case: Bounds;
  worst_case: Bounds;
}
interface Decision {
  machine: string;
  recommended: string;
  candidates: Candidate[];
}

interface Progress {
  phase: "base" | "evaluation";
  elapsed_ms: number;
  time_limit_ms: number;
  best_case: Interval;
  worst_case?: Interval;
  sequence?: Sequence;
}
