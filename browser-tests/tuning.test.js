// The pages of jobs with a budget: kinds of gene, failures, the gain, and which genes matter.

import assert from "node:assert/strict";
import { look, program, scenario, shows } from "./support.js";

/** @import { Page } from "playwright-core" */

const MARKUP = "<img src=x onerror=window.ran=1>";

const MIXED = `objective = "model"
direction = "minimise"
evaluations = 600
[genes]
kernel = { choices = ["linear", "poly", ${JSON.stringify(MARKUP)}], start = "linear" }
degree = { min = 2, max = 6, integer = true, start = 3, when = { kernel = ["linear"] } }
shrink = { choices = [false, true], start = false }
cache = { min = 0, max = 400, step = 50, start = 200 }
rate = { min = 1e-5, max = 1, scale = "log", start = 0.1 }
bias = { min = -5, max = 5, start = 0 }
spare = { min = -5, max = 5, start = 0 }
solver = { choices = ["smo"] }
`;

const MODEL = `
  if (w.bias < -1) return { fitness: null, error: ${JSON.stringify(MARKUP)} };
  const kernel = { linear: 3, poly: 5 }[w.kernel] ?? 0;
  return { fitness: kernel + (Math.log10(w.rate) + 3) ** 2 + (w.bias - 1) ** 2 + 2 * !w.shrink };`;

/**
 * @param {Page} page
 * @param {string} card a selector
 * @param {string} name
 */
function gene(page, card, name) {
  return page.locator(`${card} article`, { has: page.getByRole("heading", { name, exact: true }) });
}

scenario("a tuned program's page explains its result, live and in a report", async (desk) => {
  await desk.write("model.toml", MIXED);
  await desk.write("model.cjs", program(MODEL));
  const { dashboard, at } = await desk.coordinator();
  await desk.run(`train model.toml --detach ${at}`);
  const live = await desk.open(`${dashboard}#job=model`);
  await shows(live.locator("#plan"), "600 games");
  desk.start(`worker --threads 1 ${at}`, "--objective", "model=node model.cjs");
  const status = JSON.parse(await desk.run(`watch model --json ${at}`));
  const { importance } = JSON.parse(await desk.run(`trials model --json ${at}`));
  await desk.run(`report model --out report.html ${at}`);
  const dark = await desk.open("report.html", { colorScheme: "dark", offline: true });

  for (const page of [live, dark]) {
    await shows(page, "the budget is spent");
    await shows(page.locator("#tile-games"), "of 600");
    await shows(
      page.locator("#tile-gain-over-the-start"),
      "Better than the start, which scores 10",
    );
    await shows(page, `${status.invalid} chromosomes failed`);
    for (const warning of status.warnings)
      await shows(page, warning.split("\n")[0].replaceAll("`", ""));
    await page.getByText("The first, and how to repeat it").click();
    await shows(page.locator("#causes pre"), MARKUP);
    await shows(page.locator("#fitness"), "Failed children");
    assert(await page.locator("#validation").isHidden(), "no leader played validation games");
    await shows(page.locator("#record"), "The best so far");

    const values = { kernel: `linear → ${MARKUP}`, shrink: "false → true", degree: "not in use" };
    for (const [name, value] of Object.entries(values))
      assert.equal(await gene(page, "#genes", name).locator(".value").textContent(), value);
    await shows(gene(page, "#genes", "degree"), "While kernel is linear");
    await shows(gene(page, "#genes", "cache"), "Steps of 50");
    await shows(gene(page, "#genes", "kernel").locator(".axes"), "poly");
    await shows(page.locator("#genes .fixed"), "smo");

    const charted = await page.locator("#importance h3").allTextContents();
    assert.deepEqual(
      charted,
      Object.keys(importance).filter((name) => importance[name] > 0),
    );
    await shows(page.locator("#importance .fixed"), "spare");
    assert((await page.locator("#importance circle").count()) > 3);
    const best = gene(page, "#importance", "kernel").locator("li").first();
    assert.equal(await best.and(page.locator(".chosen")).locator("bdi").textContent(), MARKUP);
    assert.equal(await page.evaluate(() => "ran" in window || document.images.length > 0), false);
  }
  await look(live, "tuned");
  await look(dark, "tuned-dark");
});

scenario("a used-up space, too little to tell, and restarts are each said", async (desk) => {
  const job = "objective = 'f'\ndirection = 'minimise'\ngenes.x = { choices = [1, 2, 3] }\n";
  await desk.write("small.toml", job);
  await desk.write("f.cjs", program("return { fitness: w.x };"));
  await desk.run("train small.toml --evaluations 100", "--objective", "node f.cjs");
  await desk.run("train rastrigin --set dimensions=2 --evaluations 3000");
  const { dashboard } = await desk.coordinator();

  const page = await desk.open(`${dashboard}#job=small`);
  await shows(page, "nothing new is left to try");
  await shows(page.locator("#importance"), "It takes at least 20 trials");
  await look(page, "exhausted");

  await page.goto(`${dashboard}#job=rastrigin`);
  await shows(page, "A dashed line is a restart");
  const said = await page.locator("#tile-generation").innerText();
  const lines = await page.locator("#fitness .restart").count();
  assert.match(said, new RegExp(`with ${lines} restart`));
  await look(page, "restarts");
});

scenario("idle threads are shown with the flag that mends them", async (desk) => {
  const slow = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);";
  await desk.write("f.cjs", program(`${slow} return { fitness: w.x * Math.random() };`));
  const job = "objective = 'f'\ndirection = 'minimise'\ngenes.x = { min = 1, max = 2 }\n";
  await desk.write("narrow.toml", job);
  const { dashboard, at } = await desk.coordinator();
  desk.start(`worker --threads 32 ${at}`, "--objective", "f=node f.cjs");
  await desk.run(`train narrow.toml --evaluations 100000 --parallel 1 --detach ${at}`);

  const page = await desk.open(dashboard);
  await shows(page.locator("#jobs"), "Threads are idle");
  await look(page, "idle-list");
  await page.getByRole("link", { name: "narrow" }).click();
  await shows(page.locator(".notice"), "--parallel");
  await shows(page.locator("#tile-games"), /with 32 threads <?\d+% busy/);
  await shows(page.locator("#plan"), "yes");
  await shows(page, "not yet tested");
  assert.deepEqual(await page.locator(".score:visible h2").allTextContents(), ["Training fitness"]);
  await look(page, "idle");
  const metrics = await (await page.request.get(`${dashboard}metrics`)).text();
  assert.match(metrics, /^genitor_job_busy_ratio\{name="narrow"\} 0\.[0-4]/m);
});

scenario("a start that stands is shown with its challenger", async (desk) => {
  const job = 'objective = "flat"\ndirection = "minimise"\nevaluations = 600\n';
  await desk.write("flat.toml", `${job}genes.x = { min = -5, max = 5, start = 0 }`);
  const answer = "return { fitness: (w.x === 0 ? 0 : 5) + Math.random() };";
  await desk.write("flat.cjs", program(answer));
  await desk.run("train flat.toml --objective", "node flat.cjs");
  await desk.run("report flat --out report.html");
  const page = await desk.open("report.html");
  await shows(page.locator("#tile-champion"), "From the start");
  await shows(page.locator("#tile-challenger"), "The start stands");
});
