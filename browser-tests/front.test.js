// A job with named scores.

import assert from "node:assert/strict";
import { download, look, program, scenario, shows } from "./support.js";

const JOB = `objective = "f"
evaluations = 60
genes = { x = { min = -2, max = 2 }, y = { min = -2, max = 2 } }
[scores]
"<b>size" = "minimise"
speed = "maximise"
memory = { max = 0.5 }`;

const SCORES = `return { scores: {
  "<b>size": (w.x + 1) ** 2 + w.y ** 2, speed: -((w.x - 1) ** 2) - w.y ** 2, memory: w.x, nodes: 7 } };`;

scenario("a front is a chart and a table, and every score is among the trials", async (desk) => {
  await desk.write("f.toml", JOB);
  await desk.write("f.cjs", program(SCORES));
  const { front } = JSON.parse(await desk.run("train f.toml --json", "--objective", "node f.cjs"));
  await desk.run("report f --out report.html");
  const { dashboard, at } = await desk.coordinator();
  await shows((await desk.open(dashboard)).locator("#jobs"), `A front of ${front.length}`);
  for (const address of [`${dashboard}#job=f`, "report.html"]) {
    const page = await desk.open(address);
    await shows(page.locator("#tile-front"), `${front.length} members`);
    await shows(page.locator("#named-scores"), "at most 0.5");
    await shows(page.locator("#trade-offs"), "orange dots");
    const dots = await page.locator("#trade-offs .members").getAttribute("d");
    assert.equal(dots?.match(/M/g)?.length, front.length);
    await page.locator("#front").getByRole("button", { name: "speed" }).click();
    const first = page.locator("#front tbody tr").first();
    assert.equal(await first.getAttribute("data-key"), String(front.length));
    assert.equal(await download(page, "front.csv"), await desk.run(`front f --csv ${at}`));
    const suggested = await page.locator("#front code").innerText();
    assert.deepEqual(JSON.parse(await desk.paste(suggested)).weights, front[0].weights);
    await page.locator("#trials").getByRole("button", { name: "memory" }).click();
    await shows(page.locator("#trials tbody tr").first().locator("[data-column=memory]"), /^−[12]/);
    await look(page, "front");
  }
});
