// What the pages receive. `view.rs` writes these shapes, with null for a number that is not finite.

type Figure = number | null;

interface Score {
  mean: Figure;
  stderr: Figure;
  games: number;
  deaths: number;
}

interface JobSummary {
  name: string;
  problem: string;
  state: "running" | "waiting" | "paused" | "finished" | "failed" | "cancelled";
  detail: string;
  ending: "generations" | "convergence" | "seconds" | "target" | null;
  generation: number;
  generationLimit: number | null;
  seconds: number;
  secondsLimit: number | null;
  games: number;
  gamesPerSecond: number;
  workers: number;
  champion: { generation: number; validation: Score | null; test: Score | null } | null;
}

interface Gene {
  name: string;
  min: number;
  max: number;
  log: boolean;
}

interface Job {
  summary: JobSummary;
  settings: [name: string, value: string][];
  seed: string;
  preset: string;
  population: number;
  minimise: boolean;
  trainingGames: number;
  validationGames: number;
  genes: Gene[];
  /** The champion's. */
  weights: Figure[] | null;
  invalid: number;
  disagreements: number;
  disagreement: string;
  formats: [extension: string, label: string][];
}

interface WorkerStatus {
  name: string;
  address: string;
  threads: number;
  busyThreads: number;
  tasks: number;
  tasksPerSecond: number;
  secondsSinceSeen: number;
}

interface Cluster {
  started: string;
  local: boolean;
  closing: boolean;
  jobs: { id: string; summary: JobSummary }[];
  workers: WorkerStatus[];
}

/** One generation. */
interface Point {
  generation: number;
  best: Figure;
  mean: Figure;
  worst: Figure;
  deviation: Figure;
  validation: Figure;
  stderr: Figure;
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

/** The first and last generation of a range. */
type Span = [first: number, last: number];

/** A line on a chart, or a band between two lines. */
interface Series {
  label: string;
  /** The class that colours it. */
  tone: string;
  line?: (point: Point) => Figure;
  band?: (point: Point) => [Figure, Figure];
  /** What the legend says of a point, if not simply the line's value. */
  read?: (point: Point) => string;
}

/** Where a file can be fetched, if anywhere. */
type Links = (file: string) => string | undefined;
