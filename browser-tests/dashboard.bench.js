// What large jobs cost to look at. See docs/benchmarks/dashboard.md.

import { stat } from "node:fs/promises";
import { scenario, shows } from "./support.js";

const JOB = `problem = "sphere"
preset = "classic"
population = 12
generations = 10000
convergence = 0
settings = { dimensions = 500, noise = 5 }
`;

/**
 * Returns a function that times an action on a page.
 * @param {import("playwright-core").Page} page
 * @returns {Promise<(what: string, action: () => Promise<unknown>) => Promise<void>>}
 */
async function stopwatch(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const busy = async () => {
    const { metrics } = await session.send("Performance.getMetrics");
    return 1000 * (metrics.find(({ name }) => name === "TaskDuration")?.value ?? 0);
  };
  return async (what, action) => {
    const [before, began] = [await busy(), performance.now()];
    await action();
    const [waited, worked] = [performance.now() - began, (await busy()) - before];
    console.log(`${what}: ${waited.toFixed(0)} ms, with the page busy for ${worked.toFixed(0)} ms`);
  };
}

scenario("10,000 generations of 500 genes", async (desk) => {
  await desk.write("long.toml", JOB);
  await desk.run("train long.toml");
  const page = await desk.open((await desk.coordinator()).dashboard);
  const measure = await stopwatch(page);
  const megabytes = (/** @type {number} */ bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

  const history = page.waitForResponse(/history/);
  await measure("open the job", async () => {
    await page.getByRole("link", { name: "long" }).click();
    await page.locator("#genes .line").first().waitFor({ state: "attached" });
  });
  console.log(`history fetched: ${megabytes((await (await history).body()).length)}`);
  await measure("show all genes", async () => {
    await page.getByRole("button", { name: "Show all" }).click();
    await page.locator("#genes .gene").last().waitFor();
  });
  await measure("write the report", () => desk.run("report long --out long.html"));
  console.log(`report: ${megabytes((await stat(desk.path("long.html"))).size)}`);
});

scenario("a million trials", async (desk) => {
  await desk.write("sphere.toml", JOB.replace("500", "10"));
  await desk.run("train sphere.toml --population 1000 --generations 1110 --games 1");
  const page = await desk.open((await desk.coordinator()).dashboard);
  const [measure, table] = [await stopwatch(page), page.locator("#trials")];
  /** @param {import("playwright-core").Locator} button */
  const turn = (button) => async () => {
    await Promise.all([page.waitForResponse(/trials\/.*\/(up|down)\//), button.click()]);
    await page.locator('#trials[aria-busy="false"]').waitFor();
  };
  await measure("open the job", async () => {
    await page.getByRole("link", { name: "sphere" }).click();
    await shows(table, /1 to 20 of 1,0\d\d,\d{3}/);
  });
  for (const name of ["Fitness", "Next", "x3", "Fitness"])
    await measure(name, turn(table.getByRole("button", { name, exact: true })));
});
