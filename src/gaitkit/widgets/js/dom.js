// Making elements. Text is always set as text, never as markup.

function fill(node, parent, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  if (text !== undefined) node.textContent = text;
  return parent ? parent.appendChild(node) : node;
}

export const html = (parent, tag, attributes = {}, text) =>
  fill(document.createElement(tag), parent, attributes, text);

export const svg = (parent, tag, attributes = {}, text) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes, text);

export const bytes = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// A number as people write it, to so many significant digits.
export const short = (value, digits = 3) =>
  String(Number(value.toPrecision(digits))).replace("-", "−");

// What Python stored in a page: JSON, deflated, as base64.
export function inflate(payload) {
  const stream = new Blob([bytes(payload)])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}
