// The tabs. A pane is built when it is first opened, since Plotly cannot measure a hidden one.

const unstarted = { viewer, charts, tables };

function openPane(name) {
  for (const tab of document.querySelectorAll("[data-pane]")) {
    tab.setAttribute("aria-current", tab.dataset.pane === name);
    element(tab.dataset.pane).hidden = tab.dataset.pane !== name;
  }
  const pane = unstarted[name];
  delete unstarted[name];
  if (pane) pane.start();
  else for (const plot of element(name).querySelectorAll(".js-plotly-plot")) Plotly.Plots.resize(plot);
}

for (const tab of document.querySelectorAll("[data-pane]")) tab.onclick = () => openPane(tab.dataset.pane);
element("tab-charts").hidden = !data.charts.length;

const problems = data.problems.map((text) => `Failed: ${text}`);
if (data.warnings)
  problems.push(`${data.warnings} warning${data.warnings > 1 ? "s" : ""}: see the overview, under Tables.`);
const hasWebGL = Boolean(document.createElement("canvas").getContext("webgl"));
if (!hasWebGL) problems.push("This browser has WebGL turned off, so it cannot show the structure.");
element("tab-viewer").hidden = !hasWebGL;
element("problems").textContent = problems.join("\n");
element("problems").hidden = !problems.length;

openPane(hasWebGL ? "viewer" : "tables");
