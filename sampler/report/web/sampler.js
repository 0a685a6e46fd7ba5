// What the sampler's own statistics show: where the divergences lie, each chain's figures, and its energy.

function scatterPlot(x, y) {
  const axis = column => ({label: column.name + (column.isLog ? ' (log scale)' : ''), isLog: column.isLog,
    range: padded(extent(column.points))});
  const points = x.points.map((value, i) => [value, y.points[i]]), {sound} = data.scatter;
  return new Chart(`${y.name} against ${x.name}`, axis(x), axis(y), 260)
    .dots('cloud', points.slice(0, sound)).crosses('divergent', points.slice(sound)).figure();
}

// In a funnel, one variable sets how far another strays from its mean. This is their correlation.
function funnelStrength(scale, other) {
  const centred = values => {
    const mean = sum(values) / values.length;
    return values.map(value => value - mean);
  };
  const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
  const a = centred(scale.points), b = centred(centred(other.points).map(Math.abs));
  return Math.abs(dot(a, b)) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;
}

function pairPlots() {
  const columns = data.scatter.columns.map(column => ({...column, points: unpack(column.values)}));
  if (columns.length < 2) return [];
  const isVariable = column => column.name !== 'lp__';
  const best = (list, merit) => list.map(column => [isVariable(column) ? merit(column) : -1, column])
    .sort((a, b) => b[0] - a[0]).map(([, column]) => column);
  const spread = column => sum(columns.filter(other => other !== column && isVariable(other))
    .map(other => funnelStrength(column, other) ** 2));
  const [suspect] = best(columns, data.divergences > 0 ? column => Math.abs(column.shift) || 0 : spread);
  const partners = best(columns.filter(column => column !== suspect), other => funnelStrength(suspect, other));
  const pairs = partners.slice(0, 3).map(partner => [partner, suspect]);

  const plots = grid(pairs.map(pair => scatterPlot(...pair)));
  const chooser = (label, side) => menu(label, columns.map(column => shorten(column.name, 30)),
    columns.indexOf(pairs[0][side]), index => {
      pairs[0][side] = columns[index];
      plots.firstChild.replaceWith(scatterPlot(...pairs[0]));
    });
  const {sound, divergent} = data.scatter;
  return [legend([['cloud round', plural(sound, 'ordinary draw')],
    divergent > 0 && ['divergent cross', `${whole(divergent)} that diverged`]]),
  plots, element('p', {class: 'controls'}, chooser('First plot: across', 0), chooser('up', 1))];
}

function showDivergences(section) {
  const count = Number(data.divergences), dropped = data.thinnedDivergences;
  const finding = Number.isNaN(count) ? 'This sampler does not report divergences. '
    : count === 0 ? `None of the ${whole(data.drawCount)} draws diverged. `
      : `${whole(count)} of the ${whole(data.drawCount)} draws diverged. Divergences that gather in one region, ` +
        'such as the neck of a funnel, mark a part of the posterior that the sampler cannot enter. Scattered ones ' +
        'often go away with a higher target acceptance. ';
  const plots = pairPlots();
  fill(section, {}, [
    note(finding, dropped > 0 && `${whole(dropped)} of the steps that thinning dropped diverged, and cannot be shown. `,
      plots.length > 0 && !(count > 0) && 'Of the leading variables, these pairs are the most like a funnel.'),
    plots]);
}

// Each is [heading, member, its cell].
const CHAIN_COLUMNS = [
  ['Chain', 'number', String],
  ['Draws', 'length', whole],
  ['Acceptance', 'acceptance', value => rounded(value, -2)],
  ['Step size', 'stepSize', significant],
  ['Divergences', 'divergences', value => flagged(whole(value), value > 0)],
  ['At maximum depth', 'depthHits', value => flagged(whole(value), value > 0)],
  ['E-BFMI', 'ebfmi', value => flagged(rounded(value, -2), value <= data.leastEbfmi)],
  ['Seconds', 'seconds', value => significant(value, 2)],
];

function chainTable() {
  const columns = CHAIN_COLUMNS.filter(([, key]) => data.chains.some(chain => !Number.isNaN(+chain[key])));
  return element('div', {class: 'scrolls'}, element('table', {},
    element('thead', {}, element('tr', {}, columns.map(([label]) => element('th', {scope: 'col'}, label)))),
    element('tbody', {}, data.chains.map(chain =>
      element('tr', {}, columns.map(([, key, cell]) => element('td', {}, cell(chain[key]))))))));
}

function energyPlot(chain) {
  const bins = readBins(chain.bins);
  const curves = unpack(chain.energy, bins.count).map(shares => smoothed(bins, shares, chain.length));
  return new Chart(`Energy of chain ${chain.number}`, binAxis('Energy', bins), heightAxis('Density', heightsOf(curves)))
    .area('band', curves[0]).line('observed', curves[1]).figure(`Chain ${chain.number}`);
}

function showEnergy(section) {
  const chains = data.chains.filter(chain => chain.energy);
  fill(section, {}, [
    chainTable(),
    data.chainCount > data.chains.length && note(`These are ${data.chains.length} of the ${whole(data.chainCount)} chains.`),
    chains.length === 0 ? note('These draws have no energies to plot.') : [
      note('The two curves should be about as wide as each other. If the changes are much narrower, a chain needs ',
        'many draws to cross the range of energies, and explores the tails poorly.'),
      legend([['band block', 'energy, less its mean'], ['observed', 'change from one draw to the next']]),
      element('div', {class: 'plots small'}, chains.map(energyPlot))]]);
}
