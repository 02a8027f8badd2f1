// Groups of like sets, and what the user makes of them. A group stays as it was found; its sets' labels say what became of it.

const groupName = (number) => `group${number}`;
const foundSets = (recording) => [...recording.decoded, ...recording.other].filter(({ group }) => group);
const groupFoundAt = (recording, label) => holding(recording.grouped, middleOf(label))?.group ?? 0;

// A discovered group is one exercise wherever it is found. A model's groups span people, whose exercises may differ, so
// each person has their own part of those. Each is { number, subjects, sets }, where a set is { recording, found }.
const groups = (() => {
  const byKey = new Map();
  for (const recording of recordings) {
    for (const found of (recording.grouped = inOrder(foundSets(recording)))) {
      const key = JSON.stringify([found.group, isDiscovered || recording.subject]);
      if (!byKey.has(key)) byKey.set(key, { number: found.group, subjects: new Set(), sets: [] });
      byKey.get(key).sets.push({ recording, found });
      byKey.get(key).subjects.add(recording.subject);
    }
  }
  return [...byKey.values()].sort((a, b) => a.number - b.number);
})();
const groupsOf = (subject) => groups.filter(({ subjects }) => subjects.has(subject));

// A meaning is what a set is taken for: { label } with a name, { label: "", group } without, and null for no exercise.
const ownMeaning = (group) => ({ label: "", group: group.number });
const meaningOf = ({ label, group }) => ({ label, group: label ? undefined : group });
const means = (label, meaning) => !!label && !!meaning && label.label === meaning.label && (!!label.label || label.group === meaning.group);
const labelsOn = ({ recording, found }) => recording.labels.filter((label) => found.from <= middleOf(label) && middleOf(label) < found.to);

// Single sets may have been corrected on the timeline. The group has no name while any of them has none, and else that of most.
function meaningOfGroup(group) {
  const own = group.sets.flatMap(labelsOn), share = (label) => own.filter((each) => means(each, label)).length;
  if (own.some((label) => means(label, ownMeaning(group)))) return ownMeaning(group);
  return own.length ? meaningOf(own.map((label) => [share(label), label]).sort((a, b) => b[0] - a[0])[0][1]) : null;
}

const isDone = (group) => !means(meaningOfGroup(group), ownMeaning(group));

// The sets that a group's entry changes: its own, but for those corrected singly, and those that were merged into it.
function membersOf(group) {
  const meaning = meaningOfGroup(group);
  if (isDone(group)) {
    return group.sets.flatMap((set) => labelsOn(set).filter((label) => means(label, meaning)).map((label) => ({ recording: set.recording, label })));
  }
  return recordings.filter(({ subject }) => isDiscovered || group.subjects.has(subject))
    .flatMap((recording) => recording.labels.filter((label) => means(label, meaning)).map((label) => ({ recording, label })));
}

// The sets of any group, and of anyone, that have this meaning.
const setsMeaning = (meaning) => recordings.flatMap((recording) =>
  recording.labels.filter((label) => means(label, meaning) && groupFoundAt(recording, label)).map((label) => ({ recording, label })));

function giveMeaning(members, meaning) {
  for (const { recording, label } of members) {
    if (meaning) Object.assign(label, meaningOf(meaning), { confidence: null });
    else recording.labels.splice(recording.labels.indexOf(label), 1);
  }
}

// As one step of undo. The sets of a group that was dismissed come back.
function setMeaningOfGroup(group, meaning) {
  const members = membersOf(group), before = [...new Set([...members, ...group.sets].map(({ recording }) => recording))].map(snapshot);
  if (!members.length) members.push(...group.sets.map(({ recording, found }) => ({ recording, label: adopt(recording, found) })).filter(({ label }) => label));
  giveMeaning(members, meaning);
  noteChange(before);
}

// What a typed text means. Another group's number stands for whatever that group now is; undefined if there is no such group.
function meaningOfText(typed, present, subject) {
  const number = Number(folded(typed).match(/^group(\d+)$/)?.[1] ?? NaN);
  if (other && folded(typed) === folded(other.name)) return { label: "", group: 0 };
  if (!groups.length || Number.isNaN(number)) return { label: spelledAsUsual(typed, present) };
  const alike = groups.filter((group) => group.number === number), own = alike.find((group) => isDiscovered || group.subjects.has(subject));
  return own ? meaningOfGroup(own) : alike.length ? { label: "", group: number } : undefined;
}
