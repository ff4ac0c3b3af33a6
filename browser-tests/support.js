// The real binary in a scratch folder, and a headless browser to look at its pages.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync } from "node:fs";
import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { after, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { chromium, firefox } from "playwright-core";
import { illegibleParts } from "./legibility.js";

/** @import { Browser, BrowserContextOptions, Locator, Page } from "playwright-core" */

/** Only a guard against hanging: no test depends on how long anything takes. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 120_000);

const PHONE = { width: 320, height: 640 };

const BUILT = fileURLToPath(new URL("../target/debug/genitor", import.meta.url));
const GENITOR = resolve(process.env.GENITOR ?? BUILT);

const BROWSER = process.env.BROWSER ?? "chromium";
const IS_FIREFOX = BROWSER.startsWith("firefox");
const downloadsPath = mkdtempSync(join(tmpdir(), "genitor-downloads-"));

/** @type {Promise<Browser> | undefined} */
let browser;
after(async () => {
  await (await browser)?.close();
  await rm(downloadsPath, { recursive: true });
});

function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = folders.map((folder) => join(folder, BROWSER)).find(existsSync);
  const executablePath = process.env.CHROMIUM ?? onPath;
  assert(executablePath, `put ${BROWSER} on PATH`);
  // This channel drives a stock Firefox, through WebDriver BiDi.
  if (IS_FIREFOX) return firefox.launch({ executablePath, downloadsPath, channel: "moz-firefox" });
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * A test with a desk of its own. It also fails if a page throws, or breaks its security policy.
 * @param {string} name
 * @param {(desk: Desk) => Promise<void>} body
 */
export function scenario(name, body) {
  test(name, { timeout: 3 * PATIENCE_MS }, async (context) => {
    const desk = new Desk(await mkdtemp(join(tmpdir(), "genitor-")));
    context.after(() => desk.clear());
    await body(desk);
    assert.deepEqual(desk.faults, []);
  });
}

/** A scratch folder, with the processes and pages that were started in it. */
class Desk {
  /** @type {string[]} */
  faults = [];
  /** @type {(() => Promise<unknown>)[]} */
  #closers = [];

  /** @param {string} folder */
  constructor(folder) {
    this.folder = folder;
    this.options = { cwd: folder, env: { ...process.env, XDG_CACHE_HOME: folder } };
  }

  /** @param {string} name */
  path(name) {
    return join(this.folder, name);
  }

  /**
   * Runs `genitor`, and returns what it printed.
   * @param {string} words arguments, split at spaces
   * @param {string[]} more further arguments, as they are
   */
  async run(words, ...more) {
    const options = { ...this.options, maxBuffer: 1 << 28 };
    return (await promisify(execFile)(GENITOR, [...words.split(" "), ...more], options)).stdout;
  }

  /**
   * Runs a command as it was copied from a page, and returns what it printed.
   * @param {string} line
   */
  async paste(line) {
    const env = { ...this.options.env, PATH: dirname(GENITOR) + delimiter + process.env.PATH };
    return (await promisify(execFile)("sh", ["-c", line], { ...this.options, env })).stdout;
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  write(name, text) {
    return writeFile(this.path(name), text);
  }

  /**
   * Starts `genitor`, to be ended with the test.
   * @param {string} words
   * @param {string[]} more
   */
  start(words, ...more) {
    const child = spawn(GENITOR, [...words.split(" "), ...more], this.options);
    const ended = once(child, "close").then(([status]) => status);
    let said = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        said += text;
        child.emit("said");
      });
    }
    const stop = (/** @type {NodeJS.Signals} */ signal) => {
      child.kill(signal);
      return ended;
    };
    this.#closers.push(() => stop("SIGKILL"));
    /** Waits until its output matches, and returns the first group. */
    const says = async (/** @type {RegExp} */ pattern) => {
      const early = ended.then(() => assert.match(said, pattern));
      while (!pattern.test(said)) await Promise.race([once(child, "said"), early]);
      return pattern.exec(said)?.[1] ?? "";
    };
    const signal = (/** @type {NodeJS.Signals} */ name) => child.kill(name);
    return { ended, stop, signal, says, dashboard: () => says(/dashboard is at (\S+)\s/) };
  }

  /**
   * @param {string} flags
   * @param {string[]} more
   */
  async coordinator(flags = "--http 0", ...more) {
    const process = this.start(`coordinator --listen 127.0.0.1:0 ${flags}`, ...more);
    const [dashboard, url] = [await process.dashboard(), await process.says(/^(http\S+)\n/m)];
    return { stop: process.stop, signal: process.signal, dashboard, at: `--coordinator ${url}` };
  }

  /**
   * Starts a reverse proxy that serves a dashboard under a prefix, and returns its address there.
   * @param {string} dashboard
   * @param {string} prefix such as `/tools/genitor/`
   */
  async proxy(dashboard, prefix) {
    const server = createServer((asked, answer) => {
      const { url = "", method, headers } = asked;
      if (!url.startsWith(prefix)) {
        this.faults.push(`${url} is outside ${prefix}`);
        return answer.writeHead(404).end();
      }
      const passed = { method, headers: { ...headers, host: new URL(dashboard).host } };
      const inner = request(dashboard + url.slice(prefix.length), passed, (reply) =>
        reply.pipe(answer.writeHead(reply.statusCode ?? 502, reply.headers)),
      );
      return asked.pipe(inner.on("error", () => answer.destroy()));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    this.#closers.push(async () => server.close().closeAllConnections());
    const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
    return `http://127.0.0.1:${port}${prefix}`;
  }

  /**
   * @param {string} address a URL, or the name of a file in the folder
   * @param {BrowserContextOptions} [options]
   */
  async open(address, options = {}) {
    browser ??= launch();
    const page = await (await browser).newPage({
      viewport: { width: 1280, height: 800 },
      ...options,
    });
    this.#closers.push(() => page.close());
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => this.faults.push(String(error)));
    page.on("console", (message) => {
      const isFault = message.type() === "error" && !message.text().startsWith("Failed to load");
      if (isFault) this.faults.push(message.text());
    });
    await page.goto(address.startsWith("http") ? address : pathToFileURL(this.path(address)).href);
    return page;
  }

  async clear() {
    for (const close of this.#closers.reverse()) await close();
    await rm(this.folder, { recursive: true });
  }
}

/**
 * A program that answers each task with what `body` returns for the weights `w` and the `seed`.
 * @param {string} body
 */
export function program(body) {
  return `const answer = ({ weights: w, seed }) => { ${body} };
    require("node:readline").createInterface(process.stdin).on("line", (line) =>
      console.log(JSON.stringify(answer(JSON.parse(line)))));`;
}

/**
 * Waits until some part of a page shows this text.
 * @param {Page | Locator} where
 * @param {string | RegExp} text
 */
export function shows(where, text) {
  return where.getByText(text).filter({ visible: true }).first().waitFor();
}

/**
 * Clicks the link to one of a job's files, and returns the file's content.
 * @param {Page} page
 * @param {string} file
 */
export async function download(page, file) {
  const link = page.locator(`a[download$=".${file}"]`);
  if (IS_FIREFOX) return link.click().then(takeDownload);
  const [saved] = await Promise.all([page.waitForEvent("download"), link.click()]);
  return readFile(await saved.path(), "utf8");
}

/** Firefox tells its driver nothing of a file that the page itself holds, so this watches the folder. */
async function takeDownload() {
  for (const began = Date.now(); Date.now() - began < PATIENCE_MS; await pause(50)) {
    const [name, ...parts] = await readdir(downloadsPath);
    // The file is empty until its `.part` takes its place.
    if (!name || name.endsWith(".part") || parts.length > 0) continue;
    const content = await readFile(join(downloadsPath, name), "utf8");
    if (content) return rm(join(downloadsPath, name)).then(() => content);
  }
  assert.fail("nothing was downloaded");
}

/**
 * How many generations each line of a chart passes through.
 * @param {Page} page
 * @param {string} chart a selector
 */
export async function pointsIn(page, chart) {
  const path = await page.locator(`${chart} .line`).first().getAttribute("d");
  return path?.split(",").slice(1).length ?? 0;
}

/**
 * Checks that a page is legible as it is, and on the narrowest phone in the other theme. It saves
 * pictures of both if SCREENSHOTS names a folder.
 * @param {Page} page
 * @param {string} name
 */
export async function look(page, name) {
  const isDark = await page.evaluate(() => matchMedia("(prefers-color-scheme: dark)").matches);
  const own = page.viewportSize() ?? PHONE;
  const show = async (/** @type {typeof PHONE} */ size, /** @type {boolean} */ isDark) => {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme: isDark ? "dark" : "light" });
    // Charts are drawn in the frame after the one in which they change size.
    for (let frame = 0; frame < 3; frame++)
      await page.evaluate(() => new Promise(requestAnimationFrame));
  };
  for (const size of [PHONE, own]) {
    await show(size, size === own ? isDark : !isDark);
    const [folder, label] = [process.env.SCREENSHOTS, `${name}-${size.width}`];
    if (folder) await page.screenshot({ path: join(folder, `${label}.png`), fullPage: true });
    assert.deepEqual(await page.evaluate(illegibleParts), [], label);
  }
}
