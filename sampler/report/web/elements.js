// The page's data, and making elements and numbers. Text reaches the page only as text nodes and attribute
// values, never as markup.
'use strict';

const data = JSON.parse(document.getElementById('data').textContent);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

// An attribute whose value is a function is a listener for that event. Children that are falsy are skipped.
const element = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const note = (...children) => element('p', {class: 'note'}, ...children);
const button = (label, click) => element('button', {type: 'button', click}, label);
const grid = (...figures) => element('div', {class: 'plots'}, ...figures);

function menu(label, choices, chosen, change) {
  const select = element('select', {change: () => change(select.selectedIndex)},
    choices.map(choice => element('option', {}, choice)));
  select.selectedIndex = chosen;
  return element('label', {}, `${label} `, select);
}

// Each entry is [class, text].
const legend = entries => element('p', {class: 'legend'},
  entries.filter(Boolean).map(([kind, text]) => element('span', {}, element('i', {class: kind}), text)));

// Calls show(start) for each page of `size` items that is turned to, the first at once.
function pager(total, size, show) {
  let start = 0;
  const place = element('span');
  const turn = step => {
    start += step * size;
    previous.disabled = start === 0;
    next.disabled = start + size >= total;
    place.textContent = `${whole(start + 1)}–${whole(Math.min(start + size, total))} of ${whole(total)}`;
    show(start);
  };
  const previous = button('Previous', () => turn(-1)), next = button('Next', () => turn(1));
  turn(0);
  return element('p', {class: 'controls'}, total > size && [previous, place, next]);
}

// ---- Numbers ----

const sequence = (count, at) => Array.from({length: count}, (_, i) => at(i));
const sum = values => values.reduce((total, value) => total + value, 0);
const least = values => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = values => values.reduce((a, b) => Math.max(a, b), -Infinity);
const extent = values => [least(values), most(values)];
const ascending = (a, b) => (a > b) - (a < b);

// The inverse of json_packed, cut into lists of `size`.
function unpack([low, high, width, letters], size) {
  const bytes = atob(letters), top = 256 ** width - 1;
  const values = sequence(bytes.length / width, i => {
    const code = width === 1 ? bytes.charCodeAt(i) : bytes.charCodeAt(2 * i) * 256 + bytes.charCodeAt(2 * i + 1);
    return low * (1 - code / top) + high * (code / top);
  });
  return size ? sequence(values.length / size, i => values.slice(i * size, (i + 1) * size)) : values;
}

const unpackIn = (packed, parts) => unpack(packed, atob(packed[3]).length / packed[2] / parts);
const unpackBands = packed => unpack(packed, 4).map(([observed, low, median, high]) => ({observed, low, median, high}));

function readBins([low, width, count, areWhole]) {
  return {low, width, count, areWhole, high: low + width * count, middle: i => low + width * (i + 0.5)};
}

const whole = value => (Number.isNaN(+value) ? '–' : (+value).toLocaleString('en-US'));
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const magnitude = value => Math.floor(Math.log10(Math.abs(value)) + 1e-9);

// With its last digit in the place of 10^`place`.
function rounded(value, place) {
  value = +value;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? '–' : value > 0 ? '∞' : '−∞';
  const isPlain = place >= -6 && place <= 5 && Math.abs(value) < 1e15;
  const text = isPlain ? value.toFixed(Math.max(-place, 0))
    : value === 0 ? '0' : value.toExponential(clamp(magnitude(value) - place, 0, 16)).replace('e+', 'e');
  return text.replace(/^-(?=[0.]*$)/, '').replaceAll('-', '−');
}

const significant = (value, digits = 3) =>
  rounded(value, Number.isInteger(+value) && Math.abs(value) < 1e7 ? 0 : magnitude(value) - digits + 1);
