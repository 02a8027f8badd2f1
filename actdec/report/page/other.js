// Sets of other exercise: going through them, and naming a whole group at once.

const counted = (count, one, many = `${one}s`) => `${count} ${count === 1 ? one : many}`;
const otherSets = () => recordings.flatMap((recording, index) => recording.labels.filter(isOther).map((segment) => ({ recording, index, segment })));

// The sets of a label's group that have no name yet: everyone's, and those of the person on the timeline.
function restOfGroup(label) {
  const everyone = label?.group ? otherSets().filter(({ segment }) => segment.group === label.group && segment !== label) : [];
  return { everyone, person: everyone.filter(({ recording }) => recording.subject === view.recording.subject) };
}

function offerGroup(label) {
  const { everyone, person } = restOfGroup(label), name = label?.label;
  const people = new Set(everyone.map(({ recording }) => recording.subject)).size;
  Object.assign(byId("name-person"), { hidden: !name || !person.length, textContent: `Name this person's ${counted(person.length, "set")}` });
  Object.assign(byId("name-everyone"), {
    hidden: !name || everyone.length === person.length,
    textContent: `Name ${everyone.length > 1 ? "all " : ""}${counted(everyone.length, "set")}, of ${counted(people, "person", "people")}`,
  });
  const left = otherSets().length, more = `Group ${label?.group} has ${counted(everyone.length, "more set")} with no name.`;
  byId("next-other").disabled = !left;
  if (everyone.length) byId("group").textContent = name ? `${more} Also “${name}”?` : `${more} Name this one, and you can name them all.`;
  else byId("group").textContent = left ? `Other exercise with no name: ${counted(left, "set")}.` : "Each set of other exercise has a name.";
}

function nameSets(sets) {
  const changed = [...new Set(sets.map(({ recording }) => recording))], before = changed.map(snapshot), { label } = view.chosen;
  for (const { segment } of sets) Object.assign(segment, { label, confidence: null });
  noteChange(before);
  choose(view.chosen, `Named ${counted(sets.length, "more set")}, in ${counted(changed.length, "recording")}`);
  draw();
}

// Group by group, so that one can be looked through before it is named.
function showNextOther() {
  const sets = otherSets().filter(({ recording, segment }) => segment.to > recording.first && segment.from < recording.last);
  if (!sets.length) return choose(view.chosen, "The other sets lie outside this part.");
  sets.sort((a, b) => a.segment.group - b.segment.group);
  const { index, segment } = sets[(sets.findIndex((each) => each.segment === view.chosen) + 1) % sets.length];
  reveal(index, segment.from, segment.to);
  choose(segment);
  draw();
}
