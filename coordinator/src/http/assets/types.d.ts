// What the pages read. `results/src/status` writes these shapes, with null for a number that is
// not finite.

type Figure = number | null;

interface Score {
  mean: Figure;
  stderr: Figure;
  games: number;
  deaths: number;
}

/** With the ends of its 95% interval. */
interface Difference extends Score {
  low: Figure;
  high: Figure;
}

/** A lead, with the ends of its 95% interval. */
interface Elo {
  mean: number;
  low: number;
  high: number;
  games: number;
}

type Verdict = "better" | "worse" | "undecided";

interface JobSummary {
  name: string;
  problem: string;
  settings: Record<string, string | number | boolean>;
  minimise: boolean;
  /** The job that it builds on. */
  from: string | null;
  /** In seconds since 1970: when it was made, and when it stopped or else was last seen. */
  created: number | null;
  updated: number | null;
  seconds_left: number | null;
  played: number;
  invalid: number;
  state: "running" | "waiting" | "paused" | "finished" | "failed" | "cancelled";
  detail: string;
  reason: string | null;
  preset: string;
  generations: number;
  last_generation: number | null;
  seconds: number;
  evaluations: number;
  evaluation_limit: number | null;
  /** The share of the way to its nearest limit. */
  done: number;
  trials: number;
  tasks_per_second: number;
  workers: number;
  /** Those that can run it, and the share of their time that they are busy. */
  threads: number;
  busy: number;
  notes: string[];
  warnings: string[];
  verdict: Verdict | null;
  champion: "start" | "challenger" | null;
  challenger: { lead: Score | null; gain: Score | null; elo?: Elo | null } | null;
  /** The means of the champion's named scores. */
  scores: Record<string, Figure> | null;
  front_size: number | null;
  matches: boolean;
  /** The champion against the start, and against the fixed opponents and other leaders. */
  elo: Elo | null;
  opponents: { name: string | null; generation: number | null; elo: Elo }[] | null;
  /** Whole sentences on why the start stands or gave way. */
  challenge: string[];
  champion_generation: number | null;
  validation: Score | null;
  test: Score | null;
  /** The start's score on the test games, and the champion's minus it. */
  start: Score | null;
  gain: Score | null;
  verdict_text: string | null;
  /** The same for a published player. */
  baseline: { name: string; test: Score | null; gain: Score | null } | null;
  baseline_verdict: Verdict | null;
  /** Shared by the jobs whose tests had the same games. */
  test_name: string | null;
}

interface Cause {
  summary: string;
  example: string;
  trials: number;
}

interface AblatedGene {
  name: string;
  to: string;
  finding: string;
  change: Difference | null;
}

interface Trial {
  trial: number;
  generation: number;
  fitness: Figure;
  games: number;
  state: string;
  worker: string | null;
  /** A place among its job's causes, from 1, or 0. */
  cause: number;
  weights: Figure[];
  /** One for each of its job's measures. */
  scores: Figure[];
}

/** A named score, and what its job wants of it, which may be nothing. */
interface Measure {
  name: string;
  minimise: boolean | null;
  min: Figure;
  max: Figure;
  wanted: string;
}

/** Every so many of a job's trials. */
interface TrialSample {
  step: number;
  total: number;
  rows: Trial[];
  loss?: Table["loss"];
}

/** One page of the trials that pass a filter, or of those in a sample with this step. */
interface Table {
  total: number;
  rows: Trial[];
  step?: number;
  /** A sentence on those that are damaged, if any are. */
  loss?: string | null;
}

interface Gene {
  name: string;
  min: number;
  max: number;
  start: Figure;
  log: boolean;
  /** Between neighbouring weights, or 0. */
  step: number;
  /** If there are any, a weight is a place in this list. */
  choices: string[];
  when: { gene: number; weights: number[] }[];
  /** If there is one, the gene is an array, and a weight is its root mean square. */
  shape: number[];
}

interface Picture {
  columns: number;
  cells: number[];
  /** It has one of the array's rows, and of its columns, in this many. */
  steps: [number, number];
}

interface ArraySummary {
  name: string;
  shape: number[];
  mean: number;
  rms: number;
  min: number;
  max: number;
  picture: Picture | null;
}

interface Plan {
  population: number;
  games: number;
  validationGames: number;
  playoffGames: number;
  testGames: number;
  noisy: boolean | null;
  hasMatches: boolean;
  /** Only `auto` has it. */
  parallel: number | null;
  isInArrivalOrder: boolean;
}

interface Job {
  summary: JobSummary;
  settings: [name: string, value: string][];
  seed: string;
  plan: Plan;
  minimise: boolean;
  genes: Gene[];
  /** The champion's, with null for a gene that is not in use. */
  weights: Figure[] | null;
  arrays: ArraySummary[];
  restarts: number;
  formats: [extension: string, label: string][];
  isObjective: boolean;
  /** Those with which `genitor evaluate` plays an objective. */
  arguments: string | null;
  ablation: { games: number; genes: AblatedGene[] } | null;
  causes: Cause[];
  measures: Measure[];
  /** The champion's. */
  scoreRows: [name: string, figure: string, wanted: string][];
  /** With several objectives, the members and the champion's number among them, from 1. */
  front: { weights: Figure[]; scores: (Score | null)[] }[] | null;
  compromise: number | null;
}

interface Effect {
  gene: number;
  importance: number;
  curve: [weight: number, standing: number][];
}

interface Explanation {
  effects: Effect[];
  note: string;
  trials: number;
}

interface WorkerStatus {
  name: string;
  address: string;
  threads: number;
  busy_threads: number;
  tasks: number;
  tasks_per_second: number;
  seconds_since_seen: number;
}

interface Cluster {
  started: string;
  local: boolean;
  place: string;
  closing: boolean;
  jobs: { id: string; summary: JobSummary }[];
  workers: WorkerStatus[];
}

/** One generation. */
interface Point {
  generation: number;
  /** From the start of the job. */
  games: number;
  best: Figure;
  mean: Figure;
  worst: Figure;
  deviation: Figure;
  validation: Figure;
  stderr: Figure;
  /** With matches, validation is in Elo, and has this in place of an error. */
  interval?: [low: number, high: number];
  invalid: number;
  passedOver: number;
  /** From the start of the job. */
  restarts: number;
  genes?: { leader: Figure[]; spread: Figure[] } | undefined;
}

/** Both ends of a range of generations, and between them the multiples of `step`. */
interface Sample {
  step: number;
  /** Of the points that have their genes. */
  geneStep: number;
  points: Point[];
}

// What the scripts share.

/** What an element may be given. A string is text, and whatever is absent is left out. */
type Child = Node | string | false | null | undefined;

/** All that a job's page shows. */
interface Figures {
  job: Job;
  history: Sample;
  explanation: Explanation | null;
  trials: TrialSample | null;
}

/** What a scatter chart shows. A point has a value for each axis. */
interface Plane {
  axes: Gene[];
  /** The places of the axes that matter most. */
  foremost: number[];
  trials: TrialSample | null;
  values: (trial: Trial) => Figure[];
  /** For two axes, whether a trial's point is to be within their ranges. */
  isInView: (across: number, up: number) => (point: Figure[]) => boolean;
  minimise: boolean;
  way: Figure[][];
  members: Figure[][];
  /** For each axis. */
  limits: number[][];
  crown: Figure[] | null;
  /** It goes on from a sentence about the colours. */
  legend: string;
}

/** A table's column, which can be sorted if it has a key. */
interface Column {
  key?: string;
  label: string;
  isFirstDescending?: boolean;
}

interface Row {
  key: string;
  cells: Child[][];
}

interface Order {
  key: string;
  isDescending: boolean;
}

/** A page of a job's first so many trials. The filter is `all`, a state or a cause's place. */
interface Query extends Order {
  filter: string;
  among: number;
  page: number;
}

/** The first and last generation of a range. */
type Span = [first: number, last: number];

/** A line on a chart, or a band between two lines. */
interface Series {
  label: string;
  /** The class that colours it. */
  tone: string;
  line?: (point: Point) => Figure;
  band?: (point: Point) => [Figure, Figure];
  /** Whether the line holds each value until the next, and is never smoothed. */
  isStepped?: boolean;
  /** What the legend says of a point, if not simply the line's value. */
  read?: (point: Point) => string;
}

/** What every chart of a page shows. */
interface View {
  points: Point[];
  span: Span;
  isLog: boolean;
  /** Whether to draw trend lines, with the figures faint behind them. */
  isSmooth: boolean;
}

interface Plot extends View {
  /** From back to front. */
  series: Series[];
  /** What the values 0, 1, 2 and so on stand for. */
  names?: string[] | undefined;
  /** Between the values that label the axis. */
  leastStep?: number;
  champion?: { generation: number | null; value: Figure | undefined };
}

interface Gestures {
  point: (generation: number | undefined) => void;
  zoom: (span: Span | undefined) => void;
}

/** Where a file can be fetched, if anywhere. */
type Links = (file: string) => string | undefined;
