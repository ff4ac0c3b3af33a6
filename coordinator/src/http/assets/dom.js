// Making elements. A string always becomes a text node, so users' names cannot become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} [attributes]
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Gives an element these children. What is already as it should be stays in place, so that a live
 * page does not take away a selection, the focus, what was opened or scrolled, or a link in the
 * middle of a click. A child with a `data-key` is matched by that, and any other by its place.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const wanted = children.filter(isPresent).map((c) => (typeof c === "string" ? new Text(c) : c));
  const keys = new Set(wanted.map(keyOf));
  /** @type {Map<string | null, ChildNode>} */
  const keyed = new Map();
  for (const old of [...parent.children].filter((child) => keyOf(child) !== null)) {
    if (keys.has(keyOf(old))) keyed.set(keyOf(old), old);
    else old.remove();
  }
  let next = parent.firstChild;
  const dropNext = () => {
    const surplus = next;
    next = next?.nextSibling ?? null;
    surplus?.remove();
  };
  for (const node of wanted) {
    const key = keyOf(node);
    const present = key === null && next && keyOf(next) === null ? next : keyed.get(key);
    keyed.delete(key);
    while (present && next && next !== present && keyOf(next) === null) dropNext();
    if (present && present === next) next = present.nextSibling;
    else parent.insertBefore(present ?? node, next);
    if (present) update(present, node);
  }
  while (next) dropNext();
}

/** @param {Node} node */
function keyOf(node) {
  return node instanceof Element ? node.getAttribute("data-key") : null;
}

/**
 * @param {ChildNode} present
 * @param {Node} node what it should be
 */
function update(present, node) {
  if (present.isEqualNode(node)) return;
  const isAlike = present instanceof Element && node instanceof Element;
  if (!isAlike || present.tagName !== node.tagName) return present.replaceWith(node);
  const names = new Set([...present.getAttributeNames(), ...node.getAttributeNames()]);
  // The reader sets that one.
  if (keyOf(node) !== null) names.delete("open");
  for (const name of names) {
    const value = node.getAttribute(name);
    if (value === null) present.removeAttribute(name);
    else if (value !== present.getAttribute(name)) present.setAttribute(name, value);
  }
  fill(present, ...node.childNodes);
}

/**
 * Text that is folded away under a label.
 * @param {string} label
 * @param {string} text
 */
export function folded(label, text) {
  return html("details", { "data-key": label }, html("summary", {}, label), html("pre", {}, text));
}

/**
 * Calls `act` with an attribute's value whenever an element that has it is clicked inside `parent`.
 * @param {HTMLElement} parent
 * @param {string} attribute
 * @param {(value: string) => void} act
 */
export function onClicks(parent, attribute, act) {
  parent.addEventListener("click", ({ target }) => {
    const value =
      target instanceof Element && target.closest(`[${attribute}]`)?.getAttribute(attribute);
    if (typeof value === "string") act(value);
  });
}

/**
 * A card's heading, with what belongs beside it.
 * @param {string} title
 * @param {Child[]} beside
 */
export function heading(title, ...beside) {
  return html("header", { class: "heading" }, html("h2", {}, title), ...beside);
}

/** @param {string} text */
export function code(text) {
  return html("code", {}, text);
}

/**
 * A name and its value, as an item of a list.
 * @param {[name: Child, value: Child, remark?: Child]} fact
 */
export function chip([name, value, remark]) {
  return html("li", {}, html("bdi", {}, name), value && " ", html("b", {}, value), remark);
}

/**
 * @param {number} share
 * @param {string} label
 * @param {string} [tone]
 */
export function bar(share, label, tone = "") {
  return html("progress", { class: tone, value: share.toFixed(3), "aria-label": label });
}

/**
 * A line of small print.
 * @param {string | false} text
 */
export function under(text) {
  return text && html("span", { class: "under" }, text);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children.filter(isPresent));
  return element;
}

/**
 * @param {Child} child
 * @returns {child is Node | string}
 */
function isPresent(child) {
  return Boolean(child);
}
