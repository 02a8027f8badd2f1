// The cohort's picture, and the tables that follow the person on the timeline.
function showPerson({ subject }) {
  for (const rows of document.querySelectorAll("[data-only]")) rows.hidden = rows.dataset.only !== subject;
  for (const row of document.querySelectorAll("[data-subject]")) row.classList.toggle("shown", row.dataset.subject === subject);
  for (const whose of document.querySelectorAll(".whose")) whose.textContent = subject;
}

for (const button of document.querySelectorAll("[data-day]")) {
  const { recording, from, to } = button.dataset;
  button.onclick = () => reveal(+recording, +from, +to, show);
}
