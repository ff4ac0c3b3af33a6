// The real binary in a scratch folder, and headless Chromium to look at its pages.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

/** @import { Browser, BrowserContextOptions, Locator, Page } from "playwright-core" */

/** Only a guard against hanging: no test depends on how long anything takes. */
const PATIENCE_MS = 120_000;

const BUILT = fileURLToPath(new URL("../target/debug/genitor", import.meta.url));
const GENITOR = resolve(process.env.GENITOR ?? BUILT);

/** @type {Promise<Browser> | undefined} */
let browser;
after(async () => (await browser)?.close());

function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  const executablePath = process.env.CHROMIUM ?? onPath;
  assert(executablePath, "put chromium on PATH, or name it in CHROMIUM");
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
    return { ended, stop, says, dashboard: () => says(/dashboard is at (\S+)\s/) };
  }

  /** @param {string} flags */
  async coordinator(flags = "--http 0") {
    const process = this.start(`coordinator --listen 127.0.0.1:0 ${flags}`);
    const [dashboard, url] = [await process.dashboard(), await process.says(/^(http\S+)\n/m)];
    return { stop: process.stop, dashboard, at: `--coordinator ${url}` };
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
  const [saved] = await Promise.all([page.waitForEvent("download"), link.click()]);
  return readFile(await saved.path(), "utf8");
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
 * Checks that a page fits its window, and saves a picture of it if SCREENSHOTS names a folder.
 * @param {Page} page
 * @param {string} name
 */
export async function look(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  assert(overflow <= 0, `${name} is ${overflow} pixels too wide`);
}
