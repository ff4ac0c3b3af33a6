// The dashboard and the report, as a user meets them.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { download, look, pointsIn, scenario, shows } from "./support.js";

/** @import { Page } from "playwright-core" */

const FORMATS = { json: "json", toml: "toml", csv: "csv", rs: "rust", hpp: "cpp", py: "python" };
const NOISY = "sphere --set noise=0.1 --set dimensions=4 --population 8 --games 2";
const NARROW = {
  viewport: { width: 360, height: 700 },
  colorScheme: /** @type {const} */ ("dark"),
};

/**
 * The last generation that the charts show, once that is at least `least`.
 * @param {Page} page
 * @param {number} least
 */
async function charted(page, least) {
  const reached = await page.waitForFunction((least) => {
    const shown = document.querySelector("#fitness .heading .aside")?.textContent;
    const generation = Number(shown?.replace(/\D/g, ""));
    return generation >= least && generation;
  }, least);
  return Number(await reached.jsonValue());
}

scenario("a job's chart grows, and its downloads are what the commands print", async (desk) => {
  const { dashboard, at } = await desk.coordinator();
  const page = await desk.open(dashboard);
  await shows(page, "There are no jobs yet");
  await shows(page, "No worker is connected");
  await look(page, "empty");

  await desk.run(`train ${NOISY} --generations 5 --detach ${at}`);
  await page.getByRole("link", { name: "sphere" }).click();
  await shows(page, "Waiting: no worker is connected");
  await shows(page, "No generation has finished yet");
  await look(page, "waiting");

  desk.start(`worker --threads 1 --name ada ${at}`);
  await shows(page.locator("#workers"), "ada");
  await charted(page, 5);
  assert.equal(await pointsIn(page, "#fitness"), 5);

  /** @type {string[]} */
  const asked = [];
  page.on("request", (request) => asked.push(request.url()));
  await desk.run(`resume sphere --generations 60 ${at}`);
  await desk.run(`watch sphere ${at}`);
  await charted(page, 60);
  for (const chart of ["#fitness", "#validation", "#genes"])
    assert.equal(await pointsIn(page, chart), 60);
  assert.match(asked.find((url) => url.includes("history")) ?? "", /\/5$/, "only the new ones");

  await shows(page.locator("#tile-champion"), "unseen test games");
  const { test } = JSON.parse(await desk.run(`status sphere --json ${at}`));
  const shown = (await page.locator("#tile-champion .figure").innerText()).replaceAll("−", "-");
  const [mean = 0, stderr = 0] = shown.split("±").map(Number);
  assert(Math.abs(mean / test.mean - 1) < 1e-3 && Math.abs(stderr / test.stderr - 1) < 1e-2, shown);
  await look(page, "finished");

  for (const [extension, format] of Object.entries(FORMATS)) {
    const printed = await desk.run(`export sphere --format ${format} ${at}`);
    assert.equal(await download(page, `weights.${extension}`), printed);
  }
  assert.equal(await download(page, "history.csv"), await desk.run(`history sphere --csv ${at}`));
  await desk.write("saved.json", await download(page, "weights.json"));
  const played = JSON.parse(await desk.run("evaluate sphere --weights saved.json --json"));
  assert(played.mean < 1, `the downloaded weights score ${played.mean}`);
});

scenario("paused, failed, deleted and disconnected each say what is going on", async (desk) => {
  const { dashboard, at, stop } = await desk.coordinator();
  const worker = desk.start(`worker --threads 1 ${at}`, "--objective", "lost=node missing.js");
  const job =
    "objective = 'lost'\ndirection = 'maximise'\nretries = 0\ngenes.x = { min = 0, max = 1 }\n";
  await desk.write("broken.toml", job);
  await desk.run(`train broken.toml --detach ${at}`);
  const page = await desk.open(`${dashboard}#job=broken`);
  await shows(page, "Failed.");
  const { detail } = JSON.parse(await desk.run(`status broken --json ${at}`));
  assert.equal(await page.locator(".notice pre").textContent(), detail);
  await look(page, "failed");

  await desk.run(`train ${NOISY} --generations 1000000 --detach ${at}`);
  await page.goto(`${dashboard}#job=sphere`);
  await charted(page, 2);
  await desk.run(`pause sphere ${at}`);
  await shows(page, "genitor resume sphere");
  await look(page, "paused");
  const narrow = await desk.open(dashboard, NARROW);
  await shows(narrow, "paused");
  await look(narrow, "narrow-list");
  await narrow.getByRole("link", { name: "broken" }).click();
  await desk.run(`delete broken ${at}`);
  await shows(narrow, "There is no job called broken");
  await narrow.close();

  await worker.stop("SIGKILL");
  await stop("SIGKILL");
  await shows(page, "Disconnected.");
  assert((await pointsIn(page, "#fitness")) > 1, "the chart stays");
  await look(page, "disconnected");

  // Another store, whose first job has the number of the one before.
  await desk.run("train sphere --generations 1 --store other");
  const again = await desk.coordinator(`--store other --http ${new URL(dashboard).port}`);
  await shows(page, "Generations 1 to 1.");
  await look(page, "one-generation");
  await again.stop("SIGTERM");
  await shows(page, "The coordinator has shut down.");
});

scenario("a local job's page keeps the result when the process exits", async (desk) => {
  const first = desk.start(`train ${NOISY} --generations 1000000 --threads 1 --http 0`);
  const dashboard = await first.dashboard();
  const page = await desk.open(dashboard);
  const last = (await charted(page, 2)) + 1;
  await charted(page, last);
  assert.equal(await first.stop("SIGINT"), 130);
  await shows(page, "the same command continues it");
  await look(page, "interrupted");

  const second = desk.start(
    `train ${NOISY} --generations 1000000 --threads 1 --http ${new URL(dashboard).port}`,
  );
  await shows(page.locator("#connection"), "live");
  // The job is given an end only now that the page is watching again.
  await desk.run("pause sphere");
  const { generations } = JSON.parse(await desk.run("status sphere --json"));
  await desk.run(`resume sphere --generations ${generations + 3}`);
  assert.equal(await second.ended, 0);
  await second.says(/genitor report sphere/);
  await shows(page, "Training has finished, and genitor has exited.");
  assert.equal(await charted(page, 1), generations + 3);
  assert.equal(await download(page, "weights.json"), await desk.run("export sphere"));
  await look(page, "exited");
});

scenario("a long history is thinned, and zooming brings back every generation", async (desk) => {
  await desk.write("sphere.toml", "problem = 'sphere'\nconvergence = 0\n");
  await desk.run(
    "train sphere.toml --set dimensions=80 --preset classic --population 12 --generations 1100",
  );
  const { dashboard } = await desk.coordinator();
  await desk.run("report sphere --out report.html");
  for (const address of [`${dashboard}#job=sphere`, "report.html"]) {
    const page = await desk.open(address);
    await shows(page, "Generations 1 to 1,100, one in 2 shown.");
    assert.equal(await pointsIn(page, "#fitness"), 551);

    const chart = page.locator("#fitness .chart");
    await chart.dragTo(chart, {
      sourcePosition: { x: 200, y: 99 },
      targetPosition: { x: 240, y: 99 },
    });
    await shows(page, /^Generations \d+ to \d+\./);
    const [first = 0, last = 0] =
      (await page.locator(".tools p").innerText()).match(/\d+/g)?.map(Number) ?? [];
    assert.equal(await pointsIn(page, "#fitness"), last - first + 1);
    await chart.press("Home");
    await shows(page.locator("#validation"), `generation ${first}`);
    await page.getByRole("button", { name: "Zoom out" }).click();
    await shows(page, "one in 2 shown");

    await page.getByRole("button", { name: "Last half" }).click();
    await shows(page, "Generations 550 to 1,100");

    await page.getByRole("searchbox").fill("x77");
    await page.locator("#genes article:visible").scrollIntoViewIfNeeded();
    await page.locator("#genes article:visible .line").waitFor({ state: "attached" });
    await page.close();
  }
});

scenario("beyond loopback's trust it asks for the token, over TLS", async (desk) => {
  const { dashboard } = await desk.coordinator("--http 0 --secure");
  const password = await readFile(desk.path("genitor-store/secrets/read-token"), "utf8");
  const visit = (/** @type {string} */ password) =>
    desk.open(dashboard, {
      ignoreHTTPSErrors: true,
      httpCredentials: { username: "me", password },
    });
  await shows(await visit("guess"), "the token is wrong");
  await shows(await visit(password), "There are no jobs yet");
});

scenario(
  "names stay text, in the dashboard and in a report that needs no network",
  async (desk) => {
    const names = [
      "</script><script>window.ran=1</script>",
      "<img src=x onerror=window.ran=1>",
      "=1+1",
    ];
    const [job = "", worker = ""] = [`${names[0]} & #?/..`, names[1]];
    const genes = names.map((name) => `${JSON.stringify(name)} = { min = -1, max = 1 }\n`).join("");
    await desk.write("job.toml", `objective = "sum"\ndirection = "maximise"\n[genes]\n${genes}`);
    await desk.write(
      "sum.cjs",
      `require("node:readline").createInterface(process.stdin).on("line", (line) =>
      console.log(JSON.stringify({ fitness: Object.values(JSON.parse(line).weights).reduce((a, b) => a + b) })));`,
    );
    const { dashboard, at } = await desk.coordinator();
    desk.start(`worker --threads 1 ${at}`, "--name", worker, "--objective", "sum=node sum.cjs");
    await desk.run(`train job.toml --generations 8 ${at}`, "--name", job);

    const live = await desk.open(dashboard, NARROW);
    await shows(live.locator("#workers"), worker);
    await live.getByRole("link", { name: job }).click();
    await desk.run(`report --out report.html ${at}`, job);
    assert.equal(
      await download(live, "report.html"),
      await readFile(desk.path("report.html"), "utf8"),
    );
    const report = await desk.open("report.html", { offline: true });
    for (const page of [live, report]) {
      await charted(page, 8);
      assert.equal(await page.locator("h1:visible").textContent(), job);
      assert.deepEqual(await page.locator("#genes h3").allTextContents(), names);
      assert.equal(await page.evaluate(() => "ran" in window || document.images.length > 0), false);
      assert.match(await download(page, "weights.csv"), /^'=1\+1,/m);
      assert.equal(await download(page, "history.csv"), await desk.run(`history --csv ${at}`, job));
    }
    await look(live, "narrow-job");
    await look(report, "report");
  },
);
