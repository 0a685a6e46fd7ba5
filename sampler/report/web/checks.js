// Posterior predictive checks: the observed data, dark, beside the model's simulations of it, in colour.

function densityOverlay({name, shape: {bins: packedBins, shares, misfit}, observations}) {
  const bins = readBins(packedBins);
  const curves = unpack(shares, bins.count).map(row => smoothed(bins, row, observations, 0.8));
  const chart = new Chart(`Observed and simulated densities of ${name}`, binAxis(name, bins),
    heightAxis('Density', heightsOf(curves)), 220);
  curves.slice(1).forEach(curve => chart.line('replicate', curve));
  return chart.line('observed bold', curves[0])
    .figure('Distribution', `The data should look like one more of the ${curves.length - 1} simulations.`, misfit);
}

// Each band has an `x`.
function drawBands(chart, bands, halfWidth, titles) {
  chart.bars('band', bands.map(({x, low, high}) => [x - halfWidth, x + halfWidth, low, high]))
    .segments('model', bands.map(({x, median}) => [[x - halfWidth, median], [x + halfWidth, median]]));
  bands.forEach(({x, observed}, i) =>
    chart.dots(bands.length > 30 ? 'observed fine' : 'observed', [[x, observed]], titles?.[i]));
  return chart;
}

const bandValues = bands => bands.flatMap(({low, high, observed}) => [low, high, observed]);

function frequencyPlot({name, shape: {bins: packedBins, bands: packed, labels, misfit}}) {
  const bins = readBins(packedBins), bands = unpackBands(packed).map((band, i) => ({...band, x: bins.middle(i)}));
  const x = binAxis(bins.width > 1 ? `${name}, in bins of ${whole(bins.width)}` : name, bins);
  if (labels.length > 0 && labels.length <= 12) {
    x.ticks = labels.map((label, i) => [i + 1, shorten(label, Math.floor(44 / labels.length))]);
  }
  const chart = new Chart(`Observed and simulated frequencies of ${name}`, x,
    {label: 'Share of observations', range: [0, most(bandValues(bands)) * 1.05 || 1]}, 220);
  return drawBands(chart, bands, 0.4 * bins.width, labels)
    .figure('Frequencies', 'About nine dots in ten should lie on their bars.', misfit);
}

function groupPlot({name, kind, groups: {bands: packed, misfit}}) {
  const isBinary = kind === 'binary';
  const bands = unpackBands(packed).map(({observed, low, median, high}) => {
    const base = isBinary ? 0 : median;
    return {x: median, observed: observed - base, low: low - base, median: median - base, high: high - base};
  });
  const range = padded(extent(bands.map(band => band.x)));
  const chart = new Chart(`Observed against predicted ${name}`,
    {label: isBinary ? 'Predicted share of ones' : `Predicted mean of ${name}`, range},
    {label: isBinary ? 'Observed share' : 'Observed − predicted', range: padded(extent(bandValues(bands)))}, 220);
  return drawBands(chart, bands, (range[1] - range[0]) / 110).figure(isBinary ? 'Calibration' : 'Binned residuals',
    `The observations, in ${bands.length} equal groups by prediction. A curve away from the bars suggests ` +
    `a missing term. ${isBinary ? 'A steeper line' : 'A steady rise'} is usual with partial pooling.`, misfit);
}

function observationPlot({name, observations, intervals: {names, bands: packed}}) {
  const bands = unpackBands(packed).map((band, i) => ({...band, x: i + 1}));
  const ticks = bands.length > 12 ? []
    : names.map((cell, i) => [i + 1, shorten(labelIn(name, cell), Math.floor(44 / bands.length))]);
  const chart = new Chart(`Predictive intervals of ${name}`,
    {label: 'Observations, in order of prediction', range: [0.3, bands.length + 0.7], ticks},
    {label: name, range: padded(extent(bandValues(bands)))}, 220);
  const scope = bands.length < observations ? `${bands.length} of the ${whole(observations)}, evenly picked. ` : '';
  return drawBands(chart, bands, 0.35, names)
    .figure('Single observations', `${scope}About nine dots in ten should lie on their bars.`);
}

function statisticPlot(check, {name, observed, tail, bins: packedBins, shares: packed, misfit}) {
  const bins = readBins(packedBins), shares = unpack(packed), heading = name[0].toUpperCase() + name.slice(1);
  const y = heightAxis('Simulations', shares);
  const chart = new Chart(`${heading} of ${check.name}`, {label: `${heading} (${check.name})`,
    range: padded(extent([bins.low, bins.high, observed])), areWhole: bins.areWhole}, y);
  chart.bars('band edged', shares.map((share, i) =>
    [bins.low + i * bins.width, bins.low + (i + 1) * bins.width, 0, share]).filter(bar => bar[3] > 0));
  const rarity = tail === 0 ? 'No simulation is' : `${significant(100 * tail, 2)}% of simulations are`;
  return chart.line('observed bold', y.range.map(height => [observed, height]))
    .figure(heading, `${rarity} as far out as the observed ${significant(observed, 4)}.`, misfit);
}

function checkCard(check) {
  const dropped = check.dropped ? `, less ${whole(check.dropped)} more that were not finite` : '';
  const views = [check.shape && (check.shape.bands ? frequencyPlot(check) : densityOverlay(check)),
    check.groups && groupPlot(check), check.intervals && observationPlot(check)].filter(Boolean);
  const statistics = check.statistics.map(statistic => statisticPlot(check, statistic));
  return element('article', {},
    element('h3', {}, check.name, element('small', {},
      `${check.kind} · ${plural(check.observations, 'observation')} · ${whole(check.replicates)} simulations${dropped}`)),
    views.length + statistics.length <= 3 ? grid(views, statistics)
      : [grid(views), element('div', {class: 'plots small'}, statistics)]);
}

function showChecks(section) {
  if (data.checks.length === 0) return;
  fill(section, {}, [
    note('Data were simulated from the fitted model. Where the real data stand out, the model misses something. ',
      'The same data were used for the fit, so these checks are lenient.'),
    legend([['observed round', 'observed'], ['band block', 'simulated (bars span the central 90%)']]),
    data.checks.map(checkCard)]);
}
