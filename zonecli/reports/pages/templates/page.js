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
}

for (const kind in picked)
  for (const target of document.querySelectorAll(`[data-${kind}]`))
    target.addEventListener("click", () => {
      picked[kind] = Number(target.dataset[kind]);
      show();
    });
show();
