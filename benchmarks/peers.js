// Gives the input to whichever peer the page has loaded.

(async () => {
  const text = await (await fetch("input.fasta")).text();
  document.body.style.margin = "0";
  if (window.ReactMSAView) {
    const { React, createRoot, MSAView, MSAModelF } = window.ReactMSAView;
    const model = MSAModelF().create({ type: "MsaView", height: 800, data: { msa: text } });
    model.setWidth(1600);
    const root = document.body.appendChild(document.createElement("div"));
    createRoot(root).render(React.createElement(MSAView, { model }));
    return;
  }
  // Nightingale has no parser.
  const data = text
    .slice(1)
    .split("\n>")
    .map((record) => {
      const end = record.indexOf("\n");
      return { name: record.slice(0, end), sequence: record.slice(end + 1).trimEnd() };
    });
  const element = document.createElement("nightingale-msa");
  const attributes = {
    length: data[0].sequence.length,
    width: 1600,
    height: 880,
    "label-width": 200,
    "display-start": 1,
    "display-end": 100,
    "color-scheme": "nucleotide",
  };
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  document.body.append(element);
  await element.updateComplete;
  element.data = data;
  // It scrolls only by dragging, so the wheel is handed to the call that a drag makes.
  const scroll = (event) => {
    event.preventDefault();
    element.sequenceViewer.movePosition({ xMovement: 0, yMovement: event.deltaY });
  };
  element.addEventListener("wheel", scroll, { passive: false });
})();
