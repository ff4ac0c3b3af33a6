// A job of matches.

import assert from "node:assert/strict";
import { look, pointsIn, scenario, shows } from "./support.js";

scenario("a job of matches is told in Elo, and charted over time", async (desk) => {
  await desk.write("self.toml", 'problem = "connect-four"\nopponents = ["tuned"]\n');
  const { elo, opponents } = JSON.parse(
    await desk.run("train self.toml --evaluations 8000 --json"),
  );
  await desk.run("report self --out report.html");
  const page = await desk.open((await desk.coordinator()).dashboard);
  const lead = `+${Math.round(elo.mean)} Elo`;
  await shows(page.locator("#jobs"), lead);
  await page.getByRole("link", { name: "self" }).click();
  for (const shown of [page, await desk.open("report.html")]) {
    await shown.bringToFront();
    await shows(shown.locator("#tile-champion"), lead);
    await shows(shown.locator("#tile-champion"), `+${Math.round(elo.low)} to`);
    await shows(shown.locator("#opponents"), `${opponents[0].elo.games} in the test`);
    await shows(shown.locator("#elo"), "Leader");
    assert((await pointsIn(shown, "#elo")) > 20);
    assert(await shown.locator("#fitness").isHidden());
    await look(shown, "matches");
  }
});
