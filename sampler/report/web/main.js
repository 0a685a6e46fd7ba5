// Fills in each section. One that fails says so, and spoils no other.

const SECTIONS = {summary: showSummary, parameters: showParameters, intervals: showIntervals,
  divergences: showDivergences, energy: showEnergy, checks: showChecks};

for (const [id, show] of Object.entries(SECTIONS)) {
  const section = document.getElementById(id);
  try {
    show(section);
  } catch (error) {
    section.append(note('This part could not be drawn.'));
    console.error(error);
  }
}
