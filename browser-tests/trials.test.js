// A job's trials: their table, why some failed, and where the search went.

import assert from "node:assert/strict";
import { download, look, program, scenario, shows } from "./support.js";

/** @import { Page } from "playwright-core" */

const MARKUP = "<img/src=x/onerror=window.ran=1>";

const JOB = `objective = "f"
direction = "minimise"
preset = "classic"
population = 40
games = 1
on_failure = "worst"
[genes]
x = { min = -9, max = 9 }
y = { min = -9, max = 9 }
a_gene_with_a_name_that_is_far_too_long_for_a_phone = { min = 0, max = 1 }
`;

const COMMAND = `awk -v x={x} -v y={y} -f f.awk`;
const THREE_FAULTS = `BEGIN {
  if (x > 6) { print "x is " x ", which is too large" > "/dev/stderr"; exit 3 }
  if (x < -6) { print "${MARKUP}" > "/dev/stderr"; exit 4 }
  if (y > 6) { print "no score today"; exit }
  print x * x + y * y
}`;

/**
 * Waits until the table's first column is these trials.
 * @param {Page} page
 * @param {{trial: number}[]} trials
 */
function lists(page, trials) {
  const expected = String(trials.slice(0, 20).map(({ trial }) => trial));
  return page.waitForFunction((expected) => {
    const rows = document.querySelectorAll("#trials tbody tr");
    return String(Array.from(rows, (row) => row.getAttribute("data-key"))) === expected;
  }, expected);
}

scenario("trials sort, filter and download, and failures are grouped by cause", async (desk) => {
  await desk.write("f.toml", JOB);
  await desk.write("f.awk", THREE_FAULTS);
  const { dashboard, at } = await desk.coordinator();
  desk.start(`worker --threads 2 ${at}`, "--name", MARKUP, "--command", `f=${COMMAND}`);
  await desk.run(`train f.toml --generations 4 ${at}`);
  await desk.run(`report f --out report.html ${at}`);
  /** @type {{trial: number, fitness: number, state: string, cause: string, weights: {y: number}}[]} */
  const trials = JSON.parse(await desk.run(`trials f --json ${at}`)).trials;
  const byFitness = trials.filter(({ cause }) => !cause).sort((a, b) => a.fitness - b.fitness);
  const failed = trials.filter(({ cause }) => cause).sort((a, b) => b.trial - a.trial);
  const causes = new Set(failed.map(({ cause }) => cause));
  assert.equal(causes.size, 3);

  const proxied = await desk.proxy(dashboard, "/tools/genitor/");
  for (const address of [`${proxied}#job=f`, "report.html"]) {
    const page = await desk.open(address);
    const table = page.locator("#trials");
    await shows(table, `1 to 20 of ${trials.length}`);
    await shows(table, MARKUP);
    for (const cause of causes) {
      const own = failed.filter((trial) => trial.cause === cause);
      const item = page.locator("#causes li", { has: page.getByText(cause, { exact: true }) });
      await item.getByRole("button", { name: `${own.length} trial` }).click();
      await lists(page, own);
      await item.locator("summary").click();
    }
    const account = await page.locator("#causes pre", { hasText: "too large" }).innerText();
    const again = /^.*awk -v.*$/m.exec(account)?.[0] ?? "";
    await assert.rejects(desk.paste(again), { code: 3 });

    await table.getByRole("combobox").selectOption("failed");
    await lists(page, failed);
    await table.getByRole("combobox").selectOption("all");
    await table.getByRole("button", { name: "Fitness" }).click();
    await lists(page, byFitness);
    await table.getByRole("button", { name: "Next" }).click();
    await lists(page, byFitness.slice(20));
    await table.getByRole("button", { name: "y", exact: true }).click();
    await lists(
      page,
      trials.toSorted((a, b) => a.weights.y - b.weights.y || a.trial - b.trial),
    );

    assert.equal(await download(page, "trials.csv"), await desk.run(`trials f --csv ${at}`));
    assert.equal(await page.evaluate(() => "ran" in window || document.images.length > 0), false);
    await look(page, "failures");
  }
});

scenario("what is opened, selected, scrolled or sorted outlasts each refresh", async (desk) => {
  const wide = "word ".repeat(400);
  const body = `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    return Math.random() > 0.1 ? { fitness: w.x * w.x + Math.random() } : { fitness: null, error: "${wide}" };`;
  await desk.write("f.toml", JOB);
  await desk.write("f.cjs", program(body));
  const { dashboard, at } = await desk.coordinator();
  desk.start(`worker --threads 4 ${at}`, "--objective", "f=node f.cjs");
  await desk.run(`train f.toml --generations 1000000 --detach ${at}`);
  const page = await desk.open(`${dashboard}#job=f`, { viewport: { width: 320, height: 640 } });

  await page.locator("#causes summary").click();
  await page.locator("#scatter").getByLabel("Up").selectOption("0");
  await page.locator("#trials").getByRole("button", { name: "Fitness" }).click();
  await page.locator('#trials[aria-busy="false"]').waitFor();
  await page.locator("#trials .sheet").evaluate((sheet) => sheet.scrollTo(90, 0));
  await page.locator("#causes pre").selectText();
  const seen = () =>
    page.evaluate(() => [
      document.querySelector("#causes details")?.hasAttribute("open"),
      String(getSelection()).slice(0, 9),
      document.querySelector("#trials .sheet")?.scrollLeft,
      document.querySelector("#scatter .chart")?.ariaLabel?.slice(0, 6),
      document.querySelector("#trials tbody")?.textContent,
    ]);
  const before = await seen();
  assert.deepEqual(before.slice(0, 4), [true, "word word", 90, "a_gene"]);
  for (let refresh = 0; refresh < 3; refresh++) {
    const count = await page.locator("#causes button").innerText();
    await page.locator("#causes button").filter({ hasNotText: count }).waitFor();
  }
  assert.deepEqual(await seen(), before);

  const range = await page.locator("#trials .pager [role=status]").innerText();
  await page.getByRole("button", { name: /^Add .* newer trial/ }).click();
  await page.locator("#trials .pager [role=status]").filter({ hasNotText: range }).waitFor();
});

scenario(
  "the search is shown: two genes against each other, and each one's spread",
  async (desk) => {
    await desk.run("train sphere --set dimensions=3 --preset cma-es --evaluations 500");
    /** @type {{weights: Record<string, number>}[]} */
    const trials = JSON.parse(await desk.run("trials sphere --json")).trials;
    const [first = "", , third = ""] = Object.keys(trials[0]?.weights ?? {});
    const page = await desk.open(`${(await desk.coordinator()).dashboard}#job=sphere`);
    const scatter = page.locator("#scatter");
    await shows(scatter, `${trials.length} trials`);
    await scatter.getByLabel("Across").selectOption(third);
    await scatter.getByLabel("Up").selectOption(first);
    await scatter.getByLabel("Shade by").selectOption("time");
    await shows(scatter, "the later");

    const paths = await scatter
      .locator(".dots")
      .evaluateAll((all) => all.map((dots) => dots.getAttribute("d")));
    const dots = [...paths.join("").matchAll(/M([^,]+),([^h]+)/g)].map((dot) =>
      dot.slice(1).map(Number),
    );
    assert.equal(dots.length, trials.length);
    const [x = 0, y = 0] = dots.reduce((a, b) => (Number(a[0]) > Number(b[0]) ? a : b));
    await scatter.locator(".chart").hover({ position: { x, y } });
    const values = trials.map(({ weights }) => weights[third] ?? 0);
    await shows(scatter, `Trial ${values.indexOf(Math.max(...values)) + 1}: ${third}`);
    await look(page, "scatter");

    await page.getByRole("button", { name: "Spread alone" }).click();
    await shows(page.locator("#genes .value"), "±");
    await page.waitForFunction(() => {
      const line = document.querySelector("#genes .line")?.getAttribute("d") ?? "";
      const depths = [...line.matchAll(/,([\d.]+)/g)].map(([, depth]) => Number(depth));
      return Math.max(...depths) > Number(depths[0]) + 20;
    });
    await look(page, "spread");
  },
);
