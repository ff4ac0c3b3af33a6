// The list of jobs, and how one is descended from others.

import { bar, fill, heading, html, under } from "./dom.js";
import { count, date, duration, plural, rate } from "./format.js";
import { eloFigure } from "./matches.js";
import { SortedSheet, sortedBy } from "./sheet.js";
import { badge, withCode } from "./state.js";
import { busyText, hasStopDate, shownState, signed, withError } from "./summary.js";
import { REMOTE } from "./tables.js";

/** As many as have a colour of their own. */
export const MOST_COMPARED = 6;

/** @type {(Column & {value?: (job: JobSummary, place: number) => string | Figure})[]} */
const LIST_COLUMNS = [
  { key: "name", label: "Job", value: (job) => job.name },
  { key: "state", label: "State", value: (job) => job.state },
  { key: "begun", label: "Begun", isFirstDescending: true, value: (_, place) => place },
  { key: "done", label: "Progress", isFirstDescending: true, value: (job) => job.done },
  { key: "left", label: "Time left", value: (job) => job.seconds_left },
  // An order of scores would pass for a ranking.
  { label: "Champion" },
];

/** @param {string} name */
export function jobAddress(name) {
  return `#${new URLSearchParams({ job: name })}`;
}

/** @param {string[]} names */
function compareAddress(names) {
  return `#${new URLSearchParams(names.map((name) => ["compare", name]))}`;
}

/** @param {JobSummary} job */
export function jobLink({ name }) {
  return html("a", { href: jobAddress(name) }, name);
}

/**
 * What a job plays, and which way is better.
 * @param {JobSummary} job
 */
export function subjectText({ problem, settings, minimise, matches }) {
  const pairs = Object.entries(settings).map(([name, value]) => ` ${name}=${value}`);
  return `${problem}${pairs.join("")}, ${matches ? "in matches" : minimise ? "minimised" : "maximised"}`;
}

/**
 * A champion's score, with the games that it is from.
 * @param {JobSummary} job
 */
export function championCell(job) {
  const { test, validation, test_name: name, gain, verdict, matches, elo } = job;
  if (job.front_size !== null) return [`A front of ${count(job.front_size)}`];
  if (matches) return elo ? [...eloFigure(elo), under("on its start")] : ["–"];
  const score = test ?? validation;
  if (!score) return ["–"];
  return [
    ...withError(score),
    under(test ? `on test ${name}` : "in its own validation"),
    gain && html("span", { class: "under" }, ...signed(gain, verdict).slice(0, 1), " on its start"),
  ];
}

export class JobList {
  #search = html("input", {
    type: "search",
    placeholder: "Find a job",
    "aria-label": "Find a job",
  });
  #compare = html("a", { class: "button" });
  #about = html(
    "p",
    { class: "about aside" },
    "Scores can be compared only on the same test. Tick some jobs to see them side by side.",
  );
  #none = html("p", { class: "empty" });
  #sheet = new SortedSheet(
    LIST_COLUMNS,
    { key: "begun", isDescending: true },
    () => this.#draw(),
    "cards",
  );
  /** @type {Set<string>} */
  #ticked = new Set();
  /** @type {JobSummary[]} */
  #jobs = [];
  #isStale = false;

  constructor() {
    const tools = html("div", { class: "row joined" }, this.#compare, this.#search);
    this.element = html(
      "section",
      { class: "card", id: "jobs" },
      heading("Jobs", tools),
      this.#about,
      this.#sheet.element,
      this.#none,
    );
    this.#search.oninput = () => this.#draw();
    this.#sheet.element.addEventListener("change", ({ target }) => {
      if (!(target instanceof HTMLInputElement)) return;
      if (target.checked) this.#ticked.add(target.value);
      else this.#ticked.delete(target.value);
      this.#draw();
    });
  }

  /**
   * @param {Cluster} cluster
   * @param {boolean} isStale
   */
  show({ jobs }, isStale) {
    [this.#jobs, this.#isStale] = [jobs.map((job) => job.summary), isStale];
    this.#draw();
  }

  #draw() {
    const words = this.#search.value.toLowerCase().split(/\s+/);
    const found = [...this.#jobs.entries()].filter(([, job]) => {
      const text = `${job.name} ${subjectText(job)} ${job.state} ${job.preset}`.toLowerCase();
      return words.every((word) => text.includes(word));
    });
    const { key, isDescending } = this.#sheet.order;
    const value = LIST_COLUMNS.find((column) => column.key === key)?.value;
    const sorted = sortedBy(found, ([place, job]) => value?.(job, place), isDescending);
    this.#sheet.show(sorted.map(([, job]) => this.#row(job)));

    const none = `There are no jobs yet. Submit one with \`genitor train PROBLEM\` and ${REMOTE}.`;
    fill(this.#none, ...withCode(this.#jobs.length > 0 ? "No job has all those words." : none));
    this.#none.hidden = found.length > 0;
    this.#sheet.element.hidden = found.length === 0;
    this.#about.hidden = this.#jobs.length < 2;
    const ticked = [...this.#ticked].filter((name) => this.#jobs.some((job) => job.name === name));
    this.#compare.hidden = ticked.length < 2;
    this.#compare.href = compareAddress(ticked);
    fill(this.#compare, `Compare ${plural(ticked.length, "job")}`);
  }

  /** @param {JobSummary} job */
  #row(job) {
    const state = shownState(job, this.#isStale);
    const isRunning = state === "running";
    const tick = html("input", {
      type: "checkbox",
      value: job.name,
      "aria-label": `Compare ${job.name}`,
    });
    tick.toggleAttribute("checked", this.#ticked.has(job.name));
    const [limit, last] = [job.evaluation_limit, job.last_generation];
    const generation = `generation ${count(job.generations)}${last === null ? "" : ` of ${count(last)}`}`;
    const games =
      limit === null
        ? plural(job.played, "game")
        : `${count(job.played)} of ${plural(limit, "game")}`;
    const [remark = ""] = (job.reason ?? job.notes.join(" ")).split("\n");
    const cells = [
      [tick, jobLink(job), under(subjectText(job)), job.from !== null && under(`from ${job.from}`)],
      [badge(state), state !== "offline" && html("span", { class: "under" }, ...withCode(remark))],
      [date(job.created), hasStopDate(job) && under(`until ${date(job.updated)}`)],
      [games, bar(job.done, "Progress", job.state), under(generation)],
      isRunning
        ? [
            job.seconds_left === null ? "–" : duration(job.seconds_left),
            under(`${rate(job.tasks_per_second)} games a second`),
            under(busyText(job)),
          ]
        : ["–"],
      championCell(job),
    ];
    return { key: job.name, cells };
  }
}

/**
 * The jobs that one is from, and those that are from it, if there are any.
 * @param {Cluster} cluster
 * @param {JobSummary} job
 */
export function lineageCard(cluster, job) {
  const jobs = cluster.jobs.map(({ summary }) => summary);
  const line = [job];
  // A job that was deleted may have left its name to a later one.
  const parentOf = (/** @type {JobSummary} */ child) =>
    jobs
      .slice(
        0,
        jobs.findIndex(({ name }) => name === child.name),
      )
      .find(({ name }) => name === child.from);
  for (let parent = parentOf(job); parent; parent = parentOf(parent)) line.unshift(parent);
  const gone = line[0]?.from;
  const all = [...line, ...jobs.filter((other) => parentOf(other)?.name === job.name)];
  if (all.length === 1 && !gone) return undefined;
  const item = (/** @type {JobSummary} */ one) =>
    html(
      "li",
      { "data-key": one.name },
      one === job ? html("b", {}, one.name) : jobLink(one),
      html(
        "span",
        { class: "under" },
        ...(one.gain
          ? [
              ...(one.elo ? eloFigure(one.elo) : signed(one.gain, one.verdict)),
              ` on ${one.from ?? "its start"}`,
            ]
          : [one.state]),
      ),
    );
  const first = gone && html("li", {}, html("bdi", {}, gone), under("deleted"));
  const names = all.slice(-MOST_COMPARED).map(({ name }) => name);
  const compare =
    all.length > 1 && html("a", { class: "button", href: compareAddress(names) }, "Compare them");
  return html(
    "section",
    { class: "card", id: "lineage" },
    heading("Lineage", compare),
    html("ol", { class: "row lineage" }, first, ...all.map(item)),
  );
}
