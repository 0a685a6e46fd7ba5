// A plot with labelled axes, and the marks that go on it. All have one width, so type is the same size in all.

const WIDTH = 340;

// About `count` round values within the range, each as [value, label].
function roundTicks([low, high], count, areWhole) {
  const rough = high / count - low / count, unit = 10 ** magnitude(rough);
  const step = Math.max(unit * [1, 2, 5, 10].find(factor => factor * unit * 1.3 >= rough), areWhole ? 1 : 0);
  const first = Math.ceil(low / step - 1e-9), last = Math.floor(high / step + 1e-9);
  return sequence(clamp(last - first + 1, 0, 12) || 0, i => (first + i) * step)
    .map(value => [value, rounded(value, magnitude(step))]);
}

// For an axis whose values are logarithms to the base 10.
function logTicks([low, high]) {
  if (high - low < 0.7) return roundTicks([10 ** low, 10 ** high], 4).map(([x, label]) => [Math.log10(x), label]);
  const factors = high - low < 2.4 ? [1, 2, 5] : [1], step = Math.ceil((high - low) / 6), ticks = [];
  for (let power = Math.floor(low); power <= high; power += step) {
    for (const factor of factors) ticks.push([power + Math.log10(factor), rounded(factor * 10 ** power, power)]);
  }
  return ticks.filter(([value]) => value >= low && value <= high);
}

function padded([low, high], share = 0.04) {
  const room = Math.max(high * share - low * share, Math.abs(low) * 1e-14); // the second allows for rounding
  const margin = (high > low ? room : Math.abs(low) * 0.01) || 1;
  return [Math.max(low - margin, -Number.MAX_VALUE), Math.min(high + margin, Number.MAX_VALUE)];
}

function shorten(text, length) {
  const letters = [...text], head = Math.ceil(length * 0.6);
  return letters.length <= length ? text : [...letters.slice(0, head), '…', ...letters.slice(head + 1 - length)].join('');
}

function ticksOf(axis, room) {
  if (axis.ticks) return axis.ticks;
  if (axis.isLog) return logTicks(axis.range);
  const ticks = roundTicks(axis.range, 5, axis.areWhole);
  const fits = sum(ticks.map(([, label]) => label.length + 1.5)) <= room;
  return fits ? ticks : roundTicks(axis.range, 2.2, axis.areWhole);
}

class Chart {
  // An axis has a `range` and a `label`, and may have `ticks`, `isLog` or `areWhole`.
  constructor(description, x, y, height = 180) {
    const yTicks = ticksOf(y, Infinity), longest = most([0, ...yTicks.map(([, label]) => [...label].length)]);
    this.left = (y.label ? 24 : 10) + longest * 6.6;
    this.right = WIDTH - 14;
    this.top = 8;
    this.bottom = height - 36;
    const scale = ([low, high], from, to) => value =>
      +(from + (to - from) * ((value / 2 - low / 2) / (high / 2 - low / 2) || 0)).toFixed(1);
    this.x = scale(x.range, this.left, this.right);
    this.y = scale(y.range, this.bottom, this.top);
    this.svg = shape('svg', {viewBox: `0 0 ${WIDTH} ${height}`, role: 'img', 'aria-label': description});

    const xTicks = ticksOf(x, (this.right - this.left) / 6.2);
    this.path('rule', yTicks.map(([value]) => `M${this.left} ${this.y(value)}H${this.right}`));
    this.path('axis', [`M${this.left} ${this.bottom}H${this.right}`,
      ...xTicks.map(([value]) => `M${this.x(value)} ${this.bottom}v4`)]);
    for (const [value, label] of xTicks) this.text('tick middle', this.x(value), this.bottom + 16, label);
    for (const [value, label, title] of yTicks) this.text('tick end', this.left - 5, this.y(value) + 3.5, label, title);
    this.text('middle', (this.left + this.right) / 2, height - 4, shorten(x.label, 48));
    if (y.label) {
      this.text('middle', -(this.top + this.bottom) / 2, 10, shorten(y.label, Math.floor(height / 7)))
        .setAttribute('transform', 'rotate(-90)');
    }
  }

  text(kind, x, y, text, title) {
    return this.svg.appendChild(shape('text', {class: kind, x, y}, text, title && shape('title', {}, title)));
  }

  // `parts` are in the units of the page. The marks below take those of the axes.
  path(kind, parts, title) {
    this.svg.append(shape('path', {class: kind, d: parts.join('')}, title && shape('title', {}, title)));
    return this;
  }

  at([x, y]) {
    return `${this.x(x)} ${this.y(y)}`;
  }

  line(kind, points) {
    return this.path(`line ${kind}`, points.map((point, i) => (i ? 'L' : 'M') + this.at(point)));
  }

  area(kind, points) {
    const outline = [[points[0][0], 0], ...points, [points.at(-1)[0], 0]];
    return this.path(`area ${kind}`, outline.map((point, i) => (i ? 'L' : 'M') + this.at(point)));
  }

  // Each is [from, to].
  segments(kind, pairs, title) {
    return this.path(`line ${kind}`, pairs.map(([from, to]) => `M${this.at(from)}L${this.at(to)}`), title);
  }

  // Each is [left, right, bottom, top].
  bars(kind, boxes) {
    return this.path(`area ${kind}`, boxes.map(([left, right, bottom, top]) =>
      `M${this.at([left, bottom])}V${this.y(top)}H${this.x(right)}V${this.y(bottom)}z`));
  }

  dots(kind, points, title) {
    return this.path(`dots ${kind}`, points.map(point => `M${this.at(point)}h0`), title);
  }

  crosses(kind, points) {
    return this.path(`line ${kind}`, points.map(point => `M${this.at(point)}m-2.5-2.5l5 5m0-5l-5 5`));
  }

  figure(heading, caption, isFlagged) {
    return element('figure', {},
      heading && element('h4', {}, heading, isFlagged && element('em', {class: 'flag'}, 'misfit')), this.svg,
      caption && element('figcaption', {}, caption));
  }
}

// A kernel density from the histogram of `count` values, with Silverman's bandwidth times `factor`. The kernel
// is reflected at both ends, since either may be a bound.
function smoothed(bins, shares, count, factor = 1) {
  const total = sum(shares) || 1, mean = sum(shares.map((share, i) => share * i)) / total;
  const sd = Math.sqrt(sum(shares.map((share, i) => share * (i - mean) ** 2)) / total);
  const bandwidth = Math.max(0.9 * factor * sd * count ** -0.2, 0.7);
  const kernel = sequence(2 * bins.count, gap =>
    Math.exp(-0.5 * (gap / bandwidth) ** 2) / (bandwidth * Math.sqrt(2 * Math.PI)));
  return shares.map((_, i) => [bins.middle(i), sum(shares.map((share, j) =>
    share * (kernel[Math.abs(i - j)] + kernel[i + j + 1] + kernel[2 * bins.count - 1 - i - j])))]);
}

const heightAxis = (label, heights) => ({label, range: [0, most(heights) * 1.05 || 1], ticks: []});
const heightsOf = curves => curves.flat().map(([, y]) => y);
const binAxis = (label, bins) => ({label, range: [bins.low, bins.high], areWhole: bins.areWhole});
