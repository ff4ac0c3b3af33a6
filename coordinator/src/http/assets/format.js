// Numbers and times as the command line writes them.

const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const DATES = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {number} value */
export function count(value) {
  return WHOLE.format(value);
}

/**
 * `1 game`, `2 games`.
 * @param {number} amount
 * @param {string} noun
 */
export function plural(amount, noun) {
  return `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/**
 * @param {Figure | undefined} value
 * @param {number} [digits] significant ones, though a whole number keeps all of its own
 */
export function number(value, digits = 5) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  let text = String(Number(value.toPrecision(digits)));
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) text = scientific(value, Math.min(digits, 4));
  else if (size >= 1000) text = count(value);
  return text.replaceAll("-", "−");
}

/**
 * Something per second. A rate decays without ever reaching 0, so a tiny one is rounded to that.
 * @param {number} value
 */
export function rate(value) {
  return number(value < 1e-3 ? 0 : value, 3);
}

/** @param {number} share */
export function percent(share) {
  return share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}

/**
 * The labels of an axis, as short as they can be and still differ.
 * @param {number[]} values
 */
export function tickLabels(values) {
  const sizes = values.filter((value) => value !== 0).map(Math.abs);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const notation = most >= 1e5 ? "compact" : "standard";
  for (let digits = 4; ; digits += 2) {
    const plain = new Intl.NumberFormat("en-US", { notation, maximumSignificantDigits: digits });
    const label = (/** @type {number} */ value) =>
      value !== 0 && (least < 1e-4 || most >= 1e15)
        ? scientific(value, digits)
        : plain.format(value);
    const labels = values.map((value) => label(value).replaceAll("-", "−"));
    if (new Set(labels).size === labels.length || digits > 14) return labels;
  }
}

/**
 * A length of time in its two largest units.
 * @param {number} seconds
 */
export function duration(seconds) {
  const whole = Math.round(seconds);
  const two = (/** @type {number} */ part) => String(Math.floor(part) % 60).padStart(2, "0");
  if (whole < 10) return `${seconds.toFixed(1)}s`;
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${two(whole)}s`;
  return `${count(Math.floor(whole / 3600))}h ${two(whole / 60)}m`;
}

/**
 * The standard error after a mean. One game does not give one.
 * @param {Figure} stderr
 * @param {number} games
 */
export function plusOrMinus(stderr, games) {
  return games > 1 ? ` ± ${number(stderr, 3)}` : "";
}

/**
 * A time in the reader's own zone.
 * @param {number | null} seconds since 1970
 */
export function date(seconds) {
  return seconds === null ? "–" : DATES.format(1000 * seconds);
}

/** The flag by which a command finds the page's jobs, after a space, if it needs one. */
export const whereabouts = { flag: "" };

/**
 * Text as one word, which a POSIX shell reads back as it is.
 * @param {string} text
 */
export function shellWord(text) {
  return /^[\w./:,+@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * A `genitor` command on a job.
 * @param {string} verb
 * @param {string} name
 */
export function command(verb, name) {
  const [word, { flag }] = [shellWord(name), whereabouts];
  return `genitor ${verb}${name.startsWith("-") ? `${flag} -- ${word}` : ` ${word}${flag}`}`;
}

/**
 * A command that plays some jobs' champions on the same games.
 * @param {"evaluate" | "ablate"} verb
 * @param {Job[]} jobs
 */
export function playingCommand(verb, jobs) {
  const [first] = jobs;
  if (!first) return "";
  const subject = first.isObjective ? "JOB.toml --command TEMPLATE" : first.summary.problem;
  const known = jobs.findLast((job) => job.arguments)?.arguments;
  const weights = jobs.map(({ summary }) => ` --weights=${shellWord(summary.name)}`).join("");
  return `genitor ${verb} ${known ?? subject + whereabouts.flag}${weights}`;
}

/**
 * @param {number} value
 * @param {number} digits
 */
function scientific(value, digits) {
  return value
    .toExponential(digits - 1)
    .replace(/\.?0*e\+?/, "e")
    .replace(/e0$/, "");
}
