// A job with arrays.

import assert from "node:assert/strict";
import { download, look, program, scenario, shows } from "./support.js";

const JOB = `objective = "f"
direction = "minimise"
evaluations = 1500
[genes]
"<b>table" = { shape = [3, 4], min = -2, max = 2, start = 0 }
wide = { shape = [2, 130], min = -1, max = 1, start = 0 }
rate = { min = 0, max = 1, start = 0.5 }`;

const ROWS = `const rows = w["<b>table"].map((row, y) => row.map((cell) => (cell - y + 1) ** 2));
  return { fitness: rows.flat().reduce((sum, cell) => sum + cell, w.rate) };`;

scenario("an array is a picture, and its root mean square is among the trials", async (desk) => {
  await desk.write("f.toml", JOB);
  await desk.write("f.cjs", program(ROWS));
  const { weights } = JSON.parse(
    await desk.run("train f.toml --json", "--objective", "node f.cjs"),
  );
  await desk.run("report f --out report.html");
  const { dashboard } = await desk.coordinator();
  for (const address of [`${dashboard}#job=f`, "report.html"]) {
    const page = await desk.open(address);
    const genes = page.locator("#arrays .gene");
    const [table, wide] = [genes.first(), genes.last()];
    await shows(table, "<b>table");
    await shows(table, "3 × 4");
    await shows(wide, "One column in 3");
    // The first row is near -1, and the last near 1.
    const outline = (/** @type {string} */ kind) =>
      table.locator(kind).evaluateAll((all) => all.map((one) => one.getAttribute("d")).join(""));
    assert.match(await outline(".below"), /M3 0h/);
    assert.match(await outline(".above"), /M0 2h/);
    await shows(page.locator("#trials thead"), "wide (RMS)");
    if (address === "report.html") await shows(page.locator("#downloads"), "genitor export");
    else assert.deepEqual(JSON.parse(await download(page, "weights.json")).weights, weights);
    await look(page, "arrays");
  }
});
