// The page, the report and the command line give one account of a job.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { look, program, scenario, shows } from "./support.js";

/** @import { Page } from "playwright-core" */

const JOB = 'objective = "f"\ndirection = "maximise"\ngenes.x = { min = 0, max = 9, start = 1 }\n';

/**
 * Checks a tile's figure, which is rounded.
 * @param {Page} page
 * @param {string} tile
 * @param {number} expected
 */
async function assertFigure(page, tile, expected) {
  const shown = await page.locator(`#tile-${tile} .whole`).innerText();
  const figure = Number(shown.replace("−", "-").replaceAll(",", ""));
  assert(
    Math.abs(figure - expected) <= 1e-3 * Math.abs(expected),
    `${tile} shows ${shown} for ${expected}`,
  );
}

scenario("a champion that crashes in its test is not called better", async (desk) => {
  // It notes the start's seeds, and fails any other weights on the seeds that it is given.
  const body = `if (w.x === 1) require("node:fs").appendFileSync("seeds", seed + " ");
    else if (process.argv.includes(String(seed))) return { fitness: null, error: "late" };
    return { fitness: w.x + (seed % 100) / 100 };`;
  await desk.write("f.cjs", program(body));
  await desk.write("f.toml", `${JOB}preset = "classic"\non_failure = "worst"\ntest_games = 16\n`);
  const train = async (/** @type {string} */ name, /** @type {string[]} */ fatal) => {
    const words = `train f.toml --name ${name} --generations 3 --population 8 --threads 1 --json`;
    return JSON.parse(await desk.run(words, "--objective", `node f.cjs ${fatal.join(" ")}`));
  };
  await train("sound", []);
  // The test's seeds are the last that the start meets.
  const seeds = new Set((await readFile(desk.path("seeds"), "utf8")).trim().split(" "));
  const { test, gain, verdict, warnings } = await train("f", [...seeds].slice(-8));
  assert.deepEqual([test.games, gain.games, verdict], [8, 8, "undecided"]);

  await desk.run("report f --out report.html");
  for (const address of [`${(await desk.coordinator()).dashboard}#job=f`, "report.html"]) {
    const page = await desk.open(address);
    assert(warnings.length > 0);
    for (const warning of warnings) await shows(page.locator(".notice"), warning);
    await shows(page.locator("#tile-champion"), "8 unseen test games that it finished, of 16");
    await assertFigure(page, "gain-over-the-start", gain.mean);
    const account = await page.locator("#tile-gain-over-the-start .aside").innerText();
    assert.doesNotMatch(account, /Better than/);
    const start = Number(/scores (\S+) on the 8 games that both finished/.exec(account)?.[1]);
    assert(Math.abs(start + gain.mean - test.mean) < 0.01, account);
    await look(page, "crashing");
  }
});

scenario("a built-in job shows its gain and the published player as `train` does", async (desk) => {
  const job = "colour-brick --set bricks=60 --start classic --generations 3 --population 6";
  const { dashboard, at } = await desk.coordinator();
  desk.start(`worker --threads 2 ${at}`);
  for (const preset of ["classic", "auto"]) {
    const { test, gain, baseline } = JSON.parse(
      await desk.run(`train ${job} --preset ${preset} --name ${preset} --json ${at}`),
    );
    await desk.run(`report ${preset} --out report.html ${at}`);
    for (const address of [`${dashboard}#job=${preset}`, "report.html"]) {
      const page = await desk.open(address);
      await shows(page.locator("#tile-against-the-published-player"), baseline.name);
      await assertFigure(page, "champion", test.mean);
      await assertFigure(page, "against-the-published-player", test.mean - baseline.test.mean);
      if (gain?.mean) await assertFigure(page, "gain-over-the-start", gain.mean);
      assert.equal(await page.locator("#tile-trend").count(), 0);
      await look(page, `published-${preset}`);
      await page.close();
    }
  }
});

scenario("a job whose every trial fails has no champion", async (desk) => {
  await desk.write("f.cjs", program("return { fitness: null };"));
  await desk.write("f.toml", JOB);
  await assert.rejects(desk.run("train f.toml --evaluations 40", "--objective", "node f.cjs"));
  await assert.rejects(desk.run("export f"), /not completed a generation with a score/);
  const page = await desk.open(`${(await desk.coordinator()).dashboard}#job=f`);
  await shows(page.locator("#tile-champion"), "None yet");
  assert.equal(await page.locator('a[download*="weights"]').count(), 0);
  await look(page, "all-failed");
});

scenario("the commands that a page suggests run when they are pasted", async (desk) => {
  const [store, name] = [["--store", "my runs"], "it's mine"];
  await desk.run("train sphere --set noise=0.1 --generations 4", ...store, "--name", name);
  // This many trials do not fit in a report, which gives their command in their place.
  await desk.run("train sphere --set noise=0.1 --evaluations 3000 --name long", ...store);
  await desk.run("report long --out report.html", ...store);
  const { dashboard } = await desk.coordinator("--http 0", ...store);
  for (const [address, verb] of /** @type {const} */ ([
    [`${dashboard}#job=${encodeURIComponent(name)}`, "ablate"],
    ["report.html", "trials"],
  ])) {
    const page = await desk.open(address);
    await shows(page, `genitor ${verb}`);
    const commands = await page.locator("code", { hasText: /^genitor \S+ / }).allTextContents();
    for (const command of commands) assert.notEqual(await desk.paste(command), "", command);
  }
});

scenario(
  "a running job shows its leader, a date in a report, and when it freezes",
  async (desk) => {
    const { dashboard, at, signal } = await desk.coordinator();
    await desk.run(`train tetris --set pieces=30 --evaluations 100000000 --detach ${at}`);
    desk.start(`worker --threads 1 ${at}`);
    const page = await desk.open(`${dashboard}#job=tetris`);
    await shows(page.locator("#tile-champion"), /From (generation|the start)/);
    await shows(page.locator("#tile-generation"), /about .* left/);
    await page.locator('a[download$="weights.json"]').waitFor();

    await desk.run(`report tetris --out report.html ${at}`);
    const report = await desk.open("report.html");
    await shows(
      report,
      new RegExp(`as of .*${new Date().getFullYear()}.*before the job had finished`),
    );
    assert.doesNotMatch(await report.locator("#tile-generation").innerText(), /left/);
    await look(report, "mid-job");

    signal("SIGSTOP");
    await shows(page, "Disconnected.");
    assert.doesNotMatch(await page.locator("#tile-generation").innerText(), /left/);
    signal("SIGCONT");
    await shows(page.locator("#connection"), "live");
  },
);

scenario("the count moves with each game, and the time left with the pace", async (desk) => {
  const slow = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);";
  await desk.write("f.cjs", program(`${slow} return { fitness: w.x };`));
  await desk.write("f.toml", `${JOB}preset = "classic"\npopulation = 5000\ngames = 1\n`);
  const { dashboard, at } = await desk.coordinator();
  const worker = (/** @type {number} */ threads) =>
    desk.start(`worker --threads ${threads} ${at}`, "--objective", "f=node f.cjs");
  const [many] = [worker(5), worker(1)];
  await desk.run(`train f.toml --evaluations 15000 --detach ${at}`);
  const page = await desk.open(`${dashboard}#job=f`);
  await shows(page.locator("#tile-games .figure"), /^[1-9]\d+ of 15,000/);
  await shows(page.locator("#tile-generation .figure"), /^0/);

  // One thread needs at least 48 minutes, and six 8.
  await shows(page.locator("#tile-generation"), /about ([89]|1\d)m/);
  await many.stop("SIGKILL");
  await shows(page.locator("#tile-generation"), /about ([45]\dm|\d+h)/);
});
