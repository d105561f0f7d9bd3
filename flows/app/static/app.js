// Every page works without this, but for pasting a table and the button that copies.
const upload = document.getElementById("upload");
for (const zone of document.querySelectorAll(".drop")) {
  zone.addEventListener("dragover", (event) => event.preventDefault());
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.querySelector("input").files = event.dataTransfer.files;
    upload.requestSubmit();
  });
}
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
  else if (!event.submitter?.dataset.download) document.body.classList.add("busy");
});
addEventListener("pageshow", () => document.body.classList.remove("busy"));
addEventListener("hashchange", () => document.body.classList.remove("busy"));
document.getElementById("back")?.addEventListener("click", (event) => {
  if (history.length < 2) return;
  event.preventDefault();
  history.back();
});
for (const button of document.querySelectorAll(".copy")) {
  button.addEventListener("click", async () => {
    const box = button.previousElementSibling;
    box.select();
    // Without HTTPS, another machine's browser has only the older way.
    await (navigator.clipboard?.writeText(box.value).catch(() => {}) ?? document.execCommand("copy"));
    button.textContent = button.dataset.done;
  });
}
const typing = document.querySelector(".typing tbody");
const fieldsOf = (row) => [...row.querySelectorAll("input:not([type=hidden])")];
const plain = (name) => name.toLowerCase().replace(/^(puskesmas|pkm)\b|[^\p{L}\p{N}]/gu, "");
typing?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.tagName !== "INPUT") return;
  event.preventDefault();
  const row = event.target.closest("tr");
  if (row.nextElementSibling) fieldsOf(row.nextElementSibling)[fieldsOf(row).indexOf(event.target)].select();
});
typing?.addEventListener("paste", (event) => {
  const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
  if (lines.length === 1 && lines[0].length === 1) return;
  event.preventDefault();
  const rows = [...typing.rows], top = event.target.closest("tr"), unmatched = [];
  const rowNamed = (cell) => plain(cell) && rows.find((row) => plain(row.dataset.name) === plain(cell));
  const hasNames = lines.some((cells) => cells.some((cell) => /\p{L}/u.test(cell) && rowNamed(cell)));
  // A first line of words alone is a heading.
  if (!hasNames && lines[0].some((cell) => /\p{L}/u.test(cell)) && !/\d/.test(lines[0].join(""))) lines.shift();
  lines.forEach((cells, number) => {
    // With names, each line finds its own row. Without, they go down from the field that has the cursor.
    const at = hasNames ? cells.findIndex((cell) => /\p{L}/u.test(cell) && rowNamed(cell)) : -1;
    const row = hasNames ? at >= 0 && rowNamed(cells[at]) : rows[rows.indexOf(top) + number];
    if (!row) return cells.some(Boolean) && unmatched.push(cells.join(" "));
    const fields = fieldsOf(row).slice(fieldsOf(top).indexOf(event.target));
    // The blank form has the period between the name and the figures.
    const figures = cells.slice(at + 1).filter((cell) => !/^\s*\d+[-/]\w+/.test(cell));
    figures.slice(0, fields.length).forEach((cell, column) => (fields[column].value = cell.trim()));
  });
  const notice = document.getElementById("unpasted");
  notice.hidden = !unmatched.length;
  notice.querySelector("span").textContent = unmatched.join("; ");
});
