// Hides the parts whose tags the reader has not chosen. It works out no figure.
"use strict";
const form = document.getElementById("filters");
const trialNames = Array.from(form.querySelectorAll("datalist option"), (x) => x.value);
const tagged = document.querySelectorAll("[data-trial], [data-procedure], [data-statistic]");

// A whole name gives that trial alone. Otherwise a pattern may match anywhere.
function chosenTrials(text) {
  if (trialNames.includes(text)) return trialNames.map((name) => name === text);
  const patterns = text.toLowerCase().split(",").map((x) => x.trim()).filter(Boolean);
  return trialNames.map(
    (name) => !patterns.length || patterns.some((x) => holdsInOrder(name.toLowerCase(), x)),
  );
}

function holdsInOrder(name, pattern) {
  let place = 0;
  for (const piece of pattern.split("*")) {
    const found = name.indexOf(piece, place);
    if (found < 0) return false;
    place = found + piece.length;
  }
  return true;
}

function update() {
  const trials = chosenTrials(form.elements.trials.value);
  const procedures = Array.from(form.querySelectorAll("[name=procedure]"), (x) => x.checked);
  const statistic = form.elements.statistic.value;
  const hasAny = (tags, isChosen) => tags === undefined || tags.split(" ").some(isChosen);

  for (const part of tagged) {
    const tags = part.dataset;
    const hasStatistic =
      statistic === ""
        ? !("extra" in tags)
        : statistic === "*" || hasAny(tags.statistic, (name) => name === statistic);
    const isShown =
      hasStatistic &&
      hasAny(tags.trial, (place) => trials[place]) &&
      hasAny(tags.procedure, (place) => procedures[place]);
    part.classList.toggle("filtered", !isShown);
  }
  const baseline = form.elements.baseline?.selectedIndex ?? 0;
  for (const mark of document.querySelectorAll("[data-against]")) {
    mark.textContent = mark.dataset.against.split("|")[baseline];
  }
  for (const cell of document.querySelectorAll("[data-gaps]")) {
    const gap = cell.dataset.gaps.split("|")[baseline];
    cell.title = gap && `From the baseline, with the 95% interval: ${gap}`;
  }
  form.elements.shown.value = `${trials.filter(Boolean).length} of ${trials.length}`;
}

form.addEventListener("input", update);
form.addEventListener("reset", () => setTimeout(update));
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
update();
