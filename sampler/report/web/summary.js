// The summary's table, which can be sorted and searched, a page at a time.

const SUMMARY_PAGE = 25;

// Each is [heading, the member to sort by, its cell].
const SUMMARY_COLUMNS = [
  ['Name', 'index', row => element('a', {href: '#parameters', title: row.name, click: () => revealParameter(row)},
    shorten(row.name, 40))],
  ['Mean', 'mean', row => (row.notFinite ? flagged('not finite', true) : estimate(row, row.mean))],
  ['SD', 'sd', row => estimate(row, row.sd)],
  ['MCSE', 'mcse', row => significant(row.mcse, 2)],
  ['2.5%', 'q2_5', row => estimate(row, row.q2_5)],
  ['50%', 'median', row => estimate(row, row.median)],
  ['97.5%', 'q97_5', row => estimate(row, row.q97_5)],
  ['Bulk ESS', 'bulk', row => essText(row.bulk)],
  ['Tail ESS', 'tail', row => essText(row.tail)],
  ['R-hat', 'rhat', rhatText],
];

// A long table starts with the rows that fail a check, and then has the smallest variables first.
function firstOrder() {
  if (rows.length <= SUMMARY_PAGE) return rows;
  const failing = rows.filter(row => row.badness > 1).sort((a, b) => ascending(b.badness, a.badness));
  const bySize = [...data.variables].sort((a, b) => a.size - b.size).flatMap(variable => variable.rows);
  return [...new Set([...rows.filter(row => row.requested), ...failing, ...bySize])];
}

function showSummary(section) {
  if (rows.length === 0) return section.append(note('The draws have no variables.'));
  let order = firstOrder();
  const body = element('tbody'), foot = element('div');
  const refresh = () => {
    const found = new Set(matching(search.value)), shown = order.filter(row => found.has(row));
    foot.replaceChildren(pager(shown.length, SUMMARY_PAGE, start => body.replaceChildren(
      ...shown.slice(start, start + SUMMARY_PAGE).map(row =>
        element('tr', {}, SUMMARY_COLUMNS.map(([, , cell]) => element('td', {}, cell(row))))))));
    if (shown.length === 0) foot.append(note('No name contains that.'));
  };
  const sortBy = (heading, key) => {
    const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
    headings.forEach(other => other.removeAttribute('aria-sort'));
    heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
    order = [...rows].sort((a, b) => Number.isNaN(a[key]) - Number.isNaN(b[key]) || sign * ascending(a[key], b[key]));
    refresh();
  };
  const headings = SUMMARY_COLUMNS.map(([label, key], i) =>
    element('th', {scope: 'col'}, button(label, () => sortBy(headings[i], key))));
  const search = element('input', {type: 'search', placeholder: 'Search names', 'aria-label': 'Search names',
    input: refresh});
  fill(section, {}, [
    note('ESS is the effective sample size, and MCSE the Monte Carlo error of the mean. ',
      rows.length > SUMMARY_PAGE && 'Rows that fail a check come first. ',
      element('span', {class: 'hint'}, 'Click a heading to sort, or a name to plot it.')),
    rows.length < data.rowCount && note(`This report has room for ${whole(rows.length)} of the `,
      `${whole(data.rowCount)} rows: the worst, and the smallest variables. The verdict covers all. To see another, `,
      'make the report again with --show NAME.'),
    element('p', {class: 'controls'}, search),
    element('div', {class: 'scrolls'}, element('table', {}, element('thead', {}, element('tr', {}, headings)), body)),
    foot]);
  refresh();
}
