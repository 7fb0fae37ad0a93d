// Shows the fees from the picked zone in the picked period, beside the map and on it.
const picked = { zone: 0, period: 0 };
const matrices = document.querySelectorAll(".matrix");

function show() {
  const row = matrices[picked.period].querySelectorAll("tbody tr")[picked.zone];
  const fees = row.querySelectorAll("td");
  for (const spot of document.querySelectorAll("[data-fee-to]"))
    spot.textContent = `${fees[spot.dataset.feeTo].textContent} ${document.body.dataset.currency}`;
  const shapes = document.querySelectorAll(".zone");
  for (const other of document.querySelectorAll(".matrix tbody tr")) other.classList.toggle("picked", other === row);
  shapes.forEach((shape, zone) => shape.classList.toggle("picked", shapes.length > 1 && zone === picked.zone));
  for (const kind in picked)
    document.querySelectorAll(`button[data-${kind}]`).forEach((button, number) => {
      button.setAttribute("aria-pressed", number === picked[kind]);
      if (kind === "zone" && number === picked.zone) document.getElementById("picked-name").textContent = button.textContent;
    });
  document.getElementById("map").dispatchEvent(new Event("relabel", { bubbles: true })); // a fee may need more room
}

for (const kind in picked)
  for (const target of document.querySelectorAll(`[data-${kind}]`))
    target.addEventListener("click", () => {
      picked[kind] = Number(target.dataset[kind]);
      show();
    });
show();

// On a phone, a table of fees that would be cut off becomes a block for each row, in which each fee names its zone.
function wrapWideTables() {
  for (const matrix of matrices) {
    matrix.classList.remove("wrapped");
    if (matrix.offsetWidth <= matrix.parentElement.clientWidth) continue;
    matrix.classList.add("wrapped");
    for (const fee of matrix.querySelectorAll("tbody td")) fee.dataset.header = matrix.rows[0].cells[fee.cellIndex].textContent;
  }
}
addEventListener("resize", wrapWideTables);
wrapWideTables();
