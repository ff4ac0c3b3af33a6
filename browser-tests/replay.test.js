// A game as a page.

import assert from "node:assert/strict";
import { copyFile } from "node:fs/promises";
import { look, scenario, shows } from "./support.js";

/** @import { Page } from "playwright-core" */

/**
 * @param {Page} page
 * @param {string} selector
 */
async function figure(page, selector) {
  return Number((await page.locator(selector).innerText()).replaceAll(",", ""));
}

scenario("a replay plays, pauses and steps through a cascade", async (desk) => {
  const name = "<img src=x onerror=alert(1)>.json";
  const bundled = "../datasets/weights/colour-brick/classic.k5-short.json";
  await copyFile(new URL(bundled, import.meta.url), desk.path(name));
  await desk.run("play colour-brick --set bricks=200 --html game.html --weights", name);
  const page = await desk.open("game.html", { offline: true });
  await shows(page, name);
  await page.waitForFunction(() => Number(document.querySelector(".move")?.textContent) > 1);

  await page.getByRole("button", { name: "Pause" }).click();
  const frame = () => page.getByRole("slider").inputValue().then(Number);
  const paused = await frame();
  await page.getByRole("button", { name: "Step" }).click();
  assert.equal(await frame(), paused + 1);
  await page.keyboard.press("ArrowLeft");
  await page.waitForTimeout(500);
  assert.equal(await frame(), paused);

  await page.getByRole("button", { name: "Best move" }).click();
  const count = (/** @type {string} */ kind) => page.locator(`.board ${kind}`).count();
  assert.equal(await count(".new"), 3);
  for (const step of [1, 2, 3]) {
    await page.keyboard.press("ArrowRight");
    await shows(page, `Step ${step}:`);
    const [blocks, clearing] = [await count(".block"), await count(".clearing")];
    await look(page, "replay-cascade");
    await page.keyboard.press("ArrowRight");
    assert(clearing >= 3);
    assert.equal(await count(".block"), blocks - clearing);
  }
});

scenario("a replay's keys work after a click, and with Shift", async (desk) => {
  await desk.run("play colour-brick --set bricks=3000 --html game.html");
  const page = await desk.open("game.html");
  const frame = () => page.getByRole("slider").inputValue().then(Number);
  await page.getByRole("button", { name: "Best move" }).click();
  const best = await frame();
  await page.keyboard.press("Space");
  await shows(page.locator(".play"), "Pause");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("Space");
  await page.keyboard.press("Space");
  await shows(page.locator(".play"), "Play");
  assert((await frame()) > best, "Space has not pressed the button again");

  await page.keyboard.press("End");
  await look(page, "replay-long");
  await page.keyboard.press("Shift+B");
  assert.equal(await frame(), best);
});

scenario("each game's page ends with the score that evaluate gives", async (desk) => {
  const games = [
    "colour-brick --set bricks=60",
    "tetris --set pieces=60",
    "four-wide --set pieces=60",
    "2048 --set moves=300",
  ];
  for (const game of games) {
    const [problem] = game.split(" ");
    await desk.run(`play ${game} --seed 3 --html game.html`);
    const { mean, steps } = JSON.parse(
      await desk.run(`evaluate ${game} --seed 3 --games 1 --json`),
    );
    const page = await desk.open("game.html", { colorScheme: "dark" });
    await page.keyboard.press("End");
    assert.deepEqual([await figure(page, ".score"), await figure(page, ".move")], [mean, steps]);
    await look(page, `replay-${problem}`);
    await page.close();
  }
});
