// Asking the coordinator. Addresses are relative, so the dashboard also works behind a proxy.

import { FRONT_FILE, HISTORY_FILE, heldFiles, weightsFiles } from "./downloads.js";
import { extended, NO_HISTORY } from "./history.js";
import { tableOf } from "./trials.js";

/** How long an answer may take before the connection counts as lost. */
const PATIENCE_MS = 20_000;
/** The most generations times columns of a history that is kept when its server closes. */
const KEPT_CELLS = 200_000;

/** How often a running job's genes are judged again, and its trials sampled. */
const EXPLAIN_MS = 5000;

/** The server has answered, and said no. */
export class Refusal extends Error {}

/** When the server last answered, or else when the page began. */
export const lastHeard = { at: new Date() };

/** @param {string} path */
function addressOf(path) {
  // An address that holds a password cannot be fetched, and the page's own may. A proxy may serve the
  // page at its prefix with no slash after it.
  return `${location.origin}${location.pathname.replace(/\/?$/, "/")}api/${path}`;
}

/** @param {string} path */
export async function ask(path) {
  const response = await fetch(addressOf(path), { signal: AbortSignal.timeout(PATIENCE_MS) });
  lastHeard.at = new Date();
  if (!response.ok) throw new Refusal((await response.text()).trim() || response.statusText);
  return response;
}

/** One job of one run of the server, and as much of its history as has been fetched. */
export class JobFeed {
  history = NO_HISTORY;
  /** @type {Job | undefined} */
  job;
  /** @type {Explanation | null} */
  explanation = null;
  /** @type {TrialSample | null} */
  trials = null;
  /**
   * The files that outlive the server.
   * @type {Links}
   */
  kept = () => undefined;
  #path;
  /** When to ask for the explanation again, if there are more trials by then. */
  #explainAt = 0;
  #sampleAt = 0;

  /**
   * @param {string} id
   * @param {string} started
   */
  constructor(id, started) {
    this.id = id;
    this.started = started;
    this.#path = `jobs/${id}`;
  }

  /** @type {Links} */
  links = (file) => addressOf(`${this.#path}/files/${file}`);

  /** Fetches how the job stands, and the generations that are new. */
  async refreshHistory() {
    /** @type {Job} */
    const job = await (await ask(this.#path)).json();
    const [known, last] = [this.history.points.at(-1)?.generation ?? 0, job.summary.generations];
    if (last > known) this.history = extended(this.history, await this.sample([1, last], known));
    this.job = job;
    return job;
  }

  /**
   * The same, with what its trials say.
   * @param {boolean} isLast whether the server is about to close
   */
  async refresh(isLast) {
    const { summary } = await this.refreshHistory();
    const isStill = isLast || summary.state !== "running";
    await this.#explain(summary, isStill);
    if (
      summary.trials <= (this.trials?.total ?? 0) ||
      !(isStill || performance.now() >= this.#sampleAt)
    )
      return;
    this.trials = await (await ask(`${this.#path}/trials`)).json();
    this.#sampleAt = performance.now() + EXPLAIN_MS;
  }

  /**
   * A page of its trials or, if the server does not answer, of the last sample.
   * @param {Query} query
   * @returns {Promise<Table>}
   */
  async table(query) {
    const { among, filter, key, isDescending, page } = query;
    const path = [
      this.#path,
      "trials",
      among,
      filter,
      key,
      isDescending ? "down" : "up",
      page,
    ].join("/");
    const sampled = () => tableOf(this.trials ?? { step: 1, total: 0, rows: [] }, query);
    return ask(path)
      .then((response) => response.json())
      .catch(sampled);
  }

  /**
   * @param {JobSummary} job
   * @param {boolean} isStill
   */
  async #explain({ trials }, isStill) {
    const isDue = (isStill ? Number.MAX_VALUE : performance.now()) >= this.#explainAt;
    if (!isDue || trials <= (this.explanation?.trials ?? 0)) return;
    /** @type {Explanation} */
    const explanation = await (await ask(`${this.#path}/explanation`)).json();
    this.explanation = explanation;
    // Once it rests on only the first of the trials, it is final.
    const isFinal = explanation.trials < trials;
    this.#explainAt = isFinal ? Number.POSITIVE_INFINITY : performance.now() + EXPLAIN_MS;
  }

  /**
   * @param {Span} span
   * @param {number} [after] the last generation that is not wanted
   * @returns {Promise<Sample>}
   */
  async sample([first, last], after = 0) {
    return (await ask(`${this.#path}/history/${first}/${last}/${after}`)).json();
  }

  /** Fetches the files, for a server that is about to close. */
  async keepFiles() {
    if (!this.job?.weights) return;
    const isShort = this.job.summary.generations * (this.job.genes.length + 11) <= KEPT_CELLS;
    const files = weightsFiles(this.job).map(({ file }) => file);
    if (this.job.front) files.push(FRONT_FILE);
    /** @type {(file: string) => Promise<[string, Blob]>} */
    const fetched = async (file) => [file, await (await ask(`${this.#path}/files/${file}`)).blob()];
    this.kept = heldFiles(
      await Promise.all([...files, ...(isShort ? [HISTORY_FILE] : [])].map(fetched)),
    );
  }
}
