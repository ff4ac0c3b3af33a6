// What a page says of a job of matches, whose scores are in Elo.

import { heading, html } from "./dom.js";
import { count, plural } from "./format.js";
import { sheetOf } from "./sheet.js";

/** In Elo. */
const WIDEST_BAND = 600;

/** @param {number} elo */
function signedElo(elo) {
  return `${elo > 0.5 ? "+" : elo < -0.5 ? "−" : ""}${count(Math.round(Math.abs(elo)))}`;
}

/** @param {{low: number, high: number}} elo */
function eloRange({ low, high }) {
  return `${signedElo(low)} to ${signedElo(high)}`;
}

/**
 * A lead, and in small print its interval.
 * @param {Elo} elo
 */
export function eloFigure(elo) {
  const tone = elo.low > 0 ? "improving" : elo.high < 0 ? "worsening" : "";
  const ends = elo.games > 0 && html("small", {}, ` (${eloRange(elo)})`);
  return [html("span", { class: `whole ${tone}` }, `${signedElo(elo.mean)} Elo`), ends];
}

/**
 * The label, figure and note of each tile that stands for the champion's score and its gain.
 * @param {JobSummary} job
 * @returns {[string, Child[], string][]}
 */
export function matchTiles(job) {
  const { elo, challenger, champion_generation: generation } = job;
  if (generation === null) return [["Champion", ["–"], "None yet"]];
  const from = `From ${generation > 0 ? `generation\u00a0${count(generation)}` : "the start"}.`;
  const tested = elo?.games
    ? `Against the start on ${plural(elo.games, "unseen game")}, with a 95% interval. `
    : "";
  const verdict = elo ? (job.verdict_text ?? "") : "It has yet to be tested.";
  /** @type {[string, Child[], string][]} */
  const tiles = [["Champion", elo ? eloFigure(elo) : ["–"], `${tested}${from} ${verdict}`]];
  if (challenger?.elo && (job.champion === "start" || !elo))
    tiles.push(["Challenger", eloFigure(challenger.elo), job.challenge.join(" ")]);
  return tiles;
}

/** @returns {Series[]} */
export function eloSeries() {
  const read = (/** @type {Point} */ { validation, interval: [low, high] = [0, 0] }) =>
    validation === null ? "–" : `${signedElo(validation)} (${eloRange({ low, high })})`;
  // The first few games leave an interval that would flatten all the rest.
  const band = (/** @type {Point} */ { interval: [low, high] = [-Infinity, Infinity] }) =>
    /** @type {[Figure, Figure]} */ (high - low < WIDEST_BAND ? [low, high] : [null, null]);
  const line = (/** @type {Point} */ point) => (band(point)[0] === null ? null : point.validation);
  return [
    { label: "The start", tone: "mean", line: () => 0 },
    { label: "Leader", tone: "validation", line, band, read },
  ];
}

/**
 * The card of whom else the champion has played, if anyone.
 * @param {JobSummary} job
 */
export function opponentParts({ opponents }) {
  const rows = (opponents ?? []).map(({ name, generation, elo }, place) => ({
    key: String(place),
    cells: [
      [html("bdi", {}, name ?? `The leader of generation ${count(generation ?? 0)}`)],
      eloFigure(elo),
      [`${count(elo.games)} in the ${name ? "test" : "playoff"}`],
    ],
  }));
  const labels = ["Opponent", "The champion's lead", "Games"];
  return rows.length > 0 ? [heading("Other opponents"), sheetOf(labels, rows)] : [];
}
