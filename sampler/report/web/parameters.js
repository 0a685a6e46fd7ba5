// Each parameter's density, trace and rank plots: the worst first, and any other on request.

const FIRST_CARDS = 8;
const FIGURES = ['mean', 'sd', 'mcse', 'q2_5', 'q25', 'median', 'q75', 'q97_5', 'bulk', 'tail', 'rhat'];
const rows = data.variables.flatMap(variable => variable.rows);
rows.forEach((row, index) => {
  FIGURES.forEach((name, i) => { row[name] = Number(row.figures[i]); });
  row.badness = Number(row.badness);
  row.index = index;
});

const plottedChains = data.chains.filter(chain => chain.rug);
const chainClass = index => `chain${index}`;

// To about a hundredth of its standard deviation.
const estimate = (row, value) => (row.sd > 0 ? rounded(value, magnitude(row.sd) - 2) : significant(value, 6));

function densityPlot(row) {
  const bins = readBins(row.bins), chains = unpack(row.shares, bins.count);
  const description = `Density of ${row.name}`;
  if (bins.areWhole && bins.width === 1) {
    const chart = new Chart(description, binAxis(row.name, bins),
      {label: 'Share of draws', range: [0, most(chains.flat()) * 1.05]});
    const width = 0.8 / chains.length;
    chains.forEach((shares, chain) => chart.bars(chainClass(chain), shares.map((share, i) => {
      const left = bins.middle(i) - 0.4 + chain * width;
      return [left, left + width, 0, share];
    })));
    return chart.figure();
  }
  const curves = chains.map(shares => smoothed(bins, shares, data.length));
  const pooled = curves[0].map(([x], i) => [x, sum(curves.map(curve => curve[i][1])) / curves.length]);
  const chart = new Chart(description, binAxis(row.name, bins), heightAxis('Density', heightsOf(curves)));
  chart.area('faint', pooled);
  curves.forEach((curve, chain) => chart.line(chainClass(chain), curve));
  return chart.figure();
}

function tracePlot(row) {
  const chains = unpackIn(row.trace, plottedChains.length), count = chains[0].length;
  const label = row.thinned ? `Draw (${count} of each chain shown)` : 'Draw';
  const chart = new Chart(`Trace of ${row.name}`, {label, range: [0, data.length], areWhole: true},
    {label: row.name, range: padded(row.trace.slice(0, 2), 0.06)});
  chains.forEach((values, chain) => {
    const points = values.map((value, i) => [1 + i * (data.length - 1) / (count - 1 || 1), value]);
    chart.line(`${count > 100 ? 'trace' : ''} ${chainClass(chain)}`, points);
    if (count <= 20) chart.dots(chainClass(chain), points);
  });
  const draws = plottedChains.flatMap(chain => chain.rug);
  return chart.path('line divergent', draws.map(draw => `M${chart.x(draw)} ${chart.bottom}v-6`)).figure();
}

function rankPlot(row) {
  const chains = unpackIn(row.ranks, plottedChains.length), count = chains.length;
  const unit = 0.9 / Math.max(most(chains.flat()), 1.6), base = chain => count - 1 - chain;
  const chart = new Chart(`Ranks of ${row.name}`,
    {label: 'Rank among all draws (%)', range: [0, 100], ticks: [0, 25, 50, 75, 100].map(x => [x, `${x}`])},
    {label: 'Chain', range: [0, count], ticks: plottedChains.map(({number}, i) => [base(i) + unit / 2, `${number}`])});
  chains.forEach((heights, chain) => {
    const width = 100 / heights.length;
    chart.bars(chainClass(chain), heights.map((height, i) =>
      [(i + 0.06) * width, (i + 0.94) * width, base(chain), base(chain) + height * unit]));
    chart.line('reference', [[0, base(chain) + unit], [100, base(chain) + unit]]);
  });
  return chart.figure();
}

const flagged = (text, isBad) => (isBad ? element('em', {class: 'flag'}, text) : text);
const rhatText = row => flagged(rounded(row.rhat, -3), row.rhat > data.mostRhat);
const essText = ess => flagged(whole(ess), ess < data.leastEss);

// A handful of draws has no density to speak of, and the ranks of a lone chain are flat whatever it did.
function card(row) {
  const isLongEnough = data.length >= 10;
  if (!row.trace) {
    const reason = row.notFinite ? `No plots: ${whole(row.notFinite)} of its draws are NaN or infinite.`
      : `Every draw is ${significant(row.mean, 6)}.`;
    return element('article', {}, element('h3', {}, row.name, element('small', {}, reason)));
  }
  const [mean, low, high] = [row.mean, row.q2_5, row.q97_5].map(value => estimate(row, value));
  return element('article', {},
    element('h3', {}, row.name, element('small', {}, `mean ${mean}, 95% from ${low} to ${high} · R-hat `,
      rhatText(row), ' · ESS ', essText(Math.min(row.bulk, row.tail)))),
    grid(isLongEnough && densityPlot(row), tracePlot(row), isLongEnough && data.usedChains > 1 && rankPlot(row)));
}

const cards = element('div');

function cardOf(row) {
  row.card ??= cards.appendChild(card(row));
  return row.card;
}

function revealParameter(row) {
  cards.prepend(cardOf(row));
  document.getElementById('parameters').scrollIntoView();
}

function parameterFinder() {
  const byName = new Map(rows.map(row => [row.name, row])), matches = element('datalist', {id: 'matches'});
  const input = element('input', {
    type: 'search', list: 'matches', placeholder: 'Plot another: type its name', 'aria-label': 'Parameter to plot',
    input: () => matches.replaceChildren(
      ...matching(input.value).slice(0, 30).map(row => element('option', {value: row.name}))),
    change: () => {
      const row = byName.get(input.value.trim()) ?? (input.value && matching(input.value)[0]);
      if (row) revealParameter(row);
    },
  });
  return element('p', {class: 'controls'}, input, matches);
}

function matching(query) {
  const folded = text => text.normalize('NFKC').toLowerCase(), wanted = folded(query.trim());
  return rows.filter(row => folded(row.name).includes(wanted));
}

// Those that were asked for, those that fail a check or come closest, the scalars, and then the rest.
function plottingOrder() {
  const worst = [...rows].sort((a, b) => ascending(b.badness, a.badness));
  const scalars = data.variables.filter(({name, size}) => size === 1 && name !== 'lp__').map(({rows: [row]}) => row);
  return [...new Set([...rows.filter(row => row.requested), ...worst.filter((row, i) => row.badness > 1 || i < 3),
    ...scalars.filter(row => row.trace), ...worst])];
}

function showParameters(section) {
  if (data.length === 0 || rows.length === 0) return section.append(note('There are no draws to plot.'));
  const order = plottingOrder();
  const showMore = count => {
    order.filter(row => !row.card).slice(0, count).forEach(cardOf);
    more.hidden = rows.every(row => row.card);
  };
  const more = button('Show the next six', () => showMore(6));
  const scope = data.usedChains > plottedChains.length
    ? ` The plots show ${plottedChains.length} of the ${data.usedChains} chains; the figures use all.` : '';
  fill(section, {}, [
    note('The parameters that mixed worst come first, and then the scalars. Chains that agree have densities that ',
      'overlap, traces like level bands of noise, and ranks that stay near the dashed line.', scope),
    rows.length > FIRST_CARDS && parameterFinder(),
    legend([...plottedChains.map(({number}, i) => [chainClass(i), `chain ${number}`]),
      data.divergences > 0 && ['divergent upright', 'divergence']]),
    cards, element('p', {class: 'controls'}, more)]);
  showMore(clamp(rows.filter(row => row.requested).length + 3, FIRST_CARDS, 27));
}
