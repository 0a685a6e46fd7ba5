// The cells of each vector or array side by side, by label.

const INTERVAL_PAGE = 20;

// The "Oslo" of "a[Oslo]".
const labelIn = (variable, cell) => cell.slice(variable.length + 1, -1) || cell;

const intervalAxis = (variable, cells) =>
  ({label: variable.name, range: padded(extent(cells.flatMap(row => [row.q2_5, row.q97_5])))});

function labelledIntervals(variable, cells, axis) {
  const chart = new Chart(`Intervals of ${variable.name}`, axis, {
    range: [cells.length - 0.4, -0.6],
    ticks: cells.map((row, i) => [i, shorten(labelIn(variable.name, row.name), 20), row.name]),
  }, 48 + 16 * cells.length);
  if (axis.range[0] < 0 && axis.range[1] > 0) chart.line('reference', [[0, -0.6], [0, cells.length - 0.4]]);
  cells.forEach((row, i) => {
    const [median, low, high] = [row.median, row.q2_5, row.q97_5].map(value => estimate(row, value));
    const title = `${row.name}: ${median} (${low} to ${high})`;
    chart.segments('model', [[[row.q2_5, i], [row.q97_5, i]]], title)
      .segments('model thick', [[[row.q25, i], [row.q75, i]]], title).dots('observed', [[row.median, i]], title);
  });
  return chart.svg;
}

function allIntervals(variable, sorted, axis) {
  const chart = new Chart(`All intervals of ${variable.name}`,
    {label: 'Cells, in order of median', range: [0, sorted.length + 1], areWhole: true}, axis, 150);
  const spans = (low, high) => sorted.map((row, i) => [[i + 1, row[low]], [i + 1, row[high]]]);
  return chart.segments('band', spans('q2_5', 'q97_5')).segments('model', spans('q25', 'q75'))
    .line('observed', sorted.map((row, i) => [i + 1, row.median])).svg;
}

function intervalFigure({variable, cells}) {
  const sorted = [...cells].sort((a, b) => a.median - b.median), axis = intervalAxis(variable, cells);
  const orders = [cells, [...sorted].reverse(), sorted], plot = element('div'), foot = element('div');
  const arrange = choice => foot.replaceChildren(pager(cells.length, INTERVAL_PAGE, start =>
    plot.replaceChildren(labelledIntervals(variable, orders[choice].slice(start, start + INTERVAL_PAGE), axis))));
  const isLong = cells.length > INTERVAL_PAGE, first = isLong ? 1 : 0;
  arrange(first);
  const count = cells.length < variable.size ? `${whole(cells.length)} of ${plural(variable.size, 'cell')}`
    : plural(variable.size, 'cell');
  return element('figure', {},
    element('h3', {}, shorten(variable.name, 30), element('small', {}, count)),
    isLong && allIntervals(variable, sorted, axis),
    cells.length > 3 && element('p', {class: 'controls'},
      menu('Order', ['as in the model', 'highest first', 'lowest first'], first, arrange)),
    plot, foot);
}

function showIntervals(section) {
  const waiting = data.variables
    .map(variable => ({variable, cells: variable.rows.filter(row => Number.isFinite(row.median))}))
    .filter(({cells}) => cells.length > 1);
  if (waiting.length === 0) return section.append(note('There are no vectors or arrays to compare cell by cell.'));
  const plots = element('div', {class: 'plots roomy'});
  const showMore = () => {
    plots.append(...waiting.splice(0, 6).map(intervalFigure));
    more.hidden = waiting.length === 0;
  };
  const more = button('Show more variables', showMore);
  section.append(note('The median of each cell, with its central 50% (thick) and 95% (thin) intervals.'), plots,
    element('p', {class: 'controls'}, more));
  showMore();
}
