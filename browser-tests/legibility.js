// What makes a page hard to read.

/**
 * Runs in the page. It lists text that is faint, cut off, or broken within a number, and says if the
 * page is wider than its window.
 */
export function illegibleParts() {
  /** WCAG 2's level AA, for ordinary text. */
  const LEAST_CONTRAST = 4.5;
  const brush = document.createElement("canvas").getContext("2d", { willReadFrequently: true });

  /** WCAG's relative luminance, of some colours painted each over the one before. */
  const luminance = (/** @type {string[]} */ colours) => {
    if (!brush) return 0;
    for (const colour of ["white", ...colours]) {
      brush.fillStyle = colour;
      brush.fillRect(0, 0, 1, 1);
    }
    const [red = 0, green = 0, blue = 0] = Array.from(
      brush.getImageData(0, 0, 1, 1).data,
      (byte) => (byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4),
    );
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  };

  /** @type {(element: Element | null) => Element[]} */
  const lineTo = (element) => (element ? [...lineTo(element.parentElement), element] : []);

  const contrast = (/** @type {Element} */ element) => {
    const ground = lineTo(element).map((outer) => getComputedStyle(outer).backgroundColor);
    const { color, fill } = getComputedStyle(element);
    const ink = element instanceof SVGElement ? fill : color;
    const both = [luminance(ground), luminance([...ground, ink])];
    return (Math.max(...both) + 0.05) / (Math.min(...both) + 0.05);
  };

  const isCutOff = (/** @type {Element} */ element, /** @type {DOMRect} */ box) => {
    const frame = lineTo(element).findLast(
      (outer) => getComputedStyle(outer).overflowX !== "visible",
    );
    if (!frame || getComputedStyle(frame).overflowX === "auto") return false;
    const { left, right } = frame.getBoundingClientRect();
    return box.left < left - 1 || box.right > right + 1;
  };

  const overflow = document.documentElement.scrollWidth - innerWidth;
  const sticksOut = (/** @type {Element} */ element) =>
    element.getBoundingClientRect().right > innerWidth && !element.closest(".sheet");
  const culprit = [...document.querySelectorAll("body *")].findLast(sticksOut)?.outerHTML;
  const faults = overflow > 0 ? [`the page is too wide, at ${culprit?.slice(0, 200)}`] : [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    const [element, text] = [node.parentElement, node.textContent?.trim()];
    // A board's cells are pictures, and a disabled control is meant to be faint.
    if (!text || !element?.checkVisibility() || element.closest(".grid, :disabled")) continue;
    range.selectNodeContents(node);
    const box = range.getBoundingClientRect();
    if (box.width === 0 || lineTo(element).some((outer) => outer.clientWidth === 1)) continue;
    const ratio = contrast(element);
    if (ratio < LEAST_CONTRAST) faults.push(`"${text}" has a contrast of ${ratio.toFixed(2)}`);
    // The title repeats the name in the masthead.
    if (isCutOff(element, box) && !element.closest(".crumb")) faults.push(`"${text}" is cut off`);
    const lines = new Set(Array.from(range.getClientRects(), ({ top }) => Math.round(top)));
    if (/^[+−]?[\d.,]+$/.test(text) && lines.size > 1) faults.push(`"${text}" is broken`);
  }
  return faults;
}
