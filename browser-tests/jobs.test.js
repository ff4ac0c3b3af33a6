// Several jobs: their list, their comparison, and how one comes from another.

import assert from "node:assert/strict";
import { look, scenario, shows } from "./support.js";

/** @import { Page } from "playwright-core" */

const NOISY = "sphere --set noise=0.5 --set dimensions=4 --evaluations 600";

/** @param {Page} page */
function listed(page) {
  return page.locator("#jobs tbody a").allTextContents();
}

scenario("the list sorts and searches, and its jobs can be compared", async (desk) => {
  const store = "--store runs";
  await desk.run(`train ${NOISY} --name monday --seed 1 ${store}`);
  await desk.run(`train ${NOISY} --name friday --seed 2 --preset cma-es ${store}`);
  await desk.run(`train tetris --set pieces=20 --generations 2 --population 6 ${store}`);
  const { dashboard } = await desk.coordinator(`--http 0 ${store}`);
  const page = await desk.open(await desk.proxy(dashboard, "/a/b/"));
  const monday = page.locator('#jobs tr[data-key="monday"]');
  for (const fact of ["dimensions=4", "noise=0.5", "minimised", String(new Date().getFullYear())])
    await shows(monday, fact);
  assert.deepEqual(await listed(page), ["tetris", "friday", "monday"]);
  await page.getByRole("button", { name: "Job", exact: true }).click();
  assert.deepEqual(await listed(page), ["friday", "monday", "tetris"]);
  await page.getByLabel("Compare monday").check();
  await page.getByRole("searchbox").fill("SPHERE cma");
  assert.deepEqual(await listed(page), ["friday"]);
  await page.getByLabel("Compare friday").check();
  await page.getByRole("searchbox").fill("");
  const tests = await page.getByText(/^on test/).allTextContents();
  assert.equal(new Set(tests).size, 3, "each score names the games that it is from");
  await look(page, "list");

  await page.getByRole("link", { name: "Compare 2 jobs" }).click();
  await shows(page, "These scores do not say which job won.");
  for (const job of ["job1", "job2"])
    await page
      .locator(`#progress .${job} .line, #progress .line.${job}`)
      .first()
      .waitFor({ state: "attached" });
  for (const [place, name] of ["monday", "friday"].entries()) {
    const { weights } = JSON.parse(await desk.run(`export ${name} ${store}`));
    const cell = page
      .locator("#champions tbody tr")
      .first()
      .locator("td bdi")
      .nth(place + 1);
    const shown = Number((await cell.innerText()).replace("−", "-"));
    assert(Math.abs(shown / Number(Object.values(weights)[0]) - 1) < 1e-3, String(shown));
  }
  const played = JSON.parse(
    await desk.paste(`${await page.locator(".notice code").innerText()} --json`),
  );
  assert.deepEqual(
    played.sets.map((/** @type {{name: string}} */ set) => set.name),
    ["monday", "friday"],
  );
  await look(page, "comparison");

  await page.goto(`${dashboard}#compare=monday&compare=tetris&compare=gone`);
  await shows(page, "These jobs play different problems");
  await shows(page, "Left out: gone");
  assert.equal(await page.locator("#progress .card:visible").count(), 2);
  await look(page, "comparison-unlike");
});

scenario("a job shows its lineage, and its ablation once there is one", async (desk) => {
  await desk.run(`train ${NOISY} --name monday`);
  await desk.run(`train ${NOISY} --name tuesday --from monday`);
  await desk.run(`train ${NOISY} --name wednesday --from tuesday`);
  const page = await desk.open(`${(await desk.coordinator()).dashboard}#job=tuesday`);
  await shows(page.locator("#lineage"), "wednesday");
  const line = await page.locator("#lineage li > :first-child").allTextContents();
  assert.deepEqual(line, ["monday", "tuesday", "wednesday"]);

  const command = await page.locator("#ablation code").innerText();
  const { genes } = JSON.parse(await desk.paste(`${command} --json`));
  await desk.run("report tuesday --out report.html");
  for (const shown of [page, await desk.open("report.html")])
    for (const [name, { finding }] of Object.entries(genes))
      await shows(shown.locator(`#ablation tr[data-key="${name}"]`), finding);
  await page.bringToFront();
  await look(page, "lineage");

  await page.getByRole("link", { name: "Compare them" }).click();
  await shows(page.locator("#facts"), "wednesday");
  await desk.run("delete monday");
  await page.getByRole("link", { name: "tuesday" }).click();
  await shows(page.locator("#lineage"), "deleted");
});
