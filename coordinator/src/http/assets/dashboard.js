// The live page: it asks, shows, waits for the server's tick, and asks again.

import { Comparison } from "./compare.js";
import { code, fill, html } from "./dom.js";
import { ask, JobFeed, lastHeard, Refusal } from "./feed.js";
import { command, whereabouts } from "./format.js";
import { JobPage, masthead } from "./job.js";
import { JobList, jobAddress, lineageCard, MOST_COMPARED } from "./list.js";
import { notice } from "./state.js";
import { clusterTiles, workersCard } from "./tables.js";

/** Longer than a closing server waits for silence, so that a retry does not hold it open. */
const RETRY_MS = 2500;

/** A server answers every second. One that is frozen keeps its connections, and only falls silent. */
const SILENCE_MS = 6000;

class Dashboard {
  #crumb = html("span", { class: "crumb" });
  #lamp = html("span", { class: "lamp", id: "connection" });
  #notices = html("div", { class: "stack", role: "status" });
  #job = html("div");
  #totals = html("div", { class: "stack" });
  #list = new JobList();
  #comparison = new Comparison();
  /** @type {JobFeed[]} */
  #compared = [];
  #rest = html("div", { class: "stack" });
  /** @type {Cluster | undefined} */
  #cluster;
  /** @type {JobFeed | undefined} */
  #feed;
  /** @type {{feed: JobFeed, page: JobPage} | undefined} */
  #open;
  /** @type {{since: Date, error: unknown} | undefined} */
  #trouble;
  #hurry = () => {};

  constructor() {
    document.body.append(
      masthead(html("a", { class: "brand", href: "#" }, "genitor"), this.#crumb, this.#lamp),
      html(
        "main",
        { class: "stack" },
        this.#notices,
        this.#job,
        this.#totals,
        this.#list.element,
        this.#comparison.element,
        this.#rest,
      ),
    );
    addEventListener("hashchange", () => {
      this.#show();
      scrollTo(0, 0);
      this.#hurry();
    });
    document.addEventListener("visibilitychange", () => this.#show());
    setInterval(() => {
      if (this.#isStale() || Date.now() - lastHeard.at.getTime() < SILENCE_MS) return;
      this.#trouble = { since: lastHeard.at, error: undefined };
      this.#show();
    }, 1000);
    this.#show();
  }

  async run() {
    for (;;) {
      const hurried = new Promise((resolve) => {
        this.#hurry = () => resolve(undefined);
      });
      try {
        await this.#refresh();
        this.#trouble = undefined;
      } catch (error) {
        this.#trouble = { since: this.#trouble?.since ?? new Date(), error };
      }
      this.#show();
      const retry = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      await Promise.race([hurried, this.#isStale() ? retry() : ask("tick").catch(() => {})]);
    }
  }

  #isStale() {
    return Boolean(this.#trouble || this.#cluster?.closing);
  }

  async #refresh() {
    /** @type {Cluster} */
    const cluster = await (await ask("cluster")).json();
    // A local `train` runs one job, and whoever opens its page has come to see that one.
    const own = cluster.local ? cluster.jobs.find((j) => j.summary.state === "running") : undefined;
    if (own && !this.#feed && !location.hash) location.replace(jobAddress(own.summary.name));
    this.#cluster = cluster;
    whereabouts.flag = cluster.place;
    await this.#refreshCompared(cluster);

    const wanted = cluster.jobs.find((job) => job.summary.name === wantedJob()) ?? own;
    const id = wanted?.id ?? (cluster.local ? this.#feed?.id : undefined);
    const isSame = this.#feed?.id === id && this.#feed?.started === cluster.started;
    let feed = isSame ? this.#feed : undefined;
    if (id !== undefined) feed ??= new JobFeed(id, cluster.started);
    await feed?.refresh(cluster.closing);
    this.#feed = feed;
    if (cluster.closing) await feed?.keepFiles();
  }

  /** @param {Cluster} cluster */
  async #refreshCompared({ jobs, started }) {
    const wanted = comparedNames().flatMap((name) =>
      jobs.filter((job) => job.summary.name === name),
    );
    const feeds = wanted
      .slice(0, MOST_COMPARED)
      .map(
        ({ id }) =>
          this.#compared.find((feed) => feed.id === id && feed.started === started) ??
          new JobFeed(id, started),
      );
    await Promise.all(feeds.map((feed) => feed.refreshHistory()));
    this.#compared = feeds;
  }

  #show() {
    const [cluster, name, isStale] = [this.#cluster, wantedJob(), this.#isStale()];
    const status = cluster?.closing ? "closed" : isStale ? "disconnected" : "live";
    const state = cluster?.jobs.find((job) => job.summary.name === name)?.summary.state;
    const news = isStale && state !== "finished" ? status : state;
    document.title = name === null ? "genitor" : `${name}${news ? ` (${news})` : ""} · genitor`;
    if (document.hidden) return;

    this.#lamp.className = `lamp ${status}`;
    fill(this.#lamp, status);
    const isComparing = name === null && comparedNames().length > 0;
    const isFront = name === null && !isComparing;
    fill(this.#crumb, isComparing ? "Comparison" : name);
    const hasJob = this.#showJob(name, isStale);
    fill(this.#notices, this.#connectionNotice());
    this.#list.element.hidden = !cluster || !isFront;
    this.#comparison.element.hidden = !cluster || !isComparing;
    if (!cluster) return;
    fill(this.#totals, isFront && !isStale && clusterTiles(cluster));
    if (isFront) this.#list.show(cluster, isStale);
    if (isComparing) this.#showComparison(cluster);
    const isAbsent = name !== null && !hasJob;
    const workers = !isStale && !isComparing && workersCard(cluster);
    fill(this.#rest, isAbsent ? absentJob(name, state !== undefined, isStale) : workers);
  }

  /** @param {Cluster} cluster */
  #showComparison({ jobs }) {
    const names = comparedNames();
    const known = names
      .filter((name) => jobs.some((job) => job.summary.name === name))
      .slice(0, MOST_COMPARED);
    const compared = this.#compared.flatMap(({ job, history }) =>
      job && known.includes(job.summary.name) ? [{ job, history }] : [],
    );
    this.#comparison.element.hidden = compared.length < known.length;
    this.#comparison.show(
      compared,
      names.filter((name) => !known.includes(name)),
    );
  }

  /**
   * @param {string | null} name
   * @param {boolean} isStale
   */
  #showJob(name, isStale) {
    const feed = this.#feed;
    const job = feed?.job?.summary.name === name ? feed.job : undefined;
    this.#job.hidden = !job;
    if (!feed || !job) return false;
    if (this.#open?.feed !== feed) {
      this.#open = {
        feed,
        page: new JobPage(
          job,
          (span) => feed.sample(span),
          (query) => feed.table(query),
        ),
      };
      this.#job.replaceChildren(this.#open.page.element);
    }
    const [{ page }, { history, explanation, trials }] = [this.#open, feed];
    page.show(
      { job, history, explanation, trials },
      isStale ? feed.kept : feed.links,
      isStale ? "stale" : "live",
    );
    fill(page.relatives, this.#cluster && lineageCard(this.#cluster, job.summary));
    return true;
  }

  #connectionNotice() {
    const [cluster, job, trouble] = [this.#cluster, this.#feed?.job?.summary, this.#trouble];
    const again = "This page reconnects by itself.";
    if (cluster?.closing && cluster.local && job?.state === "finished") {
      const title = "Training has finished, and genitor has exited.";
      const final = "This is the final result, and it stays until you reload. ";
      return notice(
        "info",
        title,
        final,
        code(command("report", job.name)),
        " saves it as a file.",
      );
    }
    if (cluster?.closing && cluster.local) {
      const stored = "The job is stored, and the same command continues it. ";
      return notice("warning", "genitor has exited.", stored, again);
    }
    if (cluster?.closing) {
      const stored = "Its jobs are stored, and go on when it is started again. ";
      return notice("warning", "The coordinator has shut down.", stored, again);
    }
    if (!trouble) return undefined;
    const time = trouble.since.toLocaleTimeString("en-GB");
    if (trouble.error instanceof Refusal) {
      const stopped = `The figures stopped at ${time}. `;
      const cause = html("pre", {}, trouble.error.message);
      return notice("error", "The coordinator has refused to answer.", stopped, again, cause);
    }
    const silent = `genitor has not answered since ${time}, so the figures are from before then. `;
    return notice("error", "Disconnected.", silent, again);
  }
}

function comparedNames() {
  return [...new Set(new URLSearchParams(location.hash.slice(1)).getAll("compare"))];
}

function wantedJob() {
  return new URLSearchParams(location.hash.slice(1)).get("job");
}

/**
 * @param {string} name
 * @param {boolean} exists
 * @param {boolean} isStale
 */
function absentJob(name, exists, isStale) {
  const missing = ["There is no job called ", code(name), ". It may have been deleted. "];
  const why = exists
    ? [isStale ? "This job had not been fetched. " : "Fetching the job… "]
    : missing;
  return html("p", { class: "card empty" }, ...why, html("a", { href: "#" }, "See all jobs"));
}

new Dashboard().run();
