// Draws each chart from the JSON beside it.
"use strict";

const chartConfig = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false, // that button would upload confidential results
  typesetMath: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
};

(async () => {
  for (const figure of document.querySelectorAll("figure[data-chart]")) {
    const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
    const plot = figure.querySelector(".plot");
    const filename = figure.dataset.chart.replace(/[^\p{L}\p{N}.]+/gu, "-");
    for (const button of figure.querySelectorAll("[data-save]")) {
      const format = button.dataset.save;
      const size = { width: 1000, height: 520, scale: format === "png" ? 3 : 1 };
      button.addEventListener("click", () => Plotly.downloadImage(plot, { format, filename, ...size }));
    }
    await Plotly.newPlot(plot, data, layout, chartConfig);
    await new Promise((next) => setTimeout(next)); // lets the browser paint this one first
  }
})();
