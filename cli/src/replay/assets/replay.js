// A replay's page: the frame that is shown, and the controls that choose it.

import { chip, html } from "../../../../coordinator/src/http/assets/dom.js";
import { Grid } from "./grid.js";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];

class Player {
  #frames;
  #grids;
  #index = 0;
  /** @type {number | undefined} */
  #timer;
  #score = html("dd", { class: "score" });
  #move = html("dd", { class: "move" });
  #note = html("p", { class: "note" });
  #slider = html("input", { type: "range", "aria-label": "Frame" });
  #speed = html("select", { "aria-label": "Speed" });
  #play = button("Pause", "Space", () => this.#setPlaying(this.#timer === undefined));

  /** @param {Replay} replay */
  constructor(replay) {
    this.#frames = replay.frames;
    const lengths = replay.frames[0].pictures.map((picture) => picture.length);
    this.#grids = replay.grids.map(
      (grid, i) => new Grid(grid.width, lengths[i] ?? 0, replay.palette),
    );
    const [board, ...others] = this.#grids.map((grid) => grid.element);
    const panels = others.map((grid, index) =>
      html("dl", {}, html("dt", {}, replay.grids[index + 1]?.title), html("dd", {}, grid)),
    );
    const figures = [html("dt", {}, "Score"), this.#score, html("dt", {}, "Move"), this.#move];
    const side = html(
      "div",
      { class: "side" },
      html("dl", { class: "figures" }, ...figures),
      this.#note,
      html("div", { class: "panels" }, ...panels),
    );
    const left = html("div", { class: "board" }, board);
    const stage = html("section", { class: "card stage" }, left, side);
    document.body.append(html("main", {}, title(replay), stage, this.#controls(replay)));
    addEventListener("keydown", (event) => this.#onKey(event));
    // Space would also press the button that was last clicked. Enter still does.
    addEventListener(
      "keyup",
      (event) => event.key === " " && event.target !== this.#speed && event.preventDefault(),
    );
    this.#show(0);
    this.#setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  /** @param {Replay} replay */
  #controls({ speed, frames, palette }) {
    this.#slider.max = String(frames.length - 1);
    this.#slider.oninput = () => this.#stopAt(this.#slider.valueAsNumber);
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    this.#speed.append(...speeds.map((s) => new Option(`${s}×`, String(s), false, s === speed)));
    this.#play.className = "play";
    const symbols = button("Symbols", "For telling colours apart", () => {
      symbols.ariaPressed = String(document.body.classList.toggle("symbols"));
    });
    symbols.hidden = palette.some((block) => block?.number);
    const buttons = html(
      "div",
      { class: "row" },
      button("Back", "Left arrow", () => this.#stopAt(this.#index - 1)),
      this.#play,
      button("Step", "Right arrow", () => this.#stopAt(this.#index + 1)),
      button("Best move", "B: go to the move that scored most", () =>
        this.#stopAt(bestMove(frames)),
      ),
      this.#speed,
      symbols,
    );
    const keys = html(
      "p",
      { class: "aside keys" },
      "Space pauses, ← and → step, and Home and End jump.",
    );
    return html("section", { class: "card controls" }, this.#slider, buttons, keys);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.target === this.#speed || event.altKey || event.ctrlKey || event.metaKey) return;
    const action = {
      " ": () => this.#play.click(),
      ArrowLeft: () => this.#stopAt(this.#index - 1),
      ArrowRight: () => this.#stopAt(this.#index + 1),
      Home: () => this.#stopAt(0),
      End: () => this.#stopAt(this.#frames.length - 1),
      b: () => this.#stopAt(bestMove(this.#frames)),
    }[event.key === "B" ? "b" : event.key];
    if (action) event.preventDefault();
    action?.();
  }

  /** @param {number} index */
  #stopAt(index) {
    this.#setPlaying(false);
    this.#show(index);
  }

  /** @param {boolean} isPlaying */
  #setPlaying(isPlaying) {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#play.textContent = isPlaying ? "Pause" : "Play";
    if (!isPlaying) return;
    if (this.#index === this.#frames.length - 1) this.#show(0);
    const advance = () => {
      this.#show(this.#index + 1);
      this.#setPlaying(this.#index < this.#frames.length - 1);
    };
    const seconds = (this.#frames[this.#index]?.seconds ?? 0) / Number(this.#speed.value);
    this.#timer = window.setTimeout(advance, 1000 * seconds);
  }

  /** @param {number} index */
  #show(index) {
    const frame = this.#frames[index];
    if (!frame) return;
    this.#index = index;
    for (const [place, picture] of frame.pictures.entries()) this.#grids[place]?.show(picture);
    this.#score.textContent = frame.score.toLocaleString("en-GB");
    this.#move.textContent = frame.moves.toLocaleString("en-GB");
    this.#note.textContent = frame.note;
    this.#slider.valueAsNumber = index;
  }
}

/**
 * The first frame of the move that scored most.
 * @param {Replay["frames"]} frames
 */
function bestMove(frames) {
  let [best, most, start] = [0, 0, 0];
  frames.forEach((frame, index) => {
    if (frame.moves !== frames[start]?.moves) start = index;
    const points = frame.score - (frames[start - 1] ?? frames[0]).score;
    if (points > most) [best, most] = [start, points];
  });
  return best;
}

/**
 * @param {string} label
 * @param {string} title
 * @param {() => void} onclick
 */
function button(label, title, onclick) {
  return Object.assign(html("button", {}, label), { title, onclick });
}

/** @param {Replay} replay */
function title({ problem, facts, frames, isCut }) {
  const cut = `The game goes on after move ${frames.at(-1)?.moves.toLocaleString("en-GB")}.`;
  const list = html("ul", { class: "row chips" }, ...facts.map(chip), isCut && html("li", {}, cut));
  document.title = `${problem} · genitor replay`;
  return html("header", {}, html("h1", {}, problem), list);
}

new Player(JSON.parse(document.getElementById("data")?.textContent ?? ""));
