// A replay's page: the frame that is shown, and the controls that choose it.

import { element, Grid } from "./grid.js";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];

class Player {
  #frames;
  #grids;
  #index = 0;
  /** @type {number | undefined} */
  #timer;
  #score = element("dd", "score");
  #move = element("dd", "move");
  #note = element("p", "note");
  #slider = element("input", "");
  #speed = element("select", "");
  #play = button("Pause", "Space", () => this.#setPlaying(this.#timer === undefined));

  /** @param {Replay} replay */
  constructor(replay) {
    this.#frames = replay.frames;
    const lengths = replay.frames[0].pictures.map((picture) => picture.length);
    this.#grids = replay.grids.map(
      (grid, i) => new Grid(grid.width, lengths[i] ?? 0, replay.palette),
    );
    const [board = "", ...panels] = this.#grids.map(({ element: grid }, index) =>
      index === 0
        ? grid
        : element(
            "dl",
            "",
            element("dt", "", replay.grids[index]?.title ?? ""),
            element("dd", "", grid),
          ),
    );
    const figures = element(
      "dl",
      "figures",
      element("dt", "", "Score"),
      this.#score,
      element("dt", "", "Move"),
      this.#move,
    );
    const side = element("div", "side", figures, this.#note, element("div", "panels", ...panels));
    const stage = element("section", "card stage", element("div", "board", board), side);
    document.body.append(element("main", "", title(replay), stage, this.#controls(replay)));
    addEventListener("keydown", (event) => this.#onKey(event));
    this.#show(0);
    this.#setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  /** @param {Replay} replay */
  #controls({ speed, frames, palette }) {
    Object.assign(this.#slider, { type: "range", max: frames.length - 1, ariaLabel: "Frame" });
    this.#slider.oninput = () => this.#stopAt(this.#slider.valueAsNumber);
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    this.#speed.append(...speeds.map((s) => new Option(`${s}×`, String(s), false, s === speed)));
    this.#speed.ariaLabel = "Speed";
    this.#play.className = "play";
    const symbols = button("Symbols", "For telling colours apart", () => {
      symbols.ariaPressed = String(document.body.classList.toggle("symbols"));
    });
    symbols.hidden = palette.some((block) => block?.number);
    const buttons = [
      button("Back", "Left arrow", () => this.#stopAt(this.#index - 1)),
      this.#play,
      button("Step", "Right arrow", () => this.#stopAt(this.#index + 1)),
      button("Best move", "B: go to the move that scored most", () =>
        this.#stopAt(bestMove(frames)),
      ),
      this.#speed,
      symbols,
    ];
    const keys = element("p", "aside keys", "Space pauses, ← and → step, and Home and End jump.");
    return element("section", "card controls", this.#slider, element("div", "", ...buttons), keys);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const isOwn =
      event.target === this.#speed ||
      (event.key === " " && event.target instanceof HTMLButtonElement);
    if (isOwn || event.altKey || event.ctrlKey || event.metaKey) return;
    const action = {
      " ": () => this.#play.click(),
      ArrowLeft: () => this.#stopAt(this.#index - 1),
      ArrowRight: () => this.#stopAt(this.#index + 1),
      Home: () => this.#stopAt(0),
      End: () => this.#stopAt(this.#frames.length - 1),
      b: () => this.#stopAt(bestMove(this.#frames)),
    }[event.key];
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
  return Object.assign(element("button", "", label), { title, onclick });
}

/** @param {Replay} replay */
function title({ problem, facts, frames, isCut }) {
  const cut = `The game goes on after move ${frames.at(-1)?.moves.toLocaleString("en-GB")}.`;
  const parts = facts.map(([name, value]) =>
    element("span", "", `${name} `, element("b", "", value)),
  );
  if (isCut) parts.push(element("span", "", cut));
  document.title = `${problem} · genitor replay`;
  return element("header", "", element("h1", "", problem), element("p", "aside facts", ...parts));
}

new Player(JSON.parse(document.getElementById("data")?.textContent ?? ""));
