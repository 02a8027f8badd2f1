// A card for each group of the person on the timeline, with one entry that names it, merges it or dismisses it.

const NO_EXERCISE = "no exercise", PICTURE = { width: 200, height: 72, margin: 5 };
const cardPeople = [...new Set(groups.flatMap(({ subjects }) => [...subjects]))].sort(byNumbersAndLetters);
let cards = [], cardsSubject = null;
let offer = null; // after an entry, the other sets that meant what this group did: { group, from, to, step }

const median = (values) => values.sort((a, b) => a - b)[(values.length - 1) >> 1];
const textOf = (meaning) => (!meaning ? NO_EXERCISE : meaning.label || (meaning.group ? groupName(meaning.group) : other.name));

// As in the diary: from one repetition's onset to the next's, where those are known.
const periodOf = ({ from, to, count, turns }) => (turns.length ? (turns.at(-1) - from) / turns.length : (to - from) / count);

// Each axis about its own mean, and all on one scale.
function drawRepetition(figure, rows) {
  const { width, height, margin } = PICTURE, axes = [0, 1, 2].map((axis) => rows.map((row) => row[axis]));
  const centred = axes.map((values) => values.map((value) => value - values.reduce((a, b) => a + b) / values.length));
  const low = Math.min(...centred.flat()), range = Math.max(...centred.flat()) - low;
  const point = (value, step) => [(step * width) / (rows.length - 1 || 1), height - margin - (range ? (value - low) / range : 0.5) * (height - 2 * margin)];
  figure.querySelectorAll("polyline").forEach((line, axis) => line.setAttribute("points", centred[axis].map(point).join(" ")));
  figure.querySelector(".scale").textContent = `${Number(range.toPrecision(2))} g`;
}

// A line for each day, or else for each recording. Returns the button of each set.
function listSets(list, sets) {
  const lines = new Map(), momentOf = ({ recording, found }) => (recording.clock ? dateOf(found.from, recording).getTime() : 0);
  return [...sets].sort((a, b) => momentOf(a) - momentOf(b)).map((set) => {
    const { recording, found } = set, button = document.createElement("button");
    const heading = recording.clock ? dateOf(found.from, recording).toUTCString().slice(0, 11).replace(/, 0?/, " ") : recordings.length > 1 ? recording.name : "at";
    if (!lines.has(heading)) {
      lines.set(heading, document.createElement("dd"));
      list.append(Object.assign(document.createElement("dt"), { textContent: heading, title: heading }), lines.get(heading));
    }
    button.append(spell(found.from, 60, recording), document.createElement("small"));
    button.onclick = () => showSegment(recording, labelsOn(set)[0] ?? found);
    lines.get(heading).append(button);
    return { set, button };
  });
}

function makeCard(group) {
  const element = byId("card").content.firstElementChild.cloneNode(true), part = (name) => element.querySelector(`.${name}`);
  const name = groupName(group.number), rows = meanRepetitions[name], periods = group.sets.filter(({ found }) => found.count).map(({ found }) => periodOf(found));
  const card = { group, element, part, field: part("entry"), buttons: listSets(part("sets"), group.sets) };
  element.id = name;
  part("title").textContent = name;
  if (rows?.length) drawRepetition(part("picture"), rows);
  else part("picture").remove();
  if (periods.length) part("tempo").textContent = `${median(periods).toFixed(1)} s each, or ${Number((60 / median(periods)).toPrecision(2))} a minute`;
  card.field.setAttribute("aria-label", `Name of ${name}`);
  card.field.onblur = () => takeEntry(card);
  card.field.onkeydown = ({ key, isComposing }) => {
    if (key === "Escape") card.field.value = card.shownText;
    if (key === "Enter" && !isComposing && takeEntry(card)) focusField((cards[cards.indexOf(card) + 1] ?? card).field);
  };
  part("dismiss").onclick = () => enter(card, null);
  part("reset").onclick = () => enter(card, ownMeaning(group));
  part("offer").onclick = takeOffer;
  return card;
}

function enter({ group }, meaning) {
  const from = meaningOfGroup(group);
  setMeaningOfGroup(group, meaning);
  if (meaning?.label) styleOf(meaning.label, group.number);
  offer = from && !means(from, meaning) && !means(meaning, ownMeaning(group)) ? { group, from, to: meaning, step: steps.at(-1) } : null;
  setEditing(true);
  refresh();
}

// Returns whether the text could be taken.
function takeEntry(card) {
  const { group, field, shownText } = card, typed = field.value.trim();
  card.fault = "";
  if (typed === shownText) return true;
  const isDismissed = [NO_EXERCISE, background].map(folded).includes(folded(typed)), isOwn = ["", groupName(group.number)].includes(folded(typed));
  const meaning = isDismissed ? null : isOwn ? ownMeaning(group) : meaningOfText(typed, shownText, cardsSubject);
  if (meaning === undefined) card.part("note").textContent = card.fault = `There is no ${typed}.`;
  else (field.value = shownText), enter(card, meaning);
  return meaning !== undefined;
}

function takeOffer() {
  const members = setsMeaning(offer.from), before = [...new Set(members.map(({ recording }) => recording))].map(snapshot);
  giveMeaning(members, offer.to);
  noteChange(before);
  refresh();
}

function offerText(group) {
  const rest = offer?.group === group && offer.step === steps.at(-1) ? setsMeaning(offer.from) : [];
  const people = new Set(rest.map(({ recording }) => recording.subject));
  if (!rest.length) return "";
  if (people.size === 1 && people.has(cardsSubject)) return `Also the other ${counted(rest.length, "set")} of “${textOf(offer.from)}”`;
  return `Also ${counted(rest.length, "more set")}, of ${counted(people.size, "person", "people")}`;
}

function updateCard(card) {
  const { group, element, part, field, buttons, meaning } = card, isOwn = means(meaning, ownMeaning(group));
  const partners = cards.filter((each) => each !== card && means(each.meaning, meaning) && (meaning.label || meaning.group));
  const sets = meaning ? group.sets.flatMap(labelsOn).filter((label) => means(label, meaning)) : group.sets.map(({ found }) => found);
  const repetitions = sets.reduce((sum, { count }) => sum + (Number(count) || 0), 0), text = isOwn ? "" : textOf(meaning);
  if (field.value.trim() === (card.shownText ?? "")) field.value = text; // or else something is being typed
  card.shownText = text;
  element.dataset.state = !meaning ? "dismissed" : isOwn ? "open" : "named";
  const isColoured = meaning && (meaning.label || (isDiscovered && meaning.group));
  part("swatch").style.background = isColoured ? tileImages[styleOf(text || groupName(group.number), group.number)] : "";
  part("swatch").classList.toggle("other", !isColoured);
  part("amount").textContent = counted(sets.length, "set") + (repetitions ? `, ${counted(repetitions, "repetition")}` : "");
  part("dismiss").hidden = !isOwn;
  part("reset").hidden = isOwn;
  part("offer").textContent = part("offer").title = offerText(group);
  part("offer").hidden = !part("offer").textContent;
  part("note").hidden = !part("offer").hidden;
  part("note").textContent = card.fault || (partners.length ? `Merged with ${partners.map((each) => groupName(each.group.number)).join(", ")}` : "");
  for (const { set, button } of buttons) {
    const [label] = labelsOn(set), isApart = meaning && !means(label, meaning);
    button.title = isApart ? `Corrected to ${textOf(label)}` : "Show it on the timeline";
    button.classList.toggle("apart", !!isApart);
    button.classList.toggle("chosen", view.chosen === (label ?? set.found));
    button.lastChild.textContent = (label ?? set.found).count ? ` ×${(label ?? set.found).count}` : "";
  }
}

function updateCards() {
  if (!groups.length) return;
  if (cardsSubject !== view.recording.subject) {
    cardsSubject = view.recording.subject;
    for (const { field } of cards) field.onblur = null;
    cards = groupsOf(cardsSubject).map(makeCard);
    byId("cards").replaceChildren(...cards.map(({ element }) => element));
    byId("no-cards").hidden = cards.length > 0;
  }
  for (const card of cards) card.meaning = meaningOfGroup(card.group);
  cards.forEach(updateCard);
  [...byId("card-people").children].forEach((button, index) => {
    const own = groupsOf(cardPeople[index]);
    button.lastChild.textContent = ` ${own.filter(isDone).length}/${own.length}`;
    button.setAttribute("aria-pressed", cardPeople[index] === cardsSubject);
  });
}

function goToCard() {
  const card = cards.find(({ group }) => group.number === groupFoundAt(view.recording, view.chosen));
  focusField(card.field);
  card.element.scrollIntoView({ block: "center" });
}

if (groups.length && new Set(recordings.map(({ subject }) => subject)).size > 1) {
  byId("card-people").append(...cardPeople.map((subject) => {
    const button = Object.assign(document.createElement("button"), { title: "The groups that are done, of all" });
    button.append(subject, document.createElement("small"));
    button.onclick = () => select(recordings.findIndex((each) => each.subject === subject && each.grouped.length));
    return button;
  }));
}
